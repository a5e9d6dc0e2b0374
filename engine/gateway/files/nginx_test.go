//go:build unix

package files_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/clock"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files"
)

// It would compress if asked to, and lets only the partner's OIN fetch.
const nginxConf = `daemon off; master_process off; pid nginx.pid; events {}
http {
  client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
  log_format brief '$status $http_range'; access_log access.log brief;
  gzip on; gzip_types *;
  server {
    listen %s ssl; root .;
    ssl_certificate %[2]q; ssl_certificate_key %[2]q; ssl_client_certificate %q; ssl_verify_client on;
    if ($ssl_client_s_dn !~ "serialNumber=%s") { return 403; }
  }
}`

// cutConn is a line that breaks after so many bytes.
type cutConn struct {
	net.Conn
	left int
}

func (c *cutConn) Read(p []byte) (int, error) {
	if c.left == 0 {
		return 0, errors.New("the line broke")
	}
	n, err := c.Conn.Read(p[:min(len(p), c.left)])
	c.left -= n
	return n, err
}

func startNginx(t *testing.T, dir string, ca *identity) (address string) {
	nginx := tool(t, "nginx")
	free, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	address = free.Addr().String()
	Must(t, free.Close())
	Must(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, nginxConf, address, ca.leaf(t, "nginx", "").file, ca.file, partnerOIN), 0o600))
	cmd := exec.CommandContext(t.Context(), nginx, "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	cmd.Stderr = t.Output()
	Must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	Eventually(t, "nginx listens", func() bool {
		_, err := os.Stat(filepath.Join(dir, "nginx.pid"))
		return err == nil
	})
	return address
}

func TestDownloadsAndResumesFromNginx(t *testing.T) {
	dir, ca, content := t.TempDir(), newCA(t, "CA", nil), noise(1, 20<<20)
	Must(t, os.WriteFile(filepath.Join(dir, "plan.pdf"), content, 0o600))
	address := startNginx(t, dir, ca)
	r, path := describe(content, "https://"+address+"/plan.pdf"), filepath.Join(t.TempDir(), "file")
	fetcher := func(oin string) files.Fetcher {
		dial := func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, network, address)
			return &cutConn{conn, 9 << 20}, err
		}
		transport := client.NewTransport(client.Trust{Roots: poolOf(t, ca.file), Certificate: ca.leaf(t, "Gemeente", oin).pair}, dial)
		return files.Fetcher{Transport: transport, Hosts: []string{address}, MaxSize: r.Size, Patience: 10 * time.Second, Clock: clock.System{}}
	}
	if err := fetcher("00000009999999990000").Fetch(t.Context(), r, path); files.CauseOf(err) != files.Forbidden {
		t.Fatalf("under another OIN: %v", err)
	}

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	first := fetcher(partnerOIN)
	first.Progress = func(_ int64, waitsFor error) {
		if waitsFor != nil {
			stop() // at the first break, as if the program ended
		}
	}
	if err := first.Fetch(ctx, r, path); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	part, err := os.Stat(path + files.PartSuffix)
	Must(t, err)
	Must(t, fetcher(partnerOIN).Fetch(t.Context(), r, path))
	wantFile(t, path, content)
	Eventually(t, "nginx has logged one beginning and two continuations", func() bool {
		text, _ := os.ReadFile(filepath.Join(dir, "access.log"))
		log := string(text)
		return strings.Count(log, "200 -") == 1 && strings.Count(log, "206 bytes=") == 2 && strings.Contains(log, fmt.Sprintf("206 bytes=%d-", part.Size()))
	})
}
