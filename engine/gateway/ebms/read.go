package ebms

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/gateway/ebms/xmltree"
	"leitpult/engine/ucri"
)

// Limits on an envelope, beside those of package xmltree.
const (
	maxValue    = 1000 // bytes in an id or a name
	maxPayloads = 100
)

func readEnvelope(text []byte) (*Received, error) {
	root, err := xmltree.Parse(text)
	if err != nil {
		return nil, &Fault{Code: faultClient, Reason: err.Error()}
	}
	if fault := soapFault(root); fault != nil {
		return nil, fault
	}
	r := reader{&Received{root: root}}
	header := root.First(soapSpace, "Header")
	r.messageHeader(r.required(header, "MessageHeader"))
	if r.ID == "" || r.CPAID == "" || len(r.From.IDs) == 0 || len(r.To.IDs) == 0 { // so no error could refer to it
		return nil, &Fault{Code: faultClient, Reason: r.Flaw.Description}
	}
	r.reliability(header)
	r.reports(header)
	r.body(root.First(soapSpace, "Body"))
	for _, block := range slices.Concat(header.Children(), root.First(soapSpace, "Body").Children()) {
		if fault := r.understand(block); fault != nil {
			return nil, fault
		}
	}
	return r.Received, nil
}

func soapFault(root *xmltree.Element) *Fault {
	switch fault := root.First(soapSpace, "Body").First(soapSpace, "Fault"); {
	case root.Local != "Envelope":
		return &Fault{Code: faultClient, Reason: fmt.Sprintf("the root is %.100s, not a SOAP envelope", root.Local)}
	case root.Space != soapSpace:
		return &Fault{Code: faultVersion, Reason: "ebMS 2.0 needs SOAP 1.1"}
	case fault != nil:
		code := fault.First("", "faultcode").Text()
		code, _, _ = strings.Cut(code[strings.IndexByte(code, ':')+1:], ".")
		return &Fault{Code: ucri.Shorten(code, 100), Reason: ucri.Shorten(fault.First("", "faultstring").Text(), maxValue), Reported: true}
	case len(root.All(soapSpace, "Header")) != 1 || len(root.All(soapSpace, "Body")) != 1:
		return &Fault{Code: faultClient, Reason: "the envelope must have one Header and one Body"}
	default:
		return nil
	}
}

// reader goes on after a flaw, since the error that reports it needs the addresses.
type reader struct{ *Received }

func (r reader) flaw(code Code, format string, args ...any) {
	r.Flaw = cmp.Or(r.Flaw, errorf(code, format, args...))
}

// covered returns the children with a name but for those addressed to the next hop. A signature leaves these out, so anybody
// could have added them.
func covered(parent *xmltree.Element, local string) []*xmltree.Element {
	return slices.DeleteFunc(parent.All(Space, local), xmlsig.ForHop)
}

func (r reader) optional(parent *xmltree.Element, local string) *xmltree.Element {
	all := covered(parent, local)
	if len(all) == 0 {
		return nil
	}
	if len(all) > 1 {
		r.flaw(OtherXML, "%s is given twice", local)
	}
	return all[0]
}

func (r reader) required(parent *xmltree.Element, local string) *xmltree.Element {
	e := r.optional(parent, local)
	if e == nil {
		r.flaw(OtherXML, "%s is missing", local)
	}
	return e
}

// text is "" for an element that is absent or flawed.
func (r reader) text(e *xmltree.Element) string {
	text := e.Text()
	if e != nil && (text == "" || len(text) > maxValue) {
		r.flaw(OtherXML, "%s must have from 1 to %d bytes", e.Local, maxValue)
		return ""
	}
	return text
}

// time takes one without a zone as UTC.
func (r reader) time(e *xmltree.Element) time.Time {
	for _, zone := range []string{"", "Z"} {
		if t, err := time.Parse(time.RFC3339, e.Text()+zone); err == nil {
			return t
		}
	}
	if e != nil {
		r.flaw(OtherXML, "%s is no time: %.40q", e.Local, e.Text())
	}
	return time.Time{}
}

