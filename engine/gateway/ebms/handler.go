package ebms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/ucri"
)

// maxOpening bounds the memory and time that go to messages which are not authenticated yet.
const maxOpening = 4

type handler struct {
	gateway *gateway.Gateway
	opening chan struct{}
}

// NewHandler takes the messages and asynchronous signals of a gateway's ebMS partners.
func NewHandler(g *gateway.Gateway) http.Handler {
	return handler{gateway: g, opening: make(chan struct{}, maxOpening)}
}

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !h.admitsAny(w, r) {
		return
	}
	if wire, ok := gateway.ReadRequest(w, r); ok {
		if in := h.identify(w, r, wire); in != nil {
			in.take(r.Context())
		}
	}
}

// admitsAny turns a stranger away before the body is read, although only the body will say whose request it is.
func (h handler) admitsAny(w http.ResponseWriter, r *http.Request) bool {
	lines := slices.DeleteFunc(h.gateway.Lines(), func(l *gateway.Line) bool { return l.Partner().Protocol != Protocol })
	if len(lines) == 0 {
		http.NotFound(w, r)
		return false
	}
	return slices.ContainsFunc(lines, func(l *gateway.Line) bool { return l.Partner().Access.Allows(r) }) || lines[0].Partner().Access.Admit(w, r)
}

// identify reads a request and weighs its signature. It returns nil if it has answered.
func (h handler) identify(w http.ResponseWriter, r *http.Request, wire gateway.Wire) *arrival {
	select {
	case h.opening <- struct{}{}:
	case <-r.Context().Done():
		tryLater(w)
		return nil
	}
	in, answer := func() (*arrival, func()) {
		defer func() { <-h.opening }()
		return h.open(w, r, wire)
	}()
	if in == nil { // only now, since a caller can be slow to read
		answer()
	}
	return in
}

// open returns a partner's arrival, or else the way to answer.
func (h handler) open(w http.ResponseWriter, r *http.Request, wire gateway.Wire) (_ *arrival, answer func()) {
	m, err := openWire(wire)
	if fault, failed := errors.AsType[*Fault](err); failed {
		if fault.Reported { // it names no message, and a fault about a fault might never end
			return nil, func() {}
		}
		return nil, func() { fault.wire().Answer(w, http.StatusInternalServerError) }
	}
	line, a, found := gateway.Find(h.gateway, func(a *Agreement) bool { return a.CPAID == m.CPAID })
	if !found { // so that a partner hears what is wrong
		line, a, found = gateway.Find(h.gateway, func(a *Agreement) bool { return a.isPartner(m.From) })
	}
	if !found {
		return nil, func() { turnAway(w, m) }
	}
	access := line.Partner().Access
	if !access.Allows(r) {
		return nil, func() { access.Admit(w, r) }
	}
	in := &arrival{w: w, line: line, agreement: a, report: a.weigh(m, wire)}
	if in.bySignatureAlone = !access.Authenticates(); in.doubt == nil && in.signed == nil && in.bySignatureAlone {
		in.doubt = errorf(SecurityFailure, "it has no signature, and came without a login or client certificate")
	}
	return in, nil
}

// turnAway answers one who is no partner, and to whom nothing can be posted.
func turnAway(w http.ResponseWriter, m *Received) {
	problem := errorf(ValueNotRecognized, "the CPAId %q is unknown", m.CPAID)
	if m.SyncReply && !m.isAnswer() {
		if wire, err := m.errorReport(problem, time.Now(), nil); err == nil {
			wire.Answer(w, http.StatusOK)
			return
		}
	}
	(&Fault{Code: faultClient, Reason: problem.Error()}).wire().Answer(w, http.StatusInternalServerError)
}

func (m *Message) errorReport(problem *Error, now time.Time, signer *gateway.Credentials) (gateway.Wire, error) {
	answer := m.signal(ActionError, now)
	answer.Errors = []Error{*problem}
	return answer.Write(signer)
}

func tryLater(w http.ResponseWriter) {
	http.Error(w, "this cannot be stored now; send it again", http.StatusServiceUnavailable)
}

