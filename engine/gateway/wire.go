package gateway

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
)

// MaxWire is the size of the largest message or receipt. Larger files go by engine/gateway/files.
const MaxWire = 32 << 20

// ErrTooLarge says that a body is past MaxWire.
var ErrTooLarge = fmt.Errorf("the body is larger than %d MiB", MaxWire>>20)

// Wire is what one HTTP request or answer carries. The names in Header go out as they are spelt there, since some
// products compare their case; Get finds them in any.
type Wire struct {
	Header http.Header
	Body   []byte
}

// Get returns the first value of a header.
func (w Wire) Get(name string) string {
	for key, values := range w.Header {
		if strings.EqualFold(key, name) && len(values) > 0 {
			return values[0]
		}
	}
	return ""
}

// Empty reports whether there is nothing to send.
func (w Wire) Empty() bool { return len(w.Body) == 0 }

// Bytes returns the evidence: the header lines but for credentials, an empty line, and the exact body.
func (w Wire) Bytes() []byte {
	if w.Empty() {
		return nil
	}
	var out bytes.Buffer
	for _, name := range slices.Sorted(maps.Keys(w.Header)) {
		for _, value := range w.Header[name] {
			if !strings.HasSuffix(strings.ToLower(name), "authorization") {
				fmt.Fprintf(&out, "%s: %s\r\n", name, strings.NewReplacer("\r", " ", "\n", " ").Replace(value))
			}
		}
	}
	out.WriteString("\r\n")
	out.Write(w.Body)
	return out.Bytes()
}

// wireOf reads what Bytes wrote.
func wireOf(evidence []byte) Wire {
	w := Wire{Header: http.Header{}}
	for {
		line, rest, _ := bytes.Cut(evidence, []byte("\r\n"))
		if evidence = rest; len(line) == 0 {
			w.Body = evidence
			return w
		}
		name, value, _ := strings.Cut(string(line), ": ")
		w.Header[name] = append(w.Header[name], value)
	}
}

// ReadWire reads a body within MaxWire.
func ReadWire(header http.Header, length int64, body io.Reader) (Wire, error) {
	if length > MaxWire {
		return Wire{}, ErrTooLarge
	}
	content, err := io.ReadAll(io.LimitReader(body, MaxWire+1))
	if len(content) > MaxWire {
		return Wire{}, ErrTooLarge
	}
	return Wire{Header: header, Body: content}, err
}

// ReadRequest reads a partner's POST. If it cannot, it answers and returns false.
func ReadRequest(w http.ResponseWriter, r *http.Request) (Wire, bool) {
	if r.Method != http.MethodPost {
		if w.Header().Set("Allow", "POST, HEAD"); r.Method != http.MethodHead { // which some products probe with
			http.Error(w, "messages are sent by POST", http.StatusMethodNotAllowed)
		}
		return Wire{}, false
	}
	wire, err := ReadWire(r.Header, r.ContentLength, r.Body)
	switch {
	case errors.Is(err, ErrTooLarge):
		http.Error(w, err.Error(), http.StatusRequestEntityTooLarge)
	case err != nil:
		http.Error(w, "the body did not arrive whole", http.StatusRequestTimeout)
	}
	return wire, err == nil
}

// Answer writes w as the answer to a request, and flushes it, so that it precedes whatever is posted next.
func (w Wire) Answer(to http.ResponseWriter, status int) {
	maps.Copy(to.Header(), w.Header)
	to.Header().Set("Content-Length", fmt.Sprint(len(w.Body)))
	to.WriteHeader(status)
	_, _ = to.Write(w.Body) // a partner that has gone sends again
	_ = http.NewResponseController(to).Flush()
}