func (r reader) name(e *xmltree.Element) Name {
	return Name{Value: r.text(e), Type: ucri.Shorten(strings.TrimSpace(e.Attr(Space, "type")), maxValue)}
}

func (r reader) party(e *xmltree.Element) (p Party) {
	for _, id := range covered(e, "PartyId") {
		if name := r.name(id); name.Value != "" {
			p.IDs = append(p.IDs, name)
		}
	}
	if len(p.IDs) == 0 {
		r.flaw(OtherXML, "PartyId is missing")
	}
	p.Role = r.text(r.optional(e, "Role"))
	return p
}

func (r reader) messageHeader(e *xmltree.Element) {
	data := r.required(e, "MessageData")
	r.ID, r.CPAID = r.text(r.required(data, "MessageId")), r.text(r.required(e, "CPAId"))
	r.From, r.To = r.party(r.required(e, "From")), r.party(r.required(e, "To"))
	r.Conversation = r.text(r.required(e, "ConversationId"))
	r.Service, r.Action = r.name(r.required(e, "Service")), r.text(r.required(e, "Action"))
	r.Timestamp, r.TimeToLive = r.time(r.required(data, "Timestamp")), r.time(r.optional(data, "TimeToLive"))
	r.RefTo = r.text(r.optional(data, "RefToMessageId"))
	r.EliminateDuplicates = r.optional(e, "DuplicateElimination") != nil
	for _, n := range slices.Concat(r.From.IDs, r.To.IDs, []Name{r.Service}) {
		if uri, err := url.Parse(n.Value); n.Type == "" && (err != nil || uri.Scheme == "") {
			r.flaw(Inconsistent, "%.200q has no type, and so must be a URI", n.Value)
		}
	}
}

func (r reader) actor(e *xmltree.Element) Actor {
	actor := cmp.Or(Actor(e.Attr(soapSpace, "actor")), ToPartyMSH)
	if actor != ToPartyMSH && actor != NextMSH {
		r.flaw(ValueNotRecognized, "the actor %.200q of %s is unknown", actor, e.Local)
	}
	return actor
}

func isTrue(value string) bool {
	return slices.Contains([]string{"1", "true"}, strings.TrimSpace(value))
}

func (r reader) reliability(header *xmltree.Element) {
	r.SyncReply = header.First(Space, "SyncReply") != nil
	for _, e := range header.All(Space, "AckRequested") {
		request := AckRequest{Actor: r.actor(e), Signed: isTrue(e.Attr(Space, "signed"))}
		if r.asksOf(request.Actor) || len(r.AckRequests) == 2 {
			r.flaw(Inconsistent, "there may be one AckRequested for each of the two actors")
			break
		}
		r.AckRequests = append(r.AckRequests, request)
	}
	if order := r.optional(header, "MessageOrder"); order != nil {
		e := r.required(order, "SequenceNumber")
		number, err := strconv.ParseInt(e.Text(), 10, 64)
		r.Sequence = &Sequence{Number: number, Reset: e.Attr(Space, "status") == "Reset"}
		if err != nil || number < 0 || number > maxSequence {
			r.flaw(OtherXML, "SequenceNumber must be from 0 to %d", maxSequence)
		}
	}
	switch {
	case r.SyncReply && (r.Sequence != nil || r.asksOf(NextMSH)):
		r.flaw(Inconsistent, "SyncReply goes neither with MessageOrder nor with an acknowledgment from the next MSH")
	case r.Sequence != nil && (!r.EliminateDuplicates || !r.asksOf(ToPartyMSH)):
		r.flaw(Inconsistent, "MessageOrder needs DuplicateElimination and an end-to-end acknowledgment")
	case r.Sequence != nil && r.Sequence.Reset && r.Sequence.Number != 0:
		r.flaw(Inconsistent, "a SequenceNumber with the status Reset must be 0")
	}
}

