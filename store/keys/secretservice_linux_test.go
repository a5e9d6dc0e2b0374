package keys

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"
)

const childVariable = "LEITPULT_TEST_PRIVATE_BUS"

// busConfig has no service directories, so the bus starts nothing by itself.
const busConfig = `<busconfig><type>session</type><listen>unix:dir=%s</listen><policy context="default">
<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>`

// runAgain runs this test in a new process that cannot reach the user's own bus or keyring.
func runAgain(t *testing.T, dir string, wrapper ...string) {
	t.Helper()
	arguments := slices.Concat(wrapper, []string{must(os.Executable()), "-test.run=^" + t.Name() + "$", "-test.v", "-test.timeout=3m"})
	child := exec.CommandContext(t.Context(), arguments[0], arguments[1:]...)
	child.Env = []string{
		childVariable + "=1", "PATH=" + os.Getenv("PATH"), "HOME=" + dir, "XDG_RUNTIME_DIR=" + dir, "TMPDIR=" + dir,
		"DBUS_SESSION_BUS_ADDRESS=unix:path=" + filepath.Join(dir, "no-bus"),
	}
	output, err := child.CombinedOutput()
	t.Logf("%s", output)
	if err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Fatalf("the test did not pass in its own process: %v", err)
	}
}

func wantNoKeyring(t *testing.T) {
	t.Helper()
	_, openErr := OpenKeyring(t.TempDir())
	t.Log(openErr)
	for _, err := range []error{openErr, ProbeKeyring()} {
		if !errors.Is(err, ErrNoKeyring) || errors.Is(err, ErrNotFound) || !strings.Contains(err.Error(), `keystore = "file"`) {
			t.Errorf("got %v, want ErrNoKeyring with the way out", err)
		}
	}
}

func TestNoBus(t *testing.T) {
	if os.Getenv(childVariable) == "" {
		runAgain(t, t.TempDir())
		return
	}
	wantNoKeyring(t)
}

func TestSecretService(t *testing.T) {
	if os.Getenv(childVariable) == "" {
		needPrograms(t, "dbus-run-session", "gnome-keyring-daemon")
		dir := t.TempDir()
		config := filepath.Join(dir, "bus.conf")
		check(os.WriteFile(config, fmt.Appendf(nil, busConfig, dir), 0o600))
		runAgain(t, dir, "dbus-run-session", "--config-file="+config, "--")
		return
	}
	wantNoKeyring(t) // a bus, but no service on it

	bus, home, secret := must(dbus.SessionBus()), t.TempDir(), largeSecret()
	stop := startDaemon(t, bus)
	check(ProbeKeyring())
	s := must(OpenKeyring(home))
	testContract(t, s)
	check(s.Set("key", secret))

	login := []dbus.ObjectPath{"/org/freedesktop/secrets/collection/login"}
	check(bus.Object("org.freedesktop.secrets", "/org/freedesktop/secrets").Call("org.freedesktop.Secret.Service.Lock", 0, login).Err)
	wantNoNewKey(t, s, ErrNoKeyring)
	wantNoKeyring(t)

	stop()
	wantNoNewKey(t, s, ErrNoKeyring)
	startDaemon(t, bus)
	wantSecret(t, must(OpenKeyring(home)), "key", secret)
}

func needPrograms(t *testing.T, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			if os.Getenv("CI") == "true" {
				t.Fatalf("CI must test a real Secret Service: %v", err)
			}
			t.Skipf("install dbus and gnome-keyring to test a real Secret Service: %v", err)
		}
	}
}

func startDaemon(t *testing.T, bus *dbus.Conn) (stop func()) {
	t.Helper()
	daemon := exec.Command("gnome-keyring-daemon", "--foreground", "--unlock", "--components=secrets")
	daemon.Stdin = strings.NewReader("test password")
	check(daemon.Start())
	stop = func() {
		_ = daemon.Process.Kill()
		_ = daemon.Wait()
	}
	t.Cleanup(stop)
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		collection := bus.Object("org.freedesktop.secrets", "/org/freedesktop/secrets/collection/login")
		if locked, err := collection.GetProperty("org.freedesktop.Secret.Collection.Locked"); err == nil && locked.Value() == false {
			return stop
		}
	}
	t.Fatal("gnome-keyring-daemon did not unlock its keyring")
	return stop
}
