package as2

import (
	"bytes"
	"compress/zlib"
	"crypto/x509"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/smallstep/pkcs7"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/pki"
	"leitpult/engine/ucri"
)

// MaxDecompressed is how large a message may become.
const MaxDecompressed = gateway.MaxWire

// RFC 3274.
const (
	compressedDataOID = "1.2.840.113549.1.9.16.1.9"
	zlibOID           = "1.2.840.113549.1.9.16.3.8"
)

// Keyring is what messages are opened with.
type Keyring struct {
	Own    []gateway.Credentials // a key without a certificate is tried for each recipient
	Theirs []*x509.Certificate
	// AnySigner takes the certificate inside a signature while Theirs is empty. That shows integrity, but no sender.
	AnySigner    bool
	Legacy       bool      // SHA-1 signatures and 3DES are taken
	ValidAt      time.Time // when the signer's certificate must be valid; zero for no check
	MustBeSigned bool
	Decrypted    []byte // what Decrypt gave where the keys are; it stands in for Own
}

// LayerKind is one way to wrap an entity.
type LayerKind string

// The kinds.
const (
	Encrypted  LayerKind = "encrypted"
	Signed     LayerKind = "signed"
	Compressed LayerKind = "compressed"
)

// Layer is one wrapping of a message.
type Layer struct {
	Kind      LayerKind
	Algorithm string
}

func (l Layer) String() string { return strings.TrimSpace(string(l.Kind) + " " + l.Algorithm) }

// Message is a message or an MDN, opened as far as that worked.
type Message struct {
	Layers []Layer       // from the outside in
	Entity entity.Entity // the innermost that was reached
	Signer *x509.Certificate
	Digest Digest // of the signature

	digested []byte // RFC 4130, section 7.3.1
}

// MIC returns the message's integrity check in base64.
func (m *Message) MIC(d Digest) string { return d.mic(m.digested) }

// Has reports whether the message has a layer.
func (m *Message) Has(kind LayerKind) bool {
	return slices.ContainsFunc(m.Layers, func(l Layer) bool { return l.Kind == kind })
}

// IsMDN reports whether it is a receipt.
func (m *Message) IsMDN() bool { return m.Entity.MediaType().Name == "multipart/report" }

// Open takes the layers off the entity of an HTTP message. After a fault, nothing in the Message is to be believed.
func Open(e entity.Entity, k Keyring) (m *Message, fault *Fault) {
	m = &Message{Entity: e, digested: e.Body}
	for fault == nil { // each kind of layer is taken once at most
		switch m.Entity.MediaType().Name {
		case "multipart/signed":
			fault = m.verify(k)
		case "application/pkcs7-mime", "application/x-pkcs7-mime":
			fault = m.openCMS(k)
		default:
			return m, nil
		}
	}
	return m, fault
}

func (m *Message) verify(k Keyring) (fault *Fault) {
	if m.Has(Signed) {
		return faultf(UnexpectedError, "the message is signed twice")
	}
	m.Layers = append(m.Layers, Layer{Kind: Signed})
	parts, err := m.Entity.Parts()
	if err == nil && len(parts) != 2 {
		err = fmt.Errorf("it has %d parts in place of 2", len(parts))
	}
	if err != nil {
		return faultf(IntegrityCheckFailed, "the signed entity cannot be read: %v", err)
	}
	m.Entity, m.digested = parts[0], parts[0].Raw
	s, err := parseSignature(parts[1])
	if err != nil {
		return faultf(IntegrityCheckFailed, "the signature cannot be read: %v", err)
	}
	m.Digest, m.Layers[len(m.Layers)-1].Algorithm = s.digest, string(s.digest)
	switch {
	case s.digest == "":
		return faultf(InsufficientSecurity, "the signature's digest is not SHA-256, SHA-384 or SHA-512")
	case s.digest == SHA1 && !k.Legacy:
		return faultf(InsufficientSecurity, "SHA-1 signatures are not agreed")
	case len(k.Theirs) == 0 && k.AnySigner:
		k.Theirs = s.carried
	}
	if m.Signer, fault = s.verify(m.digested, k.Theirs); fault != nil {
		return fault
	}
	if err := pki.CheckValidity(m.Signer, k.ValidAt); err != nil && !k.ValidAt.IsZero() {
		return faultf(AuthenticationFailed, "%v", err)
	}
	return nil
}

