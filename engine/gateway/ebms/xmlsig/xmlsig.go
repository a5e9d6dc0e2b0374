// Package xmlsig makes and checks the one kind of XML signature that ebMS 2.0 uses: in the SOAP header, over the whole
// envelope but for what an intermediary may change, and over each payload. It needs no XPath engine, fetches nothing, and
// never takes a key from the message. It is safe for concurrent use.
package xmlsig

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	_ "crypto/sha1" //nolint:gosec // read only where a partner's settings allow
	_ "crypto/sha256"
	_ "crypto/sha512"
	"crypto/x509"
	"encoding/base64"
	"fmt"

	"leitpult/engine/gateway/ebms/xmltree"
)

// The namespaces and actors that a signature has to do with.
const (
	Space        = "http://www.w3.org/2000/09/xmldsig#"
	SOAPSpace    = "http://schemas.xmlsoap.org/soap/envelope/"
	ActorNextMSH = "urn:oasis:names:tc:ebxml-msg:actor:nextMSH"
	ActorNext    = "http://schemas.xmlsoap.org/soap/actor/next"
)

const (
	envelopedTransform = Space + "enveloped-signature"
	xpathTransform     = "http://www.w3.org/TR/1999/REC-xpath-19991116"
	inclusiveForm      = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
	exclusiveForm      = "http://www.w3.org/2001/10/xml-exc-c14n#"

	hopFilter = `not(ancestor-or-self::node()[@%[1]s:actor="` + ActorNextMSH + `"] | ancestor-or-self::node()[@%[1]s:actor="` + ActorNext + `"])`
)

type algorithm struct {
	hash              crypto.Hash
	signature, digest string
}

// algorithms returns those that are known, ours first.
func algorithms() []algorithm {
	const more, enc = "http://www.w3.org/2001/04/xmldsig-more#", "http://www.w3.org/2001/04/xmlenc#"
	return []algorithm{
		{crypto.SHA256, more + "rsa-sha256", enc + "sha256"},
		{crypto.SHA384, more + "rsa-sha384", more + "sha384"},
		{crypto.SHA512, more + "rsa-sha512", enc + "sha512"},
		{crypto.SHA1, Space + "rsa-sha1", Space + "sha1"},
	}
}

func sum(hash crypto.Hash, content []byte) []byte {
	h := hash.New()
	h.Write(content)
	return h.Sum(nil)
}

// Payload is a MIME part with its transfer encoding undone.
type Payload struct {
	ID   string // the Content-ID, without brackets
	Body []byte
}

func ds(local string) xmltree.Name { return xmltree.Name{Space: Space, Prefix: "ds", Local: local} }

func plain(local string) xmltree.Name { return xmltree.Name{Local: local} }

// ForHop reports whether an element is for the next hop alone, which may remove it or add its own.
func ForHop(e *xmltree.Element) bool {
	actor := e.Attr(SOAPSpace, "actor")
	return actor == ActorNextMSH || actor == ActorNext
}

// Signer is a key with its certificate.
type Signer struct {
	Key         *rsa.PrivateKey
	Certificate *x509.Certificate
	// CoverHops leaves out the XPath transform, as a signed acknowledgment to the next MSH must.
	CoverHops bool
}

// Sign adds an RSA-SHA256 signature to a finished envelope's header.
func (s Signer) Sign(envelope *xmltree.Element, payloads []Payload) error {
	ours := algorithms()[0]
	signature := envelope.First(SOAPSpace, "Header").Add(ds("Signature"))
	info := signature.Add(ds("SignedInfo"))
	info.Add(ds("CanonicalizationMethod")).With(plain("Algorithm"), inclusiveForm)
	info.Add(ds("SignatureMethod")).With(plain("Algorithm"), ours.signature)
	addReferences(info, envelope, signature, payloads, !s.CoverHops)
	value, err := rsa.SignPKCS1v15(rand.Reader, s.Key, ours.hash, sum(ours.hash, xmltree.Canonicalisation{}.Of(info)))
	if err != nil {
		return fmt.Errorf("sign the envelope: %w", err)
	}
	signature.Add(ds("SignatureValue")).WithText(base64.StdEncoding.EncodeToString(value))
	signature.Add(ds("KeyInfo")).Add(ds("X509Data")).Add(ds("X509Certificate")).WithText(base64.StdEncoding.EncodeToString(s.Certificate.Raw))
	return nil
}

// AddReferences puts into an acknowledgment the references of the message that it is for: copies of its signature's or,
// if it has none, fresh ones.
func AddReferences(acknowledgment, envelope *xmltree.Element, payloads []Payload) {
	signature := Find(envelope)
	if signature == nil {
		addReferences(acknowledgment, envelope, nil, payloads, true)
	}
	for _, reference := range signature.First(Space, "SignedInfo").All(Space, "Reference") {
		acknowledgment.AddCopy(reference)
	}
}

func addReferences(to, envelope, signature *xmltree.Element, payloads []Payload, filtered bool) {
	ours := algorithms()[0]
	finish := func(reference *xmltree.Element, content []byte) {
		reference.Add(ds("DigestMethod")).With(plain("Algorithm"), ours.digest)
		reference.Add(ds("DigestValue")).WithText(base64.StdEncoding.EncodeToString(sum(ours.hash, content)))
	}
	whole := to.Add(ds("Reference")).With(plain("URI"), "")
	transforms := whole.Add(ds("Transforms"))
	add := func(algorithm string) *xmltree.Element {
		return transforms.Add(ds("Transform")).With(plain("Algorithm"), algorithm)
	}
	if add(envelopedTransform); filtered {
		filter := add(xpathTransform).Add(ds("XPath")).WithText(fmt.Sprintf(hopFilter, "SOAP"))
		filter.Bindings = append(filter.Bindings, xmltree.Binding{Prefix: "SOAP", Space: SOAPSpace})
	}
	add(inclusiveForm)
	finish(whole, xmltree.Canonicalisation{Omit: func(e *xmltree.Element) bool { return e == signature || filtered && ForHop(e) }}.Of(envelope))
	for _, p := range payloads {
		finish(to.Add(ds("Reference")).With(plain("URI"), "cid:"+p.ID), p.Body)
	}
}

// Find returns the sender's signature, which is the header's first, or nil.
func Find(envelope *xmltree.Element) *xmltree.Element {
	return envelope.First(SOAPSpace, "Header").First(Space, "Signature")
}
