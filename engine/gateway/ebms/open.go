package ebms

import (
	"bytes"
	"cmp"
	"crypto/x509"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/gateway/ebms/xmltree"
	"leitpult/engine/gateway/entity"
)

const encryptionSpace = "http://www.w3.org/2001/04/xmlenc#"

// Received is a message as it was read. Nothing in it is to be believed before Verify.
type Received struct {
	Message
	// Flaw is the first thing in the envelope that is against the standard or not supported, or nil.
	Flaw *Error

	root *xmltree.Element
}

// Open reads a bare envelope or a multipart. Its error is a *Fault: the one that the body holds, or why it cannot be read.
func Open(e entity.Entity) (*Received, error) {
	envelope, parts, err := split(e)
	if err != nil {
		return nil, &Fault{Code: faultClient, Reason: err.Error()}
	}
	m, err := readEnvelope(envelope)
	if err != nil {
		return nil, err
	}
	for i := range m.Payloads {
		if err := m.Payloads[i].fill(parts); err != nil {
			m.Flaw = cmp.Or(m.Flaw, &Error{Code: MimeProblem, Location: "cid:" + m.Payloads[i].ID, Description: err.Error()})
		}
	}
	return m, nil
}

func openWire(w gateway.Wire) (*Received, error) {
	return Open(entity.Entity{Header: entity.FromHTTP(w.Header), Body: w.Body})
}

// split returns the envelope and the other parts.
func split(e entity.Entity) (envelope []byte, others []entity.Entity, _ error) {
	t := e.MediaType()
	if !strings.HasPrefix(t.Name, "multipart/") {
		return e.Body, nil, nil
	}
	parts, err := e.Parts()
	if err != nil {
		return nil, nil, err
	}
	root := 0
	if start := bareID(t.Params["start"]); start != "" {
		if root = slices.IndexFunc(parts, func(p entity.Entity) bool { return contentID(p) == start }); root < 0 {
			return nil, nil, fmt.Errorf("no part has the Content-ID %.200q, which start names", start)
		}
	}
	envelope, err = parts[root].Content()
	return envelope, slices.Delete(parts, root, root+1), err
}

func bareID(id string) string { return strings.Trim(id, "<> \t") }

func contentID(part entity.Entity) string { return bareID(part.Header.Get("Content-ID")) }

// sameID allows for a cid: URI that is escaped, as by the book, and for one that is left plain, as by some handlers.
func sameID(a, b string) bool {
	plain := func(id string) string { unescaped, _ := url.PathUnescape(id); return cmp.Or(unescaped, id) }
	return plain(a) == plain(b)
}

// fill finds a payload's part.
func (p *Payload) fill(parts []entity.Entity) (err error) {
	for _, part := range parts {
		id := contentID(part)
		if id == "" || !sameID(id, p.ID) {
			continue
		}
		if !p.Missing {
			return errors.New("two parts have this Content-ID")
		}
		*p = Payload{ID: id, ContentType: part.MediaType().Name, Name: part.FileName()}
		if p.Body, err = part.Content(); err != nil {
			return err
		}
	}
	return nil
}

// isEncrypted looks no further than the root element.
func (p *Payload) isEncrypted() bool {
	dec := xml.NewDecoder(bytes.NewReader(p.Body[:min(len(p.Body), 64<<10)]))
	dec.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	for {
		token, err := dec.Token()
		if start, isStart := token.(xml.StartElement); isStart || err != nil {
			return start.Name.Space == encryptionSpace
		}
	}
}

func (m *Received) payloadProblem() *Error {
	for _, p := range m.Payloads {
		switch {
		case p.Missing:
			return &Error{Code: MimeProblem, Location: "cid:" + p.ID, Description: "no part has this Content-ID"}
		case p.isEncrypted():
			return &Error{Code: NotSupported, Location: "cid:" + p.ID, Description: "XML Encryption is not supported"}
		}
	}
	return nil
}

func (m *Received) expiry(now time.Time) *Error {
	if m.TimeToLive.IsZero() || !now.After(m.TimeToLive) {
		return nil
	}
	return errorf(TimeToLiveExpired, "its time to live ended at %s", m.TimeToLive.UTC().Format(time.RFC3339))
}

// IsSigned reports whether the envelope has a signature, good or bad.
func (m *Received) IsSigned() bool { return xmlsig.Find(m.root) != nil }

// ClaimedSigner returns the certificate that came with the signature, or nil. It proves nothing.
func (m *Received) ClaimedSigner() *x509.Certificate { return xmlsig.Claimed(m.root) }

// Verify checks the signature, and that it covers each payload of the manifest. Those that did not come are Absent.
func (m *Received) Verify(v xmlsig.Verifier) (xmlsig.Signed, error) {
	signed, err := v.Verify(m.root, m.digestible())
	if err != nil {
		return signed, err
	}
	for _, p := range m.Payloads {
		if !slices.Contains(signed.Payloads, p.ID) && (!p.Missing || !slices.Contains(signed.Absent, p.ID)) {
			return signed, fmt.Errorf("the signature does not cover the payload cid:%.200s", p.ID)
		}
	}
	return signed, nil
}

// digests returns what a signed acknowledgment of the message must repeat.
func (m *Received) digests() ([]xmlsig.Digest, error) {
	references := xmltree.New(eb("Acknowledgment"))
	xmlsig.AddReferences(references, m.root, m.digestible())
	return xmlsig.ReadDigests(references)
}
