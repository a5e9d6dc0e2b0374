package app_test

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"
)

const (
	secretService = "org.freedesktop.secrets"
	loginKeyring  = dbus.ObjectPath("/org/freedesktop/secrets/collection/login")
)

// keyring is a real Secret Service on a bus of its own, far from the user's.
type keyring struct {
	centre
	bus *dbus.Conn
	env []string
}

func newKeyring(c centre) keyring {
	for _, program := range []string{"dbus-daemon", "gnome-keyring-daemon"} {
		if _, err := exec.LookPath(program); err != nil {
			c.Skipf("install dbus and gnome-keyring to test a real Secret Service: %v", err)
		}
	}
	dir := c.TempDir()
	config := filepath.Join(dir, "bus.conf") // with no service directories, so the bus starts nothing by itself
	c.ok(os.WriteFile(config, fmt.Appendf(nil, `<busconfig><type>session</type><listen>unix:dir=%s</listen><policy context="default">
<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>`, dir), 0o600))
	daemon := exec.CommandContext(c.Context(), "dbus-daemon", "--nofork", "--print-address", "--config-file="+config)
	stdout, err := daemon.StdoutPipe()
	c.ok(err)
	c.ok(daemon.Start())
	c.Cleanup(func() { _ = daemon.Wait() })
	address, err := bufio.NewReader(stdout).ReadString('\n')
	c.ok(err)
	address = strings.TrimSpace(address)
	bus, err := dbus.Connect(address, dbus.WithContext(c.Context()))
	c.ok(err)
	return keyring{c, bus, []string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "XDG_RUNTIME_DIR=" + dir, "DBUS_SESSION_BUS_ADDRESS=" + address}}
}

// unlock starts the service, as logging in does.
func (k keyring) unlock() server {
	daemon := exec.CommandContext(k.Context(), "gnome-keyring-daemon", "--foreground", "--unlock", "--components=secrets")
	daemon.Env, daemon.Stdin = k.env, strings.NewReader("test password")
	k.ok(daemon.Start())
	k.Cleanup(func() { _ = daemon.Wait() })
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		locked, err := k.bus.Object(secretService, loginKeyring).GetProperty("org.freedesktop.Secret.Collection.Locked")
		if err == nil && locked.Value() == false {
			return server{cmd: daemon}
		}
		if time.Now().After(deadline) {
			k.Fatalf("the keyring was not unlocked: %v", err)
		}
	}
}

func (k keyring) run(args ...string) result {
	var stdout, stderr strings.Builder
	cmd := k.command(args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = k.env, &stdout, &stderr
	_ = cmd.Run() // the exit code tells
	return result{k.T, cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func TestALockedKeyringStopsTheStartAndCostsNoKey(t *testing.T) {
	k := newKeyring(emptyHome(t))
	service := k.unlock()
	k.run(initArgs("--keystore", "keyring")...).is(0)
	before := k.run("key", "list").is(0, deskA).stdout

	k.ok(k.bus.Object(secretService, "/org/freedesktop/secrets").Call("org.freedesktop.Secret.Service.Lock", 0, []dbus.ObjectPath{loginKeyring}).Err)
	k.run("serve").fails(2, "unlock it", `keystore = "file"`)

	_ = service.stop(syscall.SIGKILL)
	k.unlock()
	if after := k.run("key", "list").is(0).stdout; after != before {
		t.Errorf("the keys were\n%s\nand are\n%s", before, after)
	}
}
