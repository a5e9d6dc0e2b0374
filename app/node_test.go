//go:build unix

package app_test

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

func initArgs(flags ...string) []string {
	return append([]string{"init", "--name", `Leitstelle "Süd"`, "--oid", "1.2.3.10", "--phone", "+49 30 23125 001",
		"--email", "technik@example.org", "--listen", "127.0.0.1:0"}, flags...)
}

func TestInitThatFailsWritesNothing(t *testing.T) {
	c := emptyHome(t)
	c.run("init", "--name", "x").fails(2, "--oid, --phone, --email")
	c.run(initArgs("--oid", "1..2")...).fails(2, "not an OID")
	if runtime.GOOS == "linux" { // elsewhere the keyring cannot be taken away
		c.run(initArgs()...).fails(2, "keyring", "--keystore file")
	}
	c.run("inbox").fails(2, "leitpult init")
	c.run("serve").fails(2, "leitpult init")
	if _, err := os.Stat(c.dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the home was made: %v", err)
	}
}

// The test follows the comments in the new leitpult.toml and runs the manual's commands.
func TestAnOutsideSystemSendsWithCurl(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("curl is not installed")
	}
	c := emptyHome(t)
	c.run(initArgs("--keystore", "file")...).is(0, deskA, "not encrypted")
	first := c.read(filepath.Join(c.dir, "leitpult.toml"))
	c.run(initArgs("--keystore", "file", "--oid", "9")...).fails(2, "exists already")
	if c.read(filepath.Join(c.dir, "leitpult.toml")) != first {
		t.Fatal("a second init changed the settings")
	}

	head, example, _ := strings.Cut(first, "# [[participant]]")
	c.write("leitpult.toml", head+"[[participant]]"+regexp.MustCompile(`(?m)^# (\[\[|\w+ = )`).ReplaceAllString(example, "$1"))
	c.write("els.secret", "a secret for this test\n")
	s := c.serve()

	_, script, _ := strings.Cut(c.read("../docs/dispatch-system.md"), "```sh\nURL=")
	_, script, _ = strings.Cut(script, "\n")
	script, _, _ = strings.Cut(script, "```")
	shell := exec.Command("sh", "-ec", script)
	shell.Dir, shell.Env = c.dir, append(os.Environ(), "URL="+s.url, "no_proxy=127.0.0.1")
	out, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	inbox := c.list("inbox")
	if len(inbox) != 1 || inbox[0].Partner != "1.2.3.10.2" || inbox[0].Verdict != "unsigned" || !strings.Contains(string(out), inbox[0].MessageID) {
		t.Errorf("curl printed %s, and the inbox is %+v", out, inbox)
	}
	c.run("registry").is(0, `Leitstelle "Süd"`, "ELS")
}

func TestCommandsWorkWithAndWithoutARunningNode(t *testing.T) {
	for _, running := range []bool{false, true} {
		t.Run(fmt.Sprint("running=", running), func(t *testing.T) {
			c := twoDesks(t)
			if running {
				c.serve()
			}
			const id = "6f1c1f0e-52f3-4d0b-9c1a-3d2e4b5a6c7d"
			c.pipe(incident, sendTo(deskB, "--wait", "--id", id)...).is(0, id+" delivered")
			c.pipe(incident, sendTo(deskB, "--wait", "--id", id, "--json")...).is(0, `"state": "delivered"`)
			c.pipe(strings.Replace(incident, "Ölspur", "Sturmschaden", 1), sendTo(deskB)...).is(0)

			inbox := c.list("inbox", "--desk", deskB, "--unread", "--mark-read")
			if len(inbox) != 2 || inbox[1] != (message{inbox[1].Number, id, deskA, incident, "verified", ""}) {
				t.Fatalf("the inbox is %+v", inbox)
			}
			c.run("inbox", "--desk", deskB, "--unread", "--json").is(0, "[]")
			c.run("inbox", "--desk", deskB, "--before", fmt.Sprint(inbox[0].Number)).is(0, "Ölspur", "verified")
			c.run("outbox", "--desk", deskA).is(0, "Sturmschaden", "delivered")
			c.run("registry", "--json").is(0, outsider)
			c.run("registry").is(0, deskA+"  client  online", deskB+"  client  online", outsider+"  client  offline")

			c.pipe("{}", sendTo(deskB)...).fails(1, "sharedIncidentId")
			c.pipe(incident, sendTo("9.9")...).fails(1, "470")
			c.run("inbox").fails(2, "--desk", deskA, deskB)
		})
	}
}

