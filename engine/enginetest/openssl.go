package enginetest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// OpenSSL is an organisation's CA, made by the openssl command in a folder: root.pem, and under it issuer.pem.
type OpenSSL struct {
	t   testing.TB
	Dir string
}

// NewOpenSSL makes the CA, or skips the test where there is no openssl.
func NewOpenSSL(t testing.TB) OpenSSL {
	if _, err := exec.LookPath("openssl"); err != nil {
		t.Skip("openssl is not installed")
	}
	o := OpenSSL{t, t.TempDir()}
	const authority = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 900 -addext basicConstraints=critical,CA:true"
	o.Run(authority + " -subj /CN=Example-Root -keyout root.key -out root.pem")
	o.Run(authority + " -subj /CN=Example-Issuer -keyout issuer.key -out issuer.pem -CA root.pem -CAkey root.key")
	return o
}

// Run runs openssl in the folder, with arguments that hold no spaces.
func (o OpenSSL) Run(arguments string) {
	o.t.Helper()
	cmd := exec.CommandContext(o.t.Context(), "openssl", strings.Fields(arguments)...) //nolint:gosec // a test's own words
	cmd.Dir = o.Dir
	if out, err := cmd.CombinedOutput(); err != nil {
		o.t.Fatalf("openssl %s: %v\n%s", arguments, err, out)
	}
}

// Write puts a file into the folder.
func (o OpenSSL) Write(name string, content []byte) {
	Must(o.t, os.WriteFile(filepath.Join(o.Dir, name), content, 0o600))
}

// Read returns files of the folder, one after the other.
func (o OpenSSL) Read(names ...string) (all []byte) {
	for _, name := range names {
		content, err := os.ReadFile(filepath.Join(o.Dir, name))
		Must(o.t, err)
		all = append(all, content...)
	}
	return all
}

// Sign answers request.csr with leaf.pem.
func (o OpenSSL) Sign(arguments string) {
	o.t.Helper()
	o.Run("x509 -req -in request.csr -CA issuer.pem -CAkey issuer.key -copy_extensions copy -out leaf.pem " + arguments)
}
