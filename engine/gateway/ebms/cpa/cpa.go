// Package cpa turns an ebXML Collaboration Protocol Agreement (CPA 2.0) into the settings of an ebMS partner.
//
// Read a file, let the user choose which of its Parties is us, show the Proposal that For makes, and give that to
// engine.Node.ImportAgreement if the user agrees.
package cpa

import (
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"time"

	"leitpult/engine/gateway/ebms/xmltree"
)

const (
	space          = "http://www.oasis-open.org/committees/ebxml-cppa/schema/cpp-cpa-2_0.xsd"
	signatureSpace = "http://www.w3.org/2000/09/xmldsig#"

	// MaxBytes is the size of the largest file.
	MaxBytes = xmltree.MaxBytes
)

// Agreement is a CPA file.
type Agreement struct {
	ID         string
	Start, End time.Time
	Parties    [2]Party
	proposed   bool // and not agreed yet
}

// Party is one side of an agreement.
type Party struct {
	Name, ID, IDType string
	info             *xmltree.Element
}

func (p Party) String() string { return p.Name + " (" + p.ID + ")" }

// Read reads a file. It does not check a signature on it: the user vouches for an agreement by importing it.
func Read(file []byte) (a Agreement, err error) {
	root, err := xmltree.Parse(file)
	if err != nil {
		return a, err
	}
	if !root.Is(space, "CollaborationProtocolAgreement") {
		return a, fmt.Errorf("this is no CPA of version 2.0: its root is <%.60s>", root.Local)
	}
	if a.ID = attr(root, "cpaid"); a.ID == "" {
		return a, errors.New("the agreement has no cpaid")
	}
	a.proposed = attr(child(root, "Status"), "value") == "proposed"
	if a.Start, err = readTime(root, "Start"); err != nil {
		return a, err
	}
	if a.End, err = readTime(root, "End"); err != nil {
		return a, err
	}
	parties := root.All(space, "PartyInfo")
	if len(parties) != len(a.Parties) {
		return a, fmt.Errorf("an agreement has two PartyInfo, and this has %d", len(parties))
	}
	for i, info := range parties {
		id := child(info, "PartyId")
		if id.Text() == "" {
			return a, fmt.Errorf("the party %q has no PartyId", attr(info, "partyName"))
		}
		a.Parties[i] = Party{Name: attr(info, "partyName"), ID: id.Text(), IDType: attr(id, "type"), info: info}
	}
	return a, nil
}

// Find returns the index of the one party with a name or PartyId.
func (a Agreement) Find(nameOrID string) (int, error) {
	is := func(p Party) bool { return p.ID == nameOrID || nameOrID != "" && strings.EqualFold(p.Name, nameOrID) }
	switch first, second := is(a.Parties[0]), is(a.Parties[1]); {
	case first == second:
		return 0, fmt.Errorf("name one of the two parties: %s or %s", a.Parties[0], a.Parties[1])
	case first:
		return 0, nil
	default:
		return 1, nil
	}
}

// child follows a path of elements, and returns nil where it ends early.
func child(e *xmltree.Element, path ...string) *xmltree.Element {
	for _, name := range path {
		e = e.First(space, name)
	}
	return e
}

func attr(e *xmltree.Element, name string) string { return strings.TrimSpace(e.Attr(space, name)) }

// lookup returns the party's element that a reference names.
func (p Party) lookup(element, idAttribute, id string) (*xmltree.Element, error) {
	for _, e := range p.info.All(space, element) {
		if attr(e, idAttribute) == id {
			return e, nil
		}
	}
	return nil, fmt.Errorf("%s has no %s with the %s %q", p, element, idAttribute, id)
}

// certificates returns the chain that a reference names, the party's own first, or none without a reference.
func (p Party) certificates(reference *xmltree.Element) (chain []*x509.Certificate, err error) {
	if reference == nil {
		return nil, nil
	}
	id := attr(reference, "certId")
	holder, err := p.lookup("Certificate", "certId", id)
	if err != nil {
		return nil, err
	}
	for _, data := range holder.First(signatureSpace, "KeyInfo").All(signatureSpace, "X509Data") {
		for _, encoded := range data.All(signatureSpace, "X509Certificate") {
			der, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(encoded.Text()), ""))
			if err != nil {
				return nil, fmt.Errorf("certificate %q: %w", id, err)
			}
			certificate, err := x509.ParseCertificate(der)
			if err != nil {
				return nil, fmt.Errorf("certificate %q: %w", id, err)
			}
			chain = append(chain, certificate)
		}
	}
	if len(chain) == 0 {
		return nil, fmt.Errorf("certificate %q has no X509Certificate", id)
	}
	return leafFirst(chain), nil
}

// leafFirst is needed because XML Signature leaves the order of a chain open.
func leafFirst(chain []*x509.Certificate) []*x509.Certificate {
	issuers := map[string]bool{}
	for _, c := range chain {
		if string(c.RawIssuer) != string(c.RawSubject) {
			issuers[string(c.RawIssuer)] = true
		}
	}
	for i, c := range chain {
		if !issuers[string(c.RawSubject)] {
			chain[0], chain[i] = c, chain[0]
			break
		}
	}
	return chain
}
