//go:build linux

// Package bench_test measures the built headless program from outside. It has benchmarks only; "make bench" runs them.
package bench_test

import (
	"bufio"
	"crypto/x509"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"leitpult/engine"
	"leitpult/engine/client"
	. "leitpult/engine/enginetest"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

const nodeOID ucri.OID = "1.2.3.10"

func member(n int) ucri.OID { return ucri.OID(fmt.Sprint(nodeOID, ".", n)) }

// describe returns a node with TLS and participants that sign. Its own key has the usual 3072 bits.
func describe(b *testing.B, participants int) *engine.Options {
	o := &engine.Options{Home: b.TempDir(), Settings: settings.Settings{
		Node:      settings.Node{OID: nodeOID, Contact: Contact("Leitstelle"), Keystore: settings.File},
		ClientAPI: &settings.Listener{Listen: "127.0.0.1:0"},
	}}
	AddOutsider(b, o, member(1))
	for n := 2; n <= participants; n++ {
		s := &o.Settings
		s.Participants = append(s.Participants, settings.Participant{OID: member(n), PublicKeyFile: s.Participants[0].PublicKeyFile})
		s.Accounts = append(s.Accounts, settings.Account{Name: string(member(n)), SecretFile: s.Accounts[0].SecretFile, OIDs: []ucri.OID{member(n)}})
	}
	return o
}

// node is the running program.
type node struct {
	*testing.B
	pid   int
	url   string
	ready string // the line that names its listeners
	trust client.Trust
}

func serve(b *testing.B, o *engine.Options) node {
	text, err := toml.Marshal(o.Settings)
	Must(b, err)
	WriteFile(b, o, "leitpult.toml", text)
	program, err := filepath.Abs("../../bin/leitpult-headless")
	Must(b, err)
	cmd := exec.Command(program, "serve", "--home", o.Home)
	out, err := cmd.StdoutPipe()
	Must(b, err)
	if err := cmd.Start(); err != nil {
		b.Fatalf(`run "make headless" first: %v`, err)
	}
	b.Cleanup(func() { _ = cmd.Process.Signal(syscall.SIGTERM); _ = cmd.Wait() })
	ready, err := bufio.NewReader(out).ReadString('\n')
	Must(b, err)
	authority, err := pki.LoadCertificates(filepath.Join(o.Home, "ca", pki.AuthorityFile))
	Must(b, err)
	n := node{B: b, pid: cmd.Process.Pid, ready: ready, url: regexp.MustCompile(`https://\S+/client/v0`).FindString(ready)}
	n.trust.Roots = x509.NewCertPool()
	n.trust.Roots.AddCert(authority[0])
	return n
}

func (n node) login(number int) *client.Client {
	return Login(n.B, n.url, member(number), n.trust, nil)
}

// reportMemory reports the most that the program has held.
func (n node) reportMemory() {
	peak, err := peakMiB(n.pid)
	Must(n.B, err)
	n.ReportMetric(peak, "peak-MiB")
}

func peakMiB(pid int) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	var kib float64
	_, after, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(after, &kib)
	return kib / 1024, err
}
