//go:build unix

package app_test

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"leitpult/engine/gateway/files"
	"leitpult/engine/pki"
)

func TestFilesFetch(t *testing.T) {
	c, work := emptyHome(t), centre{t, t.TempDir()}
	content := strings.Repeat("Grundriss ", 1000)
	var repaired atomic.Bool
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch resumes := r.Header.Get("Range") == "bytes=4000-"; {
		case r.URL.Path == "/wrong":
			fmt.Fprint(w, strings.ToUpper(content))
		case r.URL.Path == "/away":
			http.Redirect(w, r, "https://127.0.0.1:19499/", http.StatusFound)
		case r.URL.Path != "/plan":
			http.NotFound(w, r)
		case resumes && repaired.Load():
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
		case resumes || repaired.Load():
			w.WriteHeader(http.StatusServiceUnavailable)
		default:
			w.Header().Set("Content-Length", "10000")
			fmt.Fprint(w, content[:4000])
		}
	}))
	server.TLS, server.Config.ErrorLog = &tls.Config{ClientAuth: tls.RequireAnyClientCert}, log.New(t.Output(), "", 0)
	server.StartTLS()
	defer server.Close()
	key, err := x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey)
	c.ok(err)
	pair := work.write("pair.pem", string(pki.EncodeCertificates(server.Certificate()))+string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	document := func(paths ...string) string {
		var references []files.Reference
		for _, path := range paths {
			references = append(references, files.Reference{
				Name: path + ".pdf", Size: 10000, URL: server.URL + "/" + path, Expires: time.Now().AddDate(0, 0, 7),
				Checksum: files.Checksum{Type: "SHA256", Hex: fmt.Sprintf("%x", sha256.Sum256([]byte(content)))},
			})
		}
		text, err := files.NewMetadata(references...).Document()
		c.ok(err)
		return strings.ReplaceAll(string(text), "<filename>", "<filename>../")
	}
	out := filepath.Join(work.dir, "out")
	fetch := func(document string, flags ...string) result {
		return c.pipe(document, append([]string{"files", "fetch", "--out", out, "--ca", pair, "--cert", pair, "--key", pair, "-"}, flags...)...)
	}

	fetch("<plan/>").fails(2, "no data-reference")
	c.pipe(document("plan"), "files", "fetch", "--out", out, "-").fails(1, "check --ca")
	c.pipe(document("plan"), "files", "fetch", "--out", out, "--ca", pair, "-").fails(1, "check --cert")
	fetch(document("plan"), "--max-size-mib", "0").fails(1, "limit")
	fetch(document("away")).fails(1, "127.0.0.1:19499 is not among")
	fetch(document("wrong")).fails(1, "checksum", ".bad")
	fetch(document("plan"), "--patience", "1s").fails(2, "no progress for 1s", "503", ".part")
	repaired.Store(true)
	saved := filepath.Join(out, "plan.pdf")
	fetch(document("gone", "plan")).is(1, saved)
	if again := fetch(document("plan")).is(0, saved); c.read(saved) != content || again.stderr != "" {
		t.Fatalf("the file differs, or there is a complaint: %s", again.stderr)
	}
	work.write("out/plan.pdf", "mine")
	fetch(document("plan")).fails(2, "a different file")
	if _, err := os.Stat(c.dir); err == nil || c.read(saved) != "mine" {
		t.Fatal("a home was made, or the file replaced")
	}
}