func TestOthersTextCannotSteerTheTerminal(t *testing.T) {
	c := twoDesks(t)
	c.pipe(strings.Replace(incident, "Ölspur", `Öl\u001b]0;x\u0007`+"\u009b\u202e", 1), sendTo(deskB, "--wait")...).is(0)
	for _, args := range [][]string{{"inbox"}, {"inbox", "--json"}, {"registry"}, {"registry", "--json"}} {
		if out := c.run(append(args, "--desk", deskB)...).is(0, "Nord").stdout; strings.ContainsAny(out, "\x1b\a\u009b\u202e") {
			t.Errorf("%s printed %q", args, out)
		}
	}
}

func TestCommandsAtOnceShareTheHome(t *testing.T) {
	c := twoDesks(t)
	var waits []func() result
	for i := range 5 {
		waits = append(waits, c.begin(strings.Replace(incident, "Ölspur", fmt.Sprint(i), 1), sendTo(deskB, "--wait")...))
	}
	for _, wait := range waits {
		wait().is(0, "delivered")
	}
	if inbox := c.list("inbox", "--desk", deskB); len(inbox) != len(waits) {
		t.Errorf("%d sends gave %d messages", len(waits), len(inbox))
	}
}

func TestAWaitingSendGivesWayToServeAndSeesItsTimeout(t *testing.T) {
	c := twoDesks(t)
	wait := c.begin(incident, sendTo(outsider, "--wait", "--timeout", "10")...)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(filepath.Join(c.dir, "control.json")); err == nil || time.Now().After(deadline) {
			c.ok(err)
			break
		}
	}
	c.serve()
	if outbox := c.list("outbox", "--desk", deskA); len(outbox) > 0 && outbox[0].State != "waiting" && outbox[0].State != "queued" {
		t.Errorf("serve started only after the send had ended: %+v", outbox)
	}
	wait().is(1, "timed_out")
}

func TestServeHoldsItsHomeUntilSIGTERM(t *testing.T) {
	c := twoDesks(t)
	s := c.serve()
	c.run("serve").fails(2, c.dir)

	// The running node's settings count, not the file's.
	c.write("leitpult.toml", "[node]\nsystem_nam = 'x'")
	c.run("registry").is(0, deskB)

	control := filepath.Join(c.dir, "control.json")
	if info, err := os.Stat(control); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("control.json: %v, %v", info, err)
	}
	c.write("control.json", strings.Replace(c.read(control), `"token":"`, `"token":"x`, 1))
	c.run("registry").fails(2, "token")

	c.ok(s.stop(syscall.SIGTERM))
	if _, err := os.Stat(control); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("control.json is left: %v", err)
	}
	c.run("serve").fails(2, "leitpult.toml, line 2", `did you mean "system_name"?`)
}

func TestACrashedNodesAddressIsNotUsed(t *testing.T) {
	c := twoDesks(t)
	s := c.serve()
	c.pipe(incident, sendTo(deskB)...).is(0)
	if s.stop(syscall.SIGKILL) == nil {
		t.Fatal("serve survived")
	}
	stranger := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		t.Error("the port's next owner got a request")
	}))
	defer stranger.Close()
	c.write("control.json", fmt.Sprintf(`{"address": %q, "token": "old"}`, stranger.Listener.Addr()))
	c.run("inbox", "--desk", deskB).is(0, "Ölspur")
}
