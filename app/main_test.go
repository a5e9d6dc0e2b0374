//go:build unix

package app_test

import (
	"bufio"
	"bytes"
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// These tests run the built headless program, as scripts do.

const (
	deskA, deskB, outsider = "1.2.3.10.1", "1.2.3.10.2", "1.2.3.10.3"
	incidentType           = "incident_transfer/1.0/incident"
	incident               = `{"sharedIncidentId": "0b9d6f52-8c1e-4a37-b0d4-5e6f7a8b9c0d", "sentByDispatcherAt": "2026-05-02T14:10:00+02:00",
"issue": "Ölspur", "missionLocation": {"address": {"street": "Mühlenweg", "city": "Beispielstadt"}}}`
)

// Made once by TestMain.
var binary, keyFile string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "leitpult-test-")
	if err == nil {
		err = prepare(dir)
	}
	code := 1
	if err == nil {
		code = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

func prepare(dir string) error {
	binary, keyFile = filepath.Join(dir, "leitpult"), filepath.Join(dir, "key.pem")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-tags", "headless", "-o", binary, "..").CombinedOutput(); err != nil {
		return fmt.Errorf("build: %w\n%s", err, out)
	}
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return err
	}
	return os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}), 0o600)
}

// centre is a home, and the way to run commands in it.
type centre struct {
	*testing.T
	dir string
}

func emptyHome(t *testing.T) centre {
	t.Parallel()
	return centre{t, filepath.Join(t.TempDir(), "Leit stelle #1")}
}

// twoDesks has the desks A and B, and an outside system that fetches nothing.
func twoDesks(t *testing.T) centre {
	c := emptyHome(t)
	c.write("leitpult.toml", fmt.Sprintf(`participant = [
  {oid = %[2]q, desk = true, private_key_file = %[1]q, operator_name = "Nord\u001b[2J\u009b\u202e"},
  {oid = %[3]q, desk = true, private_key_file = %[1]q},
  {oid = %[4]q, unsigned = true},
]
[node]
oid = "1.2.3.10"
system_name = "UCRM"
operator_name = "Leitstelle Beispielkreis"
operator_short_name = "LST"
support_phone = "+49 30 23125 001"
support_email = "technik@example.org"
keystore = "file"
private_key_file = %[1]q
[client_api]
listen = "127.0.0.1:0"
`, keyFile, deskA, deskB, outsider))
	return c
}

func (c centre) ok(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func (c centre) write(name, text string) string {
	c.Helper()
	path := filepath.Join(c.dir, name)
	c.ok(os.MkdirAll(filepath.Dir(path), 0o700))
	c.ok(os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (c centre) read(path string) string {
	c.Helper()
	text, err := os.ReadFile(path)
	c.ok(err)
	return string(text)
}

// command has no keyring within reach, and is killed if it hangs or outlives the test.
func (c centre) command(args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(c.Context(), 2*time.Minute)
	c.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, binary, append([]string{"--home", c.dir}, args...)...)
	cmd.Env = append(os.Environ(), "LEITPULT_PASSPHRASE=", "DBUS_SESSION_BUS_ADDRESS=unix:path="+filepath.Join(filepath.Dir(binary), "no-bus"))
	return cmd
}

type result struct {
	*testing.T
	code           int
	stdout, stderr string
}

// begin starts a command, and returns the way to wait for its end.
func (c centre) begin(stdin string, args ...string) (wait func() result) {
	c.Helper()
	var stdout, stderr bytes.Buffer
	cmd := c.command(args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	c.ok(cmd.Start())
	return func() result {
		_ = cmd.Wait() // the exit code tells
		return result{c.T, cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
	}
}

func (c centre) pipe(stdin string, args ...string) result { return c.begin(stdin, args...)() }

func (c centre) run(args ...string) result { return c.pipe("", args...) }

// is checks the exit code, and that standard output holds each of the texts.
func (r result) is(code int, texts ...string) result {
	r.Helper()
	return r.check(code, r.stdout, texts)
}

// fails checks the exit code, and that standard error alone holds each of the texts.
func (r result) fails(code int, texts ...string) {
	r.Helper()
	if r.check(code, r.stderr, texts).stdout != "" {
		r.Fatalf("a failure printed a result: %s", r.stdout)
	}
}

func (r result) check(code int, output string, texts []string) result {
	r.Helper()
	ok := r.code == code
	for _, text := range texts {
		ok = ok && strings.Contains(output, text)
	}
	if !ok {
		r.Fatalf("want exit %d and %q; got exit %d\nstdout: %s\nstderr: %s", code, texts, r.code, r.stdout, r.stderr)
	}
	return r
}

// message is the JSON that scripts see.
type message struct {
	Number                                   int
	MessageID, Partner, Data, Verdict, State string
}

func (c centre) list(args ...string) []message {
	c.Helper()
	var messages []message
	c.ok(json.Unmarshal([]byte(c.run(append(args, "--json")...).is(0).stdout), &messages))
	return messages
}

func sendTo(oid string, flags ...string) []string {
	return append([]string{"send", "--desk", deskA, "--to", oid, "--type", incidentType, "-"}, flags...)
}

type server struct {
	cmd *exec.Cmd
	url string // of the Client API
}

func (c centre) serve() server {
	c.Helper()
	return c.start(c.command("serve"))
}

func (c centre) start(cmd *exec.Cmd) server {
	c.Helper()
	cmd.Stderr = c.Output()
	stdout, err := cmd.StdoutPipe()
	c.ok(err)
	c.ok(cmd.Start())
	c.Cleanup(func() { _ = cmd.Wait() })
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	_, url, _ := strings.Cut(strings.TrimSpace(line), "Client API ")
	url, _, _ = strings.Cut(url, ",")
	if !strings.HasPrefix(line, "ready") {
		c.Fatalf("serve printed %q", line)
	}
	return server{cmd, url}
}

func (s server) stop(signal syscall.Signal) error {
	if err := s.cmd.Process.Signal(signal); err != nil {
		return err
	}
	return s.cmd.Wait()
}
