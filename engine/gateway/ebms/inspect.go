package ebms

import (
	"bytes"
	"cmp"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"
	"time"

	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/pki"
	"leitpult/engine/textfile"
)

// Finding is one line of an Inspection.
type Finding struct{ Label, Text string }

// Inspection explains a saved message.
type Inspection struct {
	Findings []Finding
	// Untrusted says that the signature is bad or by another than the partner, or that the partner's is missing.
	Untrusted bool
}

// Inspect reads a saved envelope, MIME message or HTTP message. Without the partner's certificates, the signature is checked
// against the one that it carries.
func Inspect(file []byte, partner []*x509.Certificate, now time.Time) (i Inspection, _ error) {
	saved, err := readSaved(file)
	if err != nil {
		return i, err
	}
	m, err := Open(saved)
	if fault, failed := errors.AsType[*Fault](err); failed {
		if !fault.Reported {
			return i, errors.New(fault.Reason)
		}
		i.add("fault", "%s: %s", fault.Code, fault.Reason)
		return i, nil
	}
	i.addresses(m)
	i.requests(m)
	i.reports(m)
	whole := strings.HasPrefix(saved.MediaType().Name, "multipart/")
	for _, p := range m.Payloads {
		if p.Missing {
			i.add("payload", "cid:%s, not in this file", p.ID)
		} else {
			i.add("payload", "cid:%s, %d bytes of %s", p.ID, len(p.Body), cmp.Or(p.ContentType, "no stated type"))
		}
	}
	i.signature(m, partner, now, whole)
	problems := []*Error{m.Flaw, m.expiry(now)}
	if whole {
		problems = append(problems, m.payloadProblem())
	}
	for _, problem := range problems {
		if problem != nil {
			i.add("problem", "%v", problem)
		}
	}
	return i, nil
}

// readSaved tells the three forms apart by how they begin.
func readSaved(file []byte) (entity.Entity, error) {
	head, _ := textfile.Decode(file[:min(len(file), 1024)])
	text := bytes.TrimLeft(file, "\ufeff \t\r\n")
	switch line, _, _ := bytes.Cut(text, []byte("\n")); {
	case bytes.HasPrefix(text, []byte("<")) || bytes.HasPrefix(bytes.TrimSpace(head), []byte("<")):
		return entity.Entity{Body: file}, nil
	case bytes.HasPrefix(line, []byte("--")): // a multipart without the header that names its boundary
		t := entity.MediaType{Name: "multipart/related", Params: map[string]string{"boundary": string(bytes.TrimSpace(line[2:]))}}
		return entity.Entity{Header: entity.Header{{Name: "Content-Type", Value: t.String()}}, Body: text}, nil
	default:
		return entity.ReadSaved(file)
	}
}

func (i *Inspection) add(label, format string, args ...any) {
	if text := fmt.Sprintf(format, args...); text != "" {
		i.Findings = append(i.Findings, Finding{label, text})
	}
}

func instant(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

func (i *Inspection) addresses(m *Received) {
	for _, f := range []Finding{
		{"from", m.From.String()}, {"to", m.To.String()}, {"agreement", m.CPAID}, {"conversation", m.Conversation},
		{"service", m.Service.String()}, {"action", m.Action}, {"message", m.ID}, {"refers to", m.RefTo},
		{"sent", instant(m.Timestamp)}, {"lives until", instant(m.TimeToLive)},
	} {
		i.add(f.Label, "%s", f.Text)
	}
}

func (a Actor) short() string {
	return strings.TrimPrefix(string(a), "urn:oasis:names:tc:ebxml-msg:actor:")
}

func (i *Inspection) requests(m *Received) {
	switch acknowledged := len(m.AckRequests) > 0; {
	case m.IsSignal():
	case acknowledged && m.EliminateDuplicates:
		i.add("delivery", "exactly once")
	case acknowledged:
		i.add("delivery", "at least once")
	case m.EliminateDuplicates:
		i.add("delivery", "at most once")
	default:
		i.add("delivery", "best effort")
	}
	for _, r := range m.AckRequests {
		kind := "an unsigned"
		if r.Signed {
			kind = "a signed"
		}
		i.add("asks for", "%s acknowledgment from %s", kind, r.Actor.short())
	}
	if m.SyncReply {
		i.add("asks for", "the answer on the same connection")
	}
	if m.StatusOf != "" {
		i.add("asks for", "the status of %s", m.StatusOf)
	}
	if m.Sequence != nil {
		i.add("order", "number %d in its conversation", m.Sequence.Number)
	}
}

func (i *Inspection) reports(m *Received) {
	for _, a := range m.Acknowledgments {
		i.add("acknowledges", "%s, received by %s at %s", a.RefTo, a.Actor.short(), instant(a.Received))
	}
	for _, e := range m.Errors {
		i.add("reports", "%v", &e)
	}
	if s := m.Status; s != nil {
		i.add("status", "%s", strings.TrimSpace(fmt.Sprintf("%s is %s %s", s.Of, s.State, instant(s.Received))))
	}
}

func (i *Inspection) signature(m *Received, partner []*x509.Certificate, now time.Time, whole bool) {
	trusted, verdict := partner, "verified"
	if claimed := m.ClaimedSigner(); len(partner) == 0 && claimed != nil {
		trusted, verdict = []*x509.Certificate{claimed}, "intact"
	}
	if !m.IsSigned() {
		i.add("signature", "none, so nothing shows who sent this")
		i.Untrusted = len(partner) > 0
		return
	}
	signed, err := m.Verify(xmlsig.Verifier{Certificates: trusted, AllowSHA1: true})
	switch {
	case len(trusted) == 0:
		err = errors.New("it carries no certificate, so the partner's is needed")
	case errors.Is(err, xmlsig.ErrOtherSigner) && len(partner) == 0:
		err = errors.New("it is not by the certificate that it carries")
	case err == nil && whole && len(signed.Absent) > 0:
		err = fmt.Errorf("cid:%s is signed, but not among the payloads", signed.Absent[0])
	}
	if i.Untrusted = err != nil; i.Untrusted {
		i.add("signature", "not verified: %v", err)
		return
	}
	i.add("signature", "%s, RSA with %s, by %s", verdict, signed.Hash, signed.By.Subject)
	if len(partner) == 0 {
		i.add("warning", "that certificate came with the message and proves no sender")
	}
	if err := pki.CheckValidity(signed.By, now); err != nil {
		i.add("warning", "%v", err)
	}
	for _, id := range signed.Absent {
		i.add("warning", "the signature also covers cid:%s, which was not checked", id)
	}
	for _, a := range m.Acknowledgments {
		if !signed.Covers(a.element) {
			i.add("warning", "the signature does not cover the acknowledgment by %s", a.Actor.short())
		}
	}
}