func (r reader) reports(header *xmltree.Element) {
	for _, e := range header.All(Space, "Acknowledgment") {
		r.Acknowledgments = append(r.Acknowledgments, Acknowledgment{
			Actor: r.actor(e), RefTo: r.text(r.required(e, "RefToMessageId")), Received: r.time(r.required(e, "Timestamp")), element: e,
		})
	}
	if len(r.Acknowledgments) > maxPayloads {
		r.flaw(OtherXML, "there may be %d acknowledgments at most", maxPayloads)
	}
	for _, e := range covered(r.optional(header, "ErrorList"), "Error") {
		entry := Error{Code: Code(e.Attr(Space, "errorCode")), Warning: e.Attr(Space, "severity") == "Warning", Location: e.Attr(Space, "location")}
		if descriptions := covered(e, "Description"); len(descriptions) > 0 {
			entry.Description = descriptions[0].Text()
		}
		r.Errors = append(r.Errors, entry)
	}
}

func (r reader) body(body *xmltree.Element) {
	manifest := r.optional(body, "Manifest")
	for _, e := range covered(manifest, "Reference") {
		href := strings.TrimSpace(e.Attr(xlinkSpace, "href"))
		switch id, isPart := strings.CutPrefix(href, "cid:"); {
		case !isPart || len(id) > maxValue:
			r.flaw(MimeProblem, "%.200q is no part of the message, and nothing is fetched", href)
		case len(r.Payloads) == maxPayloads:
			r.flaw(NotSupported, "a message may have %d payloads at most", maxPayloads)
		case slices.ContainsFunc(r.Payloads, func(p Payload) bool { return sameID(p.ID, id) }):
			r.flaw(Inconsistent, "the manifest lists %.200q twice", href)
		default:
			r.Payloads = append(r.Payloads, Payload{ID: id, Missing: true})
		}
	}
	if e := r.optional(body, "StatusRequest"); e != nil {
		r.StatusOf = r.text(r.required(e, "RefToMessageId"))
	}
	if e := r.optional(body, "StatusResponse"); e != nil {
		r.Status = &Status{Of: r.text(r.required(e, "RefToMessageId")), State: State(e.Attr(Space, "messageStatus")), Received: r.time(r.optional(e, "Timestamp"))}
	}
	if manifest != nil && (r.StatusOf != "" || r.Status != nil || r.Failed()) {
		r.flaw(Inconsistent, "a Manifest goes neither with the status service nor with an error")
	}
}

// understand checks a child of Header or Body for what this handler does not know.
func (r reader) understand(block *xmltree.Element) *Fault {
	known := []string{
		"MessageHeader", "SyncReply", "AckRequested", "Acknowledgment", "ErrorList", "MessageOrder", "Manifest", "StatusRequest", "StatusResponse",
	}
	forUs := slices.Contains([]string{"", string(ToPartyMSH)}, block.Attr(soapSpace, "actor")) || xmlsig.ForHop(block)
	switch given := block.Attr(Space, "version"); {
	case block.Space == encryptionSpace:
		r.flaw(NotSupported, "XML Encryption is not supported")
	case block.Space == Space && !slices.Contains(known, block.Local):
		r.flaw(NotSupported, "the element %.100s is not supported", block.Local)
	case block.Space == Space && given != version:
		r.flaw(ValueNotRecognized, "the version of %s is %.20q, not %s", block.Local, given, version)
	case block.Space != Space && block.Space != xmlsig.Space && forUs && isTrue(block.Attr(soapSpace, "mustUnderstand")):
		return &Fault{Code: faultMustUnderstand, Reason: fmt.Sprintf("the header %.100s of %.200s is not understood", block.Local, block.Space)}
	}
	return nil
}
