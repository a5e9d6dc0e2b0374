package entity

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
)

// MaxParts is how many parts a multipart may have.
const MaxParts = 1000

// Multipart returns the entity with these parts, each written as its Raw. A boundary is added to contentType.
func Multipart(contentType string, parts ...Entity) Entity {
	boundary := "=_" + rand.Text()
	var body []byte
	for _, part := range parts {
		body = append(append(append(body, "--"+boundary+crlf...), part.Raw...), crlf...)
	}
	return New(Header{{"Content-Type", contentType + `; boundary="` + boundary + `"`}}, append(body, "--"+boundary+"--"+crlf...))
}

// Parts splits a multipart. Each part's Raw is exactly what lies between two boundaries; preamble and epilogue are dropped.
func (e Entity) Parts() (parts []Entity, _ error) {
	boundary := e.MediaType().Params["boundary"]
	if boundary == "" {
		return nil, errors.New("the Content-Type names no boundary")
	}
	dashes := []byte("--" + boundary)
	start, next, withCR := -1, 0, false
	for line := range bytes.Lines(e.Body) {
		at := next
		next += len(line)
		tail, isBoundary := bytes.CutPrefix(line, dashes)
		tail, isLast := bytes.CutPrefix(tail, []byte("--"))
		if !isBoundary || len(bytes.TrimSpace(tail)) > 0 {
			continue
		}
		if start >= 0 {
			// The line end before a boundary belongs to it. Where boundaries end in LF alone, a CR there is content.
			raw := bytes.TrimSuffix(e.Body[start:at], []byte("\n"))
			if withCR {
				raw = bytes.TrimSuffix(raw, []byte("\r"))
			}
			part, err := Parse(slices.Clip(raw))
			if err != nil {
				return nil, fmt.Errorf("part %d: %w", len(parts)+1, err)
			}
			parts = append(parts, part)
		}
		switch {
		case isLast && len(parts) == 0:
			return nil, errors.New("the multipart has no parts")
		case isLast:
			return parts, nil
		case len(parts) == MaxParts:
			return nil, fmt.Errorf("the multipart has more than %d parts", MaxParts)
		}
		start, withCR = next, bytes.HasSuffix(line, []byte(crlf))
	}
	if start < 0 {
		return nil, fmt.Errorf("the boundary %.80q is not in the body", boundary)
	}
	return nil, errors.New("the multipart is cut off before its last boundary")
}
