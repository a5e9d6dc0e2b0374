// Package entity reads and writes MIME entities (RFC 2045, 2046) without changing a byte of them, as signatures over
// parts need it. It is lenient where products in the field are careless, and keeps no state.
package entity

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"io"
	"mime/quotedprintable"
	"strings"
)

const crlf = "\r\n"

// Entity is a header and a body. Its slices share the memory of what was parsed.
type Entity struct {
	Header Header
	Body   []byte // with its transfer encoding
	// Raw is the header, the empty line and the body as they were read or written. It is nil where the header was HTTP's.
	Raw []byte
}

// New returns an entity written with CRLF and without folding.
func New(header Header, body []byte) Entity {
	raw := append(header.Bytes(), body...)
	return Entity{Header: header, Body: raw[len(raw)-len(body):], Raw: raw}
}

// Parse reads header lines, an empty line and a body. Lines may be folded, and end in LF alone.
func Parse(raw []byte) (Entity, error) {
	header, body, err := ParseHeader(raw)
	if err != nil {
		return Entity{}, err
	}
	return Entity{Header: header, Body: body, Raw: raw}, nil
}

// MediaType returns what Content-Type says. Its Name is empty if there is none.
func (e Entity) MediaType() MediaType { return ParseMediaType(e.Header.Get("Content-Type")) }

// FileName returns the sender's label for the content, or "". It is not fit for a path.
func (e Entity) FileName() string {
	if name := ParseMediaType(e.Header.Get("Content-Disposition")).Params["filename"]; name != "" {
		return name
	}
	return e.MediaType().Params["name"]
}

// Content returns the body with its transfer encoding undone.
func (e Entity) Content() (content []byte, err error) {
	encoding := strings.ToLower(e.Header.Get("Content-Transfer-Encoding"))
	switch encoding {
	case "", "binary", "8bit", "7bit":
		return e.Body, nil
	case "base64":
		content, err = DecodeBase64(e.Body)
	case "quoted-printable":
		content, err = io.ReadAll(quotedprintable.NewReader(bytes.NewReader(e.Body)))
	default:
		return nil, fmt.Errorf("the transfer encoding %.40q is unknown", encoding)
	}
	if err != nil {
		return nil, fmt.Errorf("the body is not %s: %w", encoding, err)
	}
	return content, nil
}

// DecodeBase64 reads base64 with any white space, and with or without padding.
func DecodeBase64(text []byte) ([]byte, error) {
	dense := make([]byte, 0, len(text))
	for field := range bytes.FieldsSeq(text) {
		dense = append(dense, field...)
	}
	return base64.RawStdEncoding.AppendDecode(nil, bytes.TrimRight(dense, "="))
}

// EncodeBase64 returns content in lines of 76 characters.
func EncodeBase64(content []byte) (text []byte) {
	const perLine = 57
	for len(content) > 0 {
		line := min(perLine, len(content))
		text, content = append(base64.StdEncoding.AppendEncode(text, content[:line]), crlf...), content[line:]
	}
	return text
}
