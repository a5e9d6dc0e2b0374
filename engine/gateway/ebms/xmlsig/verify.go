package xmlsig

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"leitpult/engine/gateway/ebms/xmltree"
)

// The ways in which Verify fails.
var (
	ErrUnsigned    = errors.New("the envelope is not signed")
	ErrMalformed   = errors.New("the signature is malformed")
	ErrUnsupported = errors.New("the signature uses something that is not supported")
	ErrOtherSigner = errors.New("the signature is not by the partner's certificate")
	ErrChanged     = errors.New("the content has changed since it was signed")
)

const maxReferences = 300

// Digest is what one ds:Reference says.
type Digest struct {
	URI   string
	Hash  crypto.Hash
	Value []byte
}

// Verifier checks signatures against a partner's certificates.
type Verifier struct {
	Certificates []*x509.Certificate
	AllowSHA1    bool
}

// Signed is what a good signature covers.
type Signed struct {
	By       *x509.Certificate
	Hash     crypto.Hash
	Payloads []string // the ids of those that were checked
	Absent   []string // the ids of those that it names, but that were not given

	omits func(*xmltree.Element) bool
}

// Covers reports whether an element was digested. Anybody can add one that was not without breaking the signature.
func (s Signed) Covers(e *xmltree.Element) bool {
	for ; e != nil; e = e.Parent {
		if s.omits(e) {
			return false
		}
	}
	return true
}

// CoversAll reports whether an element was digested with all that is in it.
func (s Signed) CoversAll(e *xmltree.Element) bool {
	return s.Covers(e) && !slices.ContainsFunc(e.Children(), func(child *xmltree.Element) bool { return !s.CoversAll(child) })
}

// Verify checks the sender's signature over an envelope and the payloads. The caller must see to it that nothing is Absent,
// and that each payload that it uses is among Payloads.
func (v Verifier) Verify(envelope *xmltree.Element, payloads []Payload) (s Signed, err error) {
	signature := Find(envelope)
	if signature == nil {
		return s, ErrUnsigned
	}
	infos := signature.All(Space, "SignedInfo")
	if len(infos) != 1 {
		return s, fmt.Errorf("%w: it must have one SignedInfo", ErrMalformed)
	}
	if s.By, s.Hash, err = v.signerOf(infos[0], signature.First(Space, "SignatureValue")); err != nil {
		return s, err
	}
	digests, err := ReadDigests(infos[0])
	if err != nil {
		return s, err
	}
	for i, reference := range infos[0].All(Space, "Reference") {
		if err := v.check(&s, reference, digests[i], envelope, payloads); err != nil {
			return s, err
		}
	}
	if s.omits == nil {
		return s, fmt.Errorf("%w: it does not cover the envelope", ErrMalformed)
	}
	if !s.Covers(envelope.First(SOAPSpace, "Header")) || !s.Covers(envelope.First(SOAPSpace, "Body")) {
		return s, fmt.Errorf("%w: an actor takes the whole header or body out of it", ErrMalformed)
	}
	return s, nil
}

func (v Verifier) signerOf(info, value *xmltree.Element) (*x509.Certificate, crypto.Hash, error) {
	form, err := canonicalisationOf(info.First(Space, "CanonicalizationMethod"))
	if err != nil {
		return nil, 0, err
	}
	method := info.First(Space, "SignatureMethod").Attr("", "Algorithm")
	at := slices.IndexFunc(algorithms(), func(a algorithm) bool { return a.signature == method })
	if at < 0 || algorithms()[at].hash == crypto.SHA1 && !v.AllowSHA1 {
		return nil, 0, fmt.Errorf("%w: %.100s", ErrUnsupported, method)
	}
	signature, err := decode(value)
	if err != nil {
		return nil, 0, err
	}
	hash := algorithms()[at].hash
	digest := sum(hash, form.Of(info))
	for _, certificate := range v.Certificates {
		if key, isRSA := certificate.PublicKey.(*rsa.PublicKey); isRSA && rsa.VerifyPKCS1v15(key, hash, digest, signature) == nil {
			return certificate, hash, nil
		}
	}
	return nil, hash, ErrOtherSigner
}

func (v Verifier) check(s *Signed, reference *xmltree.Element, want Digest, envelope *xmltree.Element, payloads []Payload) error {
	transforms := reference.First(Space, "Transforms").Children()
	id, isPayload := strings.CutPrefix(want.URI, "cid:")
	var content []byte
	switch {
	case want.Hash == crypto.SHA1 && !v.AllowSHA1:
		return fmt.Errorf("%w: SHA-1", ErrUnsupported)
	case want.URI == "" && s.omits == nil:
		form, err := envelopeForm(transforms, Find(envelope))
		if err != nil {
			return err
		}
		s.omits, content = form.Omit, form.Of(envelope)
	case isPayload && len(transforms) == 0:
		unescaped, _ := url.PathUnescape(id)
		at := slices.IndexFunc(payloads, func(p Payload) bool { return p.ID == id || p.ID == unescaped && p.ID != "" })
		if at < 0 {
			s.Absent = append(s.Absent, id)
			return nil
		}
		s.Payloads, content = append(s.Payloads, payloads[at].ID), payloads[at].Body
	default:
		return fmt.Errorf("%w: the reference to %.100q, or its transforms", ErrUnsupported, want.URI)
	}
	if !bytes.Equal(sum(want.Hash, content), want.Value) {
		return fmt.Errorf("%w: %.100s", ErrChanged, map[bool]string{false: "the envelope", true: want.URI}[isPayload])
	}
	return nil
}

