// Package signature signs and verifies UCRI2 envelopes, and reads the RSA keys for it.
// All functions are safe for concurrent use.
package signature

import (
	"crypto/rsa"
	"errors"
	"fmt"

	"github.com/gowebpki/jcs"

	"leitpult/engine/ucri"
)

// The reasons why a signature does not verify. Test for them with errors.Is.
var (
	ErrMissing   = errors.New("the message is not signed")
	ErrMalformed = errors.New("the signature is malformed")
	ErrAlgorithm = errors.New("the signature algorithm is not allowed")
	ErrNoKey     = errors.New("no key is known for the sender")
	ErrWeakKey   = errors.New("the key is not allowed")
	ErrOtherKey  = errors.New("the signature was not made with this key")
	ErrChanged   = errors.New("the content was changed after signing")
)

// Report shows each step of a verification. Steps that could not be taken are empty.
type Report struct {
	SignedFields string          // source, destinations and payload as one JSON object
	Canonical    string          // the same by RFC 8785
	Hashes       map[Form]string // the SHA3-256 hash that each form expects, in hex
	Header       string          // the decoded JWS header, as the sender wrote it
	Payload      []byte          // the decoded JWS payload
	SignedHash   string          // the hash that Payload holds, in hex
	Form         Form            // the form that verified
	Err          error           // nil if the signature is good
}

// Sign returns the compact JWS that belongs in the envelope's signature field. It does not change e.
func Sign(e *ucri.Envelope, key *rsa.PrivateKey, form Form) (string, error) {
	if key == nil {
		return "", ErrNoKey
	}
	if err := checkKey(&key.PublicKey); err != nil {
		return "", err
	}
	if _, err := ParseForm(string(form)); err != nil {
		return "", err
	}
	canonical, err := jcs.Transform(e.SignedFields())
	if err != nil {
		return "", fmt.Errorf("canonicalise the signed fields: %w", err)
	}
	hash, err := form.hash(canonical)
	if err != nil {
		return "", err
	}
	return signCompact(form.payload(hash), key)
}

// Verify checks the envelope's signature against key, and says in which form it was made.
// A key named in the signature itself is never used.
func Verify(e *ucri.Envelope, key *rsa.PublicKey) (Form, error) {
	report := Explain(e, key)
	return report.Form, report.Err
}

// Explain is Verify with its working shown.
func Explain(e *ucri.Envelope, key *rsa.PublicKey) Report {
	var report Report
	report.Form, report.Err = report.verify(e, key)
	return report
}

func (r *Report) verify(e *ucri.Envelope, key *rsa.PublicKey) (Form, error) {
	expected, err := r.hashContent(e)
	if err != nil {
		return "", fmt.Errorf("%w: the signed fields have no canonical form: %w", ErrMalformed, err)
	}
	if e.Signature == "" {
		return "", ErrMissing
	}
	token, err := parseCompact(e.Signature)
	if err != nil {
		return "", err
	}
	r.Header, r.Payload, r.SignedHash = string(token.header), token.payload, hashIn(token.payload)
	if err := token.verify(key); err != nil {
		return "", err
	}
	if form, ok := expected[string(token.payload)]; ok {
		return form, nil
	}
	if r.SignedHash == "" {
		return "", fmt.Errorf("%w: its payload is not a SHA3-256 hash, raw or in lower-case hex", ErrMalformed)
	}
	return "", ErrChanged
}

// hashContent fills in the steps that need no signature, and returns the JWS payloads that would match.
func (r *Report) hashContent(e *ucri.Envelope) (map[string]Form, error) {
	fields := e.SignedFields()
	r.SignedFields = string(fields)
	canonical, err := jcs.Transform(fields)
	if err != nil {
		return nil, err
	}
	r.Canonical = string(canonical)
	r.Hashes = make(map[Form]string)
	expected := make(map[string]Form)
	for _, form := range Forms() {
		hash, err := form.hash(canonical)
		if err != nil {
			return nil, err
		}
		r.Hashes[form] = fmt.Sprintf("%x", hash)
		expected[string(form.payload(hash))] = form
	}
	return expected, nil
}