// openCMS goes by the CMS type, since smime-type may be absent.
func (m *Message) openCMS(k Keyring) *Fault {
	ber, err := m.Entity.Content()
	var info value
	if err == nil {
		info, err = parseBER(ber)
	}
	switch kind := info.at(0).oid(); {
	case err != nil && strings.EqualFold(m.Entity.MediaType().Params["smime-type"], "compressed-data"):
		return faultf(DecompressionFailed, "the compressed data cannot be read: %v", err)
	case err != nil:
		return undecryptable()
	case kind.Equal(pkcs7.OIDEnvelopedData) && len(m.Layers) == 0:
		return m.decrypt(info, k)
	case kind.String() == compressedDataOID && !m.Has(Compressed):
		return m.decompress(info)
	default:
		return faultf(UnexpectedError, "the CMS type %.60s is not supported, or not at this place", kind)
	}
}

func (m *Message) decrypt(info value, k Keyring) *Fault {
	algorithm := info.at(1, 0, 2, 1, 0).oid()
	cipher, keySize := cipherWithOID(algorithm)
	m.Layers = append(m.Layers, Layer{Encrypted, string(cipher)})
	switch {
	case cipher == "":
		return faultf(DecryptionFailed, "the cipher %.60s is not supported; use AES-256-CBC or AES-128-CBC", algorithm)
	case cipher == TripleDES && !k.Legacy:
		return faultf(InsufficientSecurity, "3DES is not agreed")
	}
	plain, ok := k.Decrypted, k.Decrypted != nil
	if !ok {
		plain, ok = k.decrypt(info, keySize)
	}
	if !ok {
		return undecryptable()
	}
	if isEntity := m.enter(plain); !isEntity && k.MustBeSigned { // a wrong key can give valid padding by chance
		return undecryptable()
	}
	return nil
}

func (m *Message) decompress(info value) *Fault {
	m.Layers = append(m.Layers, Layer{Kind: Compressed})
	if info.at(1, 0, 1, 0).oid().String() != zlibOID {
		return faultf(DecompressionFailed, "the compression is not zlib")
	}
	var plain []byte
	stream, err := zlib.NewReader(bytes.NewReader(info.at(1, 0, 2, 1, 0).octets()))
	if err == nil {
		plain, err = io.ReadAll(io.LimitReader(stream, MaxDecompressed+1))
	}
	switch {
	case err != nil:
		return faultf(DecompressionFailed, "the compressed data cannot be read: %v", err)
	case len(plain) > MaxDecompressed:
		return faultf(DecompressionFailed, "the message is larger than %d MiB when decompressed", MaxDecompressed>>20)
	}
	m.enter(plain)
	return nil
}

// enter moves on to what a layer held: an entity or, from some products, the bare document.
func (m *Message) enter(plain []byte) (isEntity bool) {
	if !m.Has(Signed) {
		m.digested = plain
	}
	inner, err := entity.Parse(plain)
	// EDIFACT's "UNA:+.? '" reads as a header line too.
	isEntity = err == nil && slices.ContainsFunc(inner.Header, func(f entity.Field) bool { return strings.HasPrefix(strings.ToLower(f.Name), "content-") })
	if !isEntity {
		inner = entity.Entity{Header: entity.Header{{Name: "Content-Disposition", Value: m.Entity.Header.Get("Content-Disposition")}}, Body: plain}
	}
	m.Entity = inner
	return isEntity
}

// Documents returns the payload, or each attachment if it is a multipart/related (RFC 6362).
func (m *Message) Documents() (documents []gateway.Document, err error) {
	parts := []entity.Entity{m.Entity}
	if m.Entity.MediaType().Name == "multipart/related" {
		if parts, err = m.Entity.Parts(); err != nil {
			return nil, err
		}
	}
	for _, part := range parts {
		media := part.MediaType()
		d := gateway.Document{ContentType: media.Name, Name: part.FileName()}
		if d.Body, err = part.Content(); err != nil {
			return nil, err
		}
		if name, given := media.Params[typeParameter]; given {
			if d.Type, err = ucri.ParseMessageType(name); err != nil {
				return nil, fmt.Errorf("%s: %w", typeParameter, err)
			}
		}
		documents = append(documents, d)
	}
	return documents, nil
}