// envelopeForm reads the transforms: the signature's removal, optionally the standard's one XPath, optionally a canonical form.
func envelopeForm(transforms []*xmltree.Element, signature *xmltree.Element) (form xmltree.Canonicalisation, err error) {
	var enveloped, filtered bool
	for i, transform := range transforms {
		switch algorithm := transform.Attr("", "Algorithm"); {
		case algorithm == envelopedTransform:
			enveloped = true
		case algorithm == xpathTransform && isHopFilter(transform.First(Space, "XPath")):
			filtered = true
		case i == len(transforms)-1:
			if form, err = canonicalisationOf(transform); err != nil {
				return form, err
			}
		default:
			return form, fmt.Errorf("%w: the transform %.100s", ErrUnsupported, algorithm)
		}
	}
	if !enveloped {
		return form, fmt.Errorf("%w: the enveloped-signature transform is missing", ErrMalformed)
	}
	form.Omit = func(e *xmltree.Element) bool { return e == signature || filtered && ForHop(e) }
	return form, nil
}

// isHopFilter takes any prefix, white space and kind of quotes.
func isHopFilter(xpath *xmltree.Element) bool {
	compact := func(text string) string { return strings.ReplaceAll(strings.Join(strings.Fields(text), ""), "'", `"`) }
	expression := compact(xpath.Text())
	_, rest, _ := strings.Cut(expression, "[@")
	prefix, _, _ := strings.Cut(rest, ":")
	space, _ := xpath.Resolve(prefix)
	return prefix != "" && space == SOAPSpace && expression == compact(fmt.Sprintf(hopFilter, prefix))
}

func canonicalisationOf(method *xmltree.Element) (form xmltree.Canonicalisation, err error) {
	switch algorithm := method.Attr("", "Algorithm"); algorithm {
	case inclusiveForm:
	case exclusiveForm:
		form.Exclusive = true
		for prefix := range strings.FieldsSeq(method.First(exclusiveForm, "InclusiveNamespaces").Attr("", "PrefixList")) {
			form.InclusivePrefixes = append(form.InclusivePrefixes, strings.TrimPrefix(prefix, "#default"))
		}
		if len(form.InclusivePrefixes) > xmltree.MaxAttributes {
			err = fmt.Errorf("%w: so many prefixes", ErrUnsupported)
		}
	default:
		err = fmt.Errorf("%w: %.100s", ErrUnsupported, algorithm)
	}
	return form, err
}

// ReadDigests returns what the ds:Reference children of a SignedInfo or an acknowledgment say.
func ReadDigests(parent *xmltree.Element) (digests []Digest, err error) {
	for _, reference := range parent.All(Space, "Reference") {
		method := reference.First(Space, "DigestMethod").Attr("", "Algorithm")
		at := slices.IndexFunc(algorithms(), func(a algorithm) bool { return a.digest == method })
		uri, hasURI := reference.LookupAttr("", "URI")
		if at < 0 || !hasURI || len(digests) == maxReferences {
			return nil, fmt.Errorf("%w: a reference without a URI, with the digest %.100q, or past %d of them", ErrUnsupported, method, maxReferences)
		}
		d := Digest{URI: uri, Hash: algorithms()[at].hash}
		if d.Value, err = decode(reference.First(Space, "DigestValue")); err != nil {
			return nil, err
		}
		digests = append(digests, d)
	}
	return digests, nil
}

// SameDigests reports whether two lists say the same, in any order.
func SameDigests(a, b []Digest) bool {
	within := func(some, all []Digest) bool {
		return !slices.ContainsFunc(some, func(d Digest) bool {
			return !slices.ContainsFunc(all, func(o Digest) bool { return o.URI == d.URI && o.Hash == d.Hash && bytes.Equal(o.Value, d.Value) })
		})
	}
	return len(a) == len(b) && within(a, b) && within(b, a)
}

// Claimed returns the certificate that a signature carries, or nil. It proves nothing, and is for showing only.
func Claimed(envelope *xmltree.Element) *x509.Certificate {
	der, _ := decode(Find(envelope).First(Space, "KeyInfo").First(Space, "X509Data").First(Space, "X509Certificate"))
	certificate, _ := x509.ParseCertificate(der)
	return certificate
}

func decode(e *xmltree.Element) ([]byte, error) {
	value, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(e.Text()), ""))
	if err != nil || len(value) == 0 {
		return nil, fmt.Errorf("%w: a value is missing or not base64", ErrMalformed)
	}
	return value, nil
}
