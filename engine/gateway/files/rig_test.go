package files_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/clock"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files"
)

const size = 600_000 // of the usual test file: more than two chunks

func noise(seed byte, length int) []byte {
	content := make([]byte, length)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(content)
	return content
}

func describe(content []byte, url string) files.Reference {
	return files.Reference{
		Name: "plan.pdf", ContentType: "application/pdf", Size: int64(len(content)), URL: url,
		Checksum: files.Checksum{Type: "SHA256", Hex: fmt.Sprintf("%x", sha256.Sum256(content))},
	}
}

// tool finds a program that the test needs.
func tool(t *testing.T, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is not installed", name)
	}
	t.Skipf(`%s is not installed; "make test" installs it`, name)
	return ""
}

func wantFile(t *testing.T, path string, want []byte) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("%s has %d bytes that are not the expected %d: %v", filepath.Base(path), len(got), len(want), err)
	}
}

func wantNames(t *testing.T, dir string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	Must(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, want) {
		t.Fatalf("the folder holds %q, want %q", names, want)
	}
}

// rig is a Fetcher and a scripted HTTP server, in memory and on a fake clock.
type rig struct {
	*testing.T
	files.Fetcher
	content   []byte
	reference files.Reference
	dir, path string

	mu       sync.Mutex
	script   []http.HandlerFunc
	requests []http.Header
}

func withRig(t *testing.T, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		var wires Wires
		listener, err := wires.Listen("127.0.0.1:443")
		Must(t, err)
		r := &rig{T: t, content: noise(1, size), dir: t.TempDir()}
		r.reference, r.path = describe(r.content, "https://files.example.org/1"), filepath.Join(r.dir, "file")
		server := &http.Server{Handler: r}
		go func() { _ = server.Serve(listener) }()
		defer server.Close()
		dial := func(ctx context.Context, network, _ string) (net.Conn, error) {
			return wires.Dial(ctx, network, "127.0.0.1:443")
		}
		r.Fetcher = files.Fetcher{
			Transport: &http.Transport{DialTLSContext: dial, DisableKeepAlives: true},
			Hosts:     []string{"files.example.org"}, MaxSize: size, Patience: time.Hour, Clock: clock.System{},
		}
		test(r)
	})
}

// ServeHTTP plays the script, and repeats its last step.
func (r *rig) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	r.mu.Lock()
	step := r.script[0]
	if r.requests = append(r.requests, request.Header); len(r.script) > 1 {
		r.script = r.script[1:]
	}
	r.mu.Unlock()
	step(w, request)
}

// fetch checks how a Fetch from the script ends, and that the file is there, and right, only after a success.
func (r *rig) fetch(want files.Cause, script ...http.HandlerFunc) {
	r.Helper()
	r.script, r.requests = script, nil
	err := r.Fetch(r.Context(), r.reference, r.path)
	synctest.Wait()
	if files.CauseOf(err) != want || (err == nil) != (want == "") {
		r.Fatalf("the fetch ended with %q (%v), want %q", files.CauseOf(err), err, want)
	}
	if want == "" {
		wantFile(r.T, r.path, r.content)
		wantNames(r.T, r.dir, "file")
	} else if _, err := os.Stat(r.path); err == nil {
		r.Fatal("the file appeared though the fetch failed")
	}
}

// sent checks one header of all the requests of the last fetch.
func (r *rig) sent(header string, want ...string) {
	r.Helper()
	var got []string
	for _, request := range r.requests {
		got = append(got, request.Get(header))
	}
	if !slices.Equal(got, want) {
		r.Fatalf("%s was %q, want %q", header, got, want)
	}
}

func (r *rig) proper(w http.ResponseWriter, request *http.Request) {
	w.Header().Set("ETag", `"v1"`)
	http.ServeContent(w, request, "", time.Time{}, bytes.NewReader(r.content))
}

// breaking answers properly, over a line that breaks after so many bytes.
func (r *rig) breaking(after int) http.HandlerFunc {
	return func(w http.ResponseWriter, request *http.Request) { r.proper(&breakingWriter{w, after}, request) }
}

type breakingWriter struct {
	http.ResponseWriter
	left int
}

func (w *breakingWriter) Write(p []byte) (int, error) {
	n, err := w.ResponseWriter.Write(p[:min(len(p), w.left)])
	if w.left -= n; w.left == 0 {
		_ = http.NewResponseController(w.ResponseWriter).Flush()
		panic(http.ErrAbortHandler)
	}
	return n, err
}

// answer is a fixed one. Its headers are names and values in turn.
func answer(status int, body []byte, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(headers, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
		_, _ = w.Write(body)
	}
}

func (r *rig) piece(from, to int) http.HandlerFunc {
	return answer(http.StatusPartialContent, r.content[from:to], "Content-Range", fmt.Sprintf("bytes %d-%d/%d", from, to-1, size))
}
