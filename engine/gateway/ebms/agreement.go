package ebms

import (
	"cmp"
	"crypto/x509"
	"errors"
	"slices"
	"strings"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/pki"
	"leitpult/engine/ucri"
)

// Action is a service and action that is agreed, with the messages that travel under it.
type Action struct {
	Service       Name
	Name          string
	Send, Receive bool
	Role, OwnRole string
	Type          ucri.MessageType // zero for all that no other action names
}

// Agreement is what was agreed with one partner, and that partner's gateway.Codec. It must not be copied.
type Agreement struct {
	CPAID                 string
	Party, OwnParty       Name
	ValidFrom, ValidUntil time.Time // either may be zero
	Actions               []Action

	Own    gateway.Credentials
	Theirs []*x509.Certificate // all are believed
	Signed bool                // both sides sign
	Legacy bool                // SHA-1 signatures are taken

	// What we ask for. The partner may ask for another reliability with each message.
	Receipt             gateway.Proof // NoReceipt, UnsignedReceipt or SignedReceipt
	AckActor            Actor
	EliminateDuplicates bool
	SyncReply           bool
	Ordered             bool
	Retries             int // negative for no limit
	RetryInterval       time.Duration

	Now func() time.Time

	pings pings
}

// Pacing implements gateway.Codec.
func (a *Agreement) Pacing() gateway.Pacing {
	return gateway.Pacing{ResendAfter: a.RetryInterval, Resends: a.Retries, InOrder: a.Ordered}
}

// address returns a new message to the partner.
func (a *Agreement) address(service Name, action, conversation string, now time.Time) Message {
	return Message{
		From: Party{IDs: []Name{a.OwnParty}}, To: Party{IDs: []Name{a.Party}}, CPAID: a.CPAID, Conversation: conversation,
		Service: service, Action: action, ID: newID(), Timestamp: now,
	}
}

// signal returns an answer to m, with its parties' places changed.
func (m *Message) signal(action string, now time.Time) Message {
	return Message{
		From: m.To, To: m.From, CPAID: m.CPAID, Conversation: cmp.Or(m.Conversation, m.ID),
		Service: Name{Value: SignalService}, Action: action, ID: newID(), Timestamp: now, RefTo: m.ID,
	}
}

func (a *Agreement) signer(asked bool) *gateway.Credentials {
	if a.Signed || asked {
		return &a.Own
	}
	return nil
}

func (a *Agreement) isPartner(p Party) bool { return slices.Contains(p.IDs, a.Party) }

// checkSignature returns what the partner's signature covers. That is nil if there is none, or no certificate to check it by.
func (a *Agreement) checkSignature(m *Received) (*xmlsig.Signed, *Error) {
	if !m.IsSigned() || len(a.Theirs) == 0 {
		return nil, nil
	}
	signed, err := m.Verify(xmlsig.Verifier{Certificates: a.Theirs, AllowSHA1: a.Legacy})
	if now := a.Now(); err == nil { // a renewed certificate may have the key of the one before
		valid := func(c *x509.Certificate) bool {
			return slices.Equal(c.RawSubjectPublicKeyInfo, signed.By.RawSubjectPublicKeyInfo) && pki.CheckValidity(c, now) == nil
		}
		if !slices.ContainsFunc(a.Theirs, valid) {
			err = pki.CheckValidity(signed.By, now)
		}
	}
	switch {
	case errors.Is(err, xmlsig.ErrUnsupported):
		return nil, errorf(NotSupported, "%v", err)
	case err != nil:
		return nil, errorf(SecurityFailure, "%v", err)
	case len(signed.Absent) > 0:
		return nil, &Error{Code: MimeProblem, Location: "cid:" + ucri.Shorten(signed.Absent[0], maxValue), Description: "it is signed, but not among the payloads"}
	default:
		return &signed, nil
	}
}

// checkAddress finds what tells a message from one that the partner sends us under this agreement.
func (a *Agreement) checkAddress(m *Message) *Error {
	switch {
	case m.CPAID != a.CPAID:
		return errorf(ValueNotRecognized, "the CPAId %q is unknown", m.CPAID)
	case !a.isPartner(m.From):
		return errorf(Inconsistent, "%s is not the other party of this agreement", m.From)
	case !slices.Contains(m.To.IDs, a.OwnParty):
		return errorf(NotSupported, "the message is for %s, and this handler forwards nothing", m.To)
	default:
		return nil
	}
}

func (a *Agreement) checkValidity(now time.Time) *Error {
	switch {
	case now.Before(a.ValidFrom):
		return errorf(Inconsistent, "the agreement is not in force before %s", a.ValidFrom.Format(time.RFC3339))
	case !a.ValidUntil.IsZero() && now.After(a.ValidUntil):
		return errorf(Inconsistent, "the agreement ended at %s", a.ValidUntil.Format(time.RFC3339))
	default:
		return nil
	}
}

// actionFor returns the action under which a type is sent.
func (a *Agreement) actionFor(t ucri.MessageType) (_ Action, agreed bool) {
	for _, wanted := range []ucri.MessageType{t, {}} {
		if at := slices.IndexFunc(a.Actions, func(c Action) bool { return c.Send && c.Type == wanted }); at >= 0 {
			return a.Actions[at], true
		}
	}
	return Action{}, false
}

// actionOf returns the action under which a business message comes.
func (a *Agreement) actionOf(m *Message) (Action, *Error) {
	problem := errorf(ValueNotRecognized, "the action %q of the service %s is not agreed", m.Action, m.Service)
	fits := func(given, agreed string) bool { return given == "" || agreed == "" || given == agreed }
	for _, c := range a.Actions {
		switch {
		case !c.Receive || c.Service != m.Service || c.Name != m.Action:
		case fits(m.From.Role, c.Role) && fits(m.To.Role, c.OwnRole):
			return c, nil
		default:
			problem = errorf(Inconsistent, "the agreed roles for %q are from %q to %q", c.Name, c.Role, c.OwnRole)
		}
	}
	return Action{}, problem
}

// documents gives the action's type to the payloads that say they are JSON or, if none does, to the first.
func (c Action) documents(payloads []Payload) (all []gateway.Document) {
	isJSON := func(p Payload) bool { return strings.Contains(p.ContentType, "json") }
	for i, p := range payloads {
		d := gateway.Document{ContentType: p.ContentType, Name: p.Name, Body: p.Body}
		if isJSON(p) || i == 0 && !slices.ContainsFunc(payloads, isJSON) {
			d.Type = c.Type
		}
		all = append(all, d)
	}
	return all
}
