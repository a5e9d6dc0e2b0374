package ebms

import (
	"errors"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms/xmlsig"
)

// memo is what a parcel's acknowledgment is judged by, since the settings may have changed when that comes.
type memo struct {
	Request *AckRequest
	// Digests has those of each form in which the message went out. The partner acknowledges the first that reached it.
	Digests [][]xmlsig.Digest
}

// Pack implements gateway.Codec. The time to live ends with the message's timeout, so that nothing arrives which its
// sender has been told did not.
func (a *Agreement) Pack(o gateway.Order) (parcel gateway.Parcel, err error) {
	action, agreed := a.actionFor(o.About)
	if !agreed {
		return parcel, gateway.Refusal("no ebMS action is agreed for %s", o.About)
	}
	if problem := a.checkValidity(o.Now); problem != nil {
		return parcel, gateway.Refusal("%s", problem.Description)
	}
	m := a.address(action.Service, action.Name, o.Conversation, o.Now)
	m.From.Role, m.To.Role = action.OwnRole, action.Role
	m.TimeToLive, m.EliminateDuplicates, m.SyncReply = o.Expires, a.EliminateDuplicates, a.SyncReply
	var kept memo
	if o.Earlier != nil { // under its id, but with a new time to live
		m.ID, kept.Digests = o.Earlier.ID, memoOf(*o.Earlier).Digests
	}
	m.Payloads = []Payload{{ID: "payload-" + m.ID, ContentType: o.ContentType, Name: o.Name, Body: o.Body}}
	if a.Receipt != gateway.NoReceipt {
		m.AckRequests = []AckRequest{{Actor: a.AckActor, Signed: a.Receipt == gateway.SignedReceipt}}
		kept.Request = &m.AckRequests[0]
	}
	if a.Ordered {
		m.Sequence = &Sequence{Number: o.Number % (maxSequence + 1), Reset: o.Number == 0}
		if a.AckActor != ToPartyMSH { // order needs the end-to-end one too
			kept.Request = &AckRequest{Actor: ToPartyMSH, Signed: a.Receipt == gateway.SignedReceipt}
			m.AckRequests = append(m.AckRequests, *kept.Request)
		}
	}
	parcel.ID = m.ID
	if parcel.Wire, err = m.Write(a.signer(false)); err != nil {
		return parcel, err
	}
	parcel.Memo, err = kept.with(parcel.Wire)
	return parcel, err
}

func (k memo) with(w gateway.Wire) ([]byte, error) {
	sent, err := openWire(w)
	if err != nil {
		return nil, gateway.Refusal("%v", err)
	}
	digests, err := sent.digests()
	if err != nil {
		return nil, err
	}
	k.Digests = append(k.Digests, digests)
	return json.Marshal(k)
}

// memoOf asks for the strictest, which nothing can match, if the memo is damaged.
func memoOf(p gateway.Parcel) (k memo) {
	if json.Unmarshal(p.Memo, &k) != nil {
		return memo{Request: &AckRequest{Actor: ToPartyMSH, Signed: true}}
	}
	return k
}

// Judge implements gateway.Codec. HTTP 2xx is no acknowledgment.
func (a *Agreement) Judge(sent gateway.Parcel, status int, answer gateway.Wire) gateway.Receipt {
	receipt := gateway.Receipt{Stage: gateway.Awaiting}
	m, err := openWire(answer)
	if err == nil {
		if receipt = judge(sent, a.weigh(m, answer)); receipt.Stage != gateway.Awaiting {
			return receipt
		}
	}
	switch fault, _ := errors.AsType[*Fault](err); {
	case fault != nil && fault.Reported:
		receipt = gateway.Receipt{Stage: gateway.Refused, Detail: fault.Error(), Wire: answer}
		if !slices.Contains([]string{faultClient, faultVersion, faultMustUnderstand}, fault.Code) {
			receipt.Stage = gateway.Unsent
		}
	case status/100 != 2:
		receipt = gateway.JudgeStatus(status)
		receipt.Wire = answer
	case memoOf(sent).Request != nil:
	case err == nil && m.Failed(): // it cannot be believed, but neither can the 2xx
		receipt.Stage = gateway.Refused
	default:
		receipt = gateway.Receipt{Stage: gateway.Delivered, Proof: gateway.NoReceipt}
	}
	return receipt
}

// report is a message of the partner's that says something about ours.
type report struct {
	*Received
	wire   gateway.Wire
	signed *xmlsig.Signed // nil unless by the partner
	doubt  *Error         // why it cannot be believed
	// bySignatureAlone is set if the connection on which it came does not show the partner.
	bySignatureAlone bool
}

func (a *Agreement) weigh(m *Received, wire gateway.Wire) report {
	r := report{Received: m, wire: wire}
	if r.doubt = a.checkAddress(&m.Message); r.doubt == nil {
		r.signed, r.doubt = a.checkSignature(m)
	}
	return r
}

// subjects returns the ids of the messages that it speaks of.
func (r report) subjects() (ids []string) {
	if len(r.Errors) > 0 && r.RefTo != "" {
		ids = append(ids, r.RefTo)
	}
	for _, ack := range r.Acknowledgments {
		ids = append(ids, ack.RefTo)
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// judge reads a report. One that does not settle the parcel leaves it Awaiting.
func judge(sent gateway.Parcel, r report) gateway.Receipt {
	receipt := gateway.Receipt{Stage: gateway.Awaiting, Wire: r.wire}
	if r.RefTo == sent.ID {
		receipt.Detail = describe(r.Errors)
	}
	invalid := func(format string, args ...any) gateway.Receipt {
		text := fmt.Sprintf(format, args...)
		if receipt.Detail != "" {
			text += "; it says: " + receipt.Detail
		}
		return gateway.Receipt{Stage: gateway.Awaiting, Proof: gateway.InvalidReceipt, Detail: text, Wire: r.wire}
	}
	kept := memoOf(sent)
	at := slices.IndexFunc(r.Acknowledgments, func(ack Acknowledgment) bool {
		// The final recipient's word is worth more than that of the next hop, whichever was asked.
		return ack.RefTo == sent.ID && (ack.Actor == ToPartyMSH || kept.Request != nil && ack.Actor == kept.Request.Actor)
	})
	switch {
	case !slices.Contains(r.subjects(), sent.ID):
		return invalid("the answer is neither an acknowledgment of the message nor an error about it")
	case r.doubt != nil:
		return invalid("the signal cannot be believed: %s", r.doubt.Description)
	case r.Failed() && r.RefTo == sent.ID:
		if receipt.Stage, receipt.Proof = gateway.Refused, gateway.UnsignedReceipt; r.signed != nil {
			receipt.Proof = gateway.SignedReceipt
		}
		return receipt
	case at < 0:
		return receipt
	}
	ack := r.Acknowledgments[at].element
	covered := r.signed != nil && r.signed.CoversAll(ack)
	digests, err := xmlsig.ReadDigests(ack)
	proves := covered && err == nil && slices.ContainsFunc(kept.Digests, func(d []xmlsig.Digest) bool { return xmlsig.SameDigests(d, digests) })
	switch mustProve := kept.Request != nil && kept.Request.Signed; {
	case proves:
		receipt.Proof = gateway.SignedReceipt
	case !covered && (mustProve || r.bySignatureAlone):
		return invalid("the acknowledgment is not signed")
	case mustProve:
		return invalid("the acknowledgment's digests are not those of the message sent")
	default:
		receipt.Proof = gateway.UnsignedReceipt
	}
	receipt.Stage = gateway.Delivered
	return receipt
}
