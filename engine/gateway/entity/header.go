package entity

import (
	"bytes"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
)

// MaxHeader is the size of the largest header, in bytes.
const MaxHeader = 64 << 10

// ErrHeaderTooLarge says that a header is past MaxHeader.
var ErrHeaderTooLarge = fmt.Errorf("the header is larger than %d KiB", MaxHeader>>10)

// Field is one header line, unfolded.
type Field struct{ Name, Value string }

// Header is fields in their order and spelling.
type Header []Field

// FromHTTP returns an HTTP header's fields, sorted by name.
func FromHTTP(header http.Header) (h Header) {
	for _, name := range slices.Sorted(maps.Keys(header)) {
		for _, value := range header[name] {
			h.Add(name, value)
		}
	}
	return h
}

// HTTP returns the fields with their names as they are spelt, which http.Header.Set would not keep.
func (h Header) HTTP() http.Header {
	header := http.Header{}
	for _, f := range h {
		header[f.Name] = append(header[f.Name], oneLine(f.Value))
	}
	return header
}

// Add appends a field.
func (h *Header) Add(name, value string) { *h = append(*h, Field{name, value}) }

// Get returns the first value of a field, whatever the case of its name, or "".
func (h Header) Get(name string) string {
	if values := h.Values(name); len(values) > 0 {
		return values[0]
	}
	return ""
}

// Values returns all values of a field.
func (h Header) Values(name string) (values []string) {
	for _, f := range h {
		if strings.EqualFold(f.Name, name) {
			values = append(values, f.Value)
		}
	}
	return values
}

// Bytes returns the lines and the empty line after them. No value can begin a line of its own.
func (h Header) Bytes() (text []byte) {
	for _, f := range h {
		text = append(text, f.Name+": "+oneLine(f.Value)+crlf...)
	}
	return append(text, crlf...)
}

func oneLine(value string) string {
	line := []byte(value)
	for i, c := range line {
		if c < ' ' || c == 0x7f {
			line[i] = ' '
		}
	}
	return string(line)
}

// ParseHeader reads fields up to an empty line or the end, and returns what follows.
func ParseHeader(raw []byte) (Header, []byte, error) { return parseHeader(raw, false) }

// parseHeader, for a message that somebody has saved, also ends at a line of blanks and at a first boundary.
func parseHeader(raw []byte, saved bool) (h Header, rest []byte, _ error) {
	var value []byte // of the last field
	for rest = raw; len(rest) > 0; {
		line, after, _ := bytes.Cut(rest, []byte("\n"))
		line = bytes.TrimSuffix(line, []byte("\r"))
		if saved && bytes.HasPrefix(line, []byte("--")) {
			break
		}
		if rest = after; len(line) == 0 || saved && len(bytes.TrimSpace(line)) == 0 {
			break
		}
		name, text, found := bytes.Cut(line, []byte(":"))
		switch name = bytes.TrimRight(name, " \t"); {
		case len(h) > 0 && (line[0] == ' ' || line[0] == '\t'):
			value = append(value, line...)
		case found && isToken(name):
			h.finish(value)
			h.Add(string(name), "")
			value = append(value[:0], text...)
		default:
			return nil, nil, fmt.Errorf("%.40q is no header line, and no empty line comes before it", line)
		}
		if len(raw)-len(rest) > MaxHeader {
			return nil, nil, ErrHeaderTooLarge
		}
	}
	h.finish(value)
	return h, rest, nil
}

func (h Header) finish(value []byte) {
	if len(h) > 0 {
		h[len(h)-1].Value = string(bytes.Trim(value, " \t\r"))
	}
}

// isToken is RFC 9110, section 5.6.2.
func isToken(text []byte) bool {
	return len(text) > 0 && !bytes.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, r) })
}