// arrival is one POST of a partner's or, while there is doubt, of somebody who claims to be it.
type arrival struct {
	report
	w         http.ResponseWriter
	line      *gateway.Line
	agreement *Agreement
}

func (in *arrival) take(ctx context.Context) {
	if err := in.settle(); err != nil {
		tryLater(in.w)
		return
	}
	switch problem := in.objection(); {
	case in.isAnswer():
		gateway.Wire{}.Answer(in.w, http.StatusOK)
	case problem != nil:
		in.refuse(problem)
	case !in.IsSignal():
		in.accept(ctx)
	case in.Action == ActionPing:
		if in.say(in.signal(ActionPong, in.line.Now())); in.line.Status().Reachable != ucri.Online {
			in.line.RetryNow() // a partner that calls is probably back
		}
	case in.Action == ActionStatusRequest:
		in.tellStatus()
	default:
		in.refuse(errorf(NotSupported, "the signal %q is not supported", in.Action))
	}
}

// settle takes what the message says about ours. That may also ride on a business message.
func (in *arrival) settle() error {
	if in.isAnswer() && in.agreement.pings.offer(in.report) {
		return nil
	}
	switch { // the only trace, if the message is settled already or unknown
	case in.isAnswer() && in.doubt != nil:
		in.line.NoteFault(fmt.Errorf("a signal in the partner's name was not believed: %w", in.doubt))
	case in.Failed():
		in.line.NoteFault(fmt.Errorf("the partner refused %s: %s", in.RefTo, ucri.Shorten(describe(in.Errors), maxValue)))
	}
	for _, id := range in.subjects() {
		if _, err := in.line.Settle(id, func(sent gateway.Parcel) gateway.Receipt { return judge(sent, in.report) }); err != nil {
			return err
		}
	}
	return nil
}

// objection returns why no request of this sender's, or none that is written so, can be served.
func (in *arrival) objection() *Error {
	var unsigned *Error
	if in.agreement.Signed && in.signed == nil && !in.IsSignal() {
		unsigned = errorf(SecurityFailure, "messages must be signed")
	}
	var outOfTerm *Error
	if in.IsSignal() { // a business message may be a duplicate from within the term
		outOfTerm = in.agreement.checkValidity(in.line.Now())
	}
	return cmp.Or(in.doubt, unsigned, in.Flaw, in.payloadProblem(), outOfTerm)
}

// refuse answers a message that may be anyone's. So nothing of it is stored.
func (in *arrival) refuse(problem *Error) {
	in.line.NoteFault(fmt.Errorf("a message in the partner's name was refused: %w", problem))
	_, taken, err := in.line.Received(in.ID)
	if err == nil && taken && !in.SyncReply { // a forged copy must not have the partner told that the real one failed
		gateway.Wire{}.Answer(in.w, http.StatusOK)
		return
	}
	wire, unwritten := in.errorReport(problem, in.line.Now(), in.agreement.signer(false))
	in.reply(wire, errors.Join(err, unwritten))
}

func (in *arrival) say(m Message) { in.reply(m.Write(in.agreement.signer(false))) }

// reply sends a signal that is not stored, on the path that was asked for.
func (in *arrival) reply(wire gateway.Wire, err error) {
	switch {
	case err != nil:
		tryLater(in.w)
	case in.SyncReply:
		wire.Answer(in.w, http.StatusOK)
	default:
		gateway.Wire{}.Answer(in.w, http.StatusOK)
		in.line.Signal(in.line.Partner().URL, wire)
	}
}

// tellStatus knows only this partner's own messages.
func (in *arrival) tellStatus() {
	if in.StatusOf == "" {
		in.refuse(errorf(OtherXML, "StatusRequest is missing"))
		return
	}
	x, found, err := in.line.Received(in.StatusOf)
	if err != nil {
		tryLater(in.w)
		return
	}
	answer := in.signal(ActionStatusResponse, in.line.Now())
	answer.Status = &Status{Of: in.StatusOf, State: NotRecognized, Received: x.At}
	switch {
	case found && x.Stage == gateway.Delivered:
		answer.Status.State = Processed
	case found:
		answer.Status.State = Stored
	}
	in.say(answer)
}
