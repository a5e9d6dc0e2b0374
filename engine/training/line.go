package training

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"path"
	"strings"
	"sync"
	"syscall"
	"time"

	"leitpult/engine"
	"leitpult/engine/api"
	"leitpult/engine/cases"
	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/trace"
	"leitpult/engine/ucri"
)

// line is the transport from one centre's UCRM to another's or, without a to, from its desk to its own. It records what
// passes, and is where faults strike.
type line struct {
	x        *Exercise
	from, to *centre
	next     http.RoundTripper
}

var (
	errCut        = &net.OpError{Op: "dial", Net: "tcp", Err: syscall.ENETUNREACH}
	errAnswerLost = errors.New("the answer was lost on its way back")
)

func (l *line) CloseIdleConnections() {
	if direct, ok := l.next.(*http.Transport); ok {
		direct.CloseIdleConnections()
	}
}

func (l *line) isCut() (cut bool) {
	if l.to == nil {
		_, cut = l.x.fault(Offline, l.from.ID, "")
	} else {
		_, cut = l.x.fault(Cut, l.from.ID, l.to.ID)
	}
	return cut
}

// strikes returns a fault of this link.
func (l *line) strikes(kind FaultKind) (Fault, bool) {
	if l.to == nil {
		return Fault{}, false
	}
	return l.x.fault(kind, l.from.ID, l.to.ID)
}

func (l *line) RoundTrip(r *http.Request) (*http.Response, error) {
	if l.to != nil && strings.HasPrefix(r.URL.Path, attach.BasePath) {
		return l.fetch(r)
	}
	c := &call{request: r.Clone(r.Context())}
	if r.Body != nil {
		defer r.Body.Close()
		var err error
		if c.sent, err = io.ReadAll(r.Body); err != nil {
			return nil, err
		}
	}
	var err error
	switch path.Base(r.URL.Path) {
	case "send":
		err = l.send(c)
	case path.Base(ucri.BatchPath):
		err = errors.ErrUnsupported // the peer link then sends one by one, as UCRI2 does
	case "receive":
		err = l.receive(c)
	case "commit":
		err = l.commit(c)
	default:
		err = l.pass(c)
	}
	if err != nil {
		return nil, err
	}
	return c.response, nil
}

// pass makes the call, unless the line is cut before or during it.
func (l *line) pass(c *call) (err error) {
	if l.isCut() {
		return errCut
	}
	ctx, cancel := context.WithCancel(c.request.Context())
	var watch sync.WaitGroup
	defer watch.Wait()
	defer cancel()
	watch.Go(func() { l.x.await(ctx, l.isCut); cancel() })

	r := c.request.WithContext(ctx)
	r.Body, r.ContentLength, r.GetBody = http.NoBody, int64(len(c.sent)), nil
	if len(c.sent) > 0 {
		r.Body = io.NopCloser(bytes.NewReader(c.sent))
	}
	response, err := l.next.RoundTrip(r)
	if err == nil {
		defer response.Body.Close()
		c.received, err = io.ReadAll(response.Body)
	}
	if err != nil && l.isCut() {
		return errCut
	}
	if err == nil {
		c.response = new(*response)
		c.response.Body = io.NopCloser(bytes.NewReader(c.received))
	}
	return err
}

// stepFor describes an envelope on its way. A status is drawn as a step of the message that it reports on.
func (l *line) stepFor(e *ucri.Envelope, kind trace.Kind, from, to ucri.OID) trace.Step {
	step := trace.Step{Kind: kind, From: from, To: to, MessageID: e.MessageID, Type: e.Payload.Type}
	if !e.IsTransport() {
		fact, _ := cases.Read(e.Payload.Type, e.Payload.Data)
		step.Does = fact.Kind
		return step
	}
	if update, err := ucri.ParseAvailabilityUpdate(e.Payload.Data); err == nil {
		step.Kind, step.Now, step.MessageID = trace.Availability, update.Status, ""
		return step
	}
	status, _ := ucri.ParseDeliveryStatus(e.Payload.Data)
	step.Kind, step.MessageID, step.Status = trace.Status, status.RefMessageID, status.Code
	if status.Cause != nil {
		step.Error = status.Cause.Code
	}
	if sent, found := l.x.log.first(func(s *trace.Step) bool { return s.MessageID == status.RefMessageID }); found {
		step.Type, step.Does = sent.Step.Type, sent.Step.Does
	}
	return step
}

func (l *line) send(c *call) error {
	e, err := ucri.ParseSendRequest(c.sent)
	if err != nil {
		return l.pass(c)
	}
	step := l.stepFor(e, trace.Send, l.from.Desk, l.from.UCRM)
	if l.to != nil {
		step = l.stepFor(e, trace.Forward, l.from.UCRM, l.to.UCRM)
	}
	ctx := c.request.Context()
	if err := l.x.hold(ctx); err != nil {
		return err
	}
	if f, delayed := l.strikes(Delay); delayed {
		clock.Wait(ctx, l.x.clock, f.Delay, nil)
	}
	finish := l.x.begin(step)
	var outcome trace.Outcome
	if step.Kind == trace.Forward && !l.isCut() && l.x.Run(l.to.ID) != nil {
		outcome, err = l.meddle(c, e)
	}
	if err == nil {
		err = l.pass(c)
	}
	if err == nil && step.Kind == trace.Availability && step.Now == ucri.Online && c.response.StatusCode == http.StatusOK {
		l.x.mu.Lock()
		l.x.announced[[2]CentreID{l.from.ID, l.to.ID}] = true
		l.x.mu.Unlock()
	}
	finish(c.outcome(step, outcome, err))
	if err == nil && outcome == trace.AnswerLost {
		return errAnswerLost
	}
	return err
}

// meddle lets one of the faults that wait for a message strike it.
func (l *line) meddle(c *call, e *ucri.Envelope) (trace.Outcome, error) {
	if _, strikes := l.strikes(ExpireToken); strikes {
		token, err := l.expiredToken()
		c.request.Header.Set("Authorization", "Bearer "+token)
		return "", err
	}
	if _, strikes := l.strikes(Alter); strikes {
		e.Payload.Data = altered(e.Payload.Data)
		c.sent = e.JSON()
		return trace.Altered, nil
	}
	if _, strikes := l.strikes(LoseAnswer); strikes {
		return trace.AnswerLost, nil
	}
	return "", nil
}

// expiredToken returns a genuine token of the peer's that was issued too long ago, so that the 401 is the peer's own.
func (l *line) expiredToken() (string, error) {
	key, err := l.to.options.Keys.Get(engine.TokenKeyName)
	if err != nil {
		return "", err
	}
	then := &pacedClock{base: l.x.Now().Add(-api.TokenLife - time.Minute)}
	return api.NewGate(key, then).Issue(&api.Account{Name: string(l.from.ID), Secret: api.PlainSecret(l.x.secret), Peer: l.from.UCRM})
}

// receive draws an arrow only for a poll that brings something, and in a pause holds its answer.
func (l *line) receive(c *call) error {
	if err := l.pass(c); err != nil || c.response.StatusCode != http.StatusOK {
		return err
	}
	items, err := ucri.ParseReceiveAnswer(c.received)
	if err := errors.Join(err, l.x.hold(c.request.Context())); err != nil {
		return err
	}
	for _, item := range items {
		e, err := ucri.ParseEnvelope(item.JSON)
		if err != nil {
			return err
		}
		step := c.outcome(l.stepFor(e, trace.Receive, l.from.UCRM, l.from.Desk), "", nil)
		if step.Status == ucri.StatusTimedOut { // the first that shows outside the UCRM of its having expired there
			l.x.record(Entry{Step: &trace.Step{
				Kind: trace.Expire, From: l.from.UCRM, To: l.from.UCRM, Outcome: trace.Passed, MessageID: step.MessageID, Type: step.Type, Does: step.Does,
			}})
		}
		l.x.mu.Lock()
		l.x.handedOut[l.from.Desk] = step
		l.x.mu.Unlock()
		l.x.record(Entry{Step: &step})
	}
	return nil
}

func (l *line) commit(c *call) error {
	l.x.mu.Lock()
	step := l.x.handedOut[l.from.Desk]
	l.x.mu.Unlock()
	step.Kind, step.From, step.To, step.Outcome, step.Error = trace.Commit, l.from.Desk, l.from.UCRM, "", 0
	if !step.Minor() {
		l.x.recordVerdict(l.from, step)
		if err := l.x.hold(c.request.Context()); err != nil {
			return err
		}
	}
	finish := l.x.begin(step)
	err := l.pass(c)
	finish(c.outcome(step, "", err))
	return err
}

// recordVerdict logs what a desk made of a message's signature. A desk stores that before it commits.
func (x *Exercise) recordVerdict(c *centre, received trace.Step) {
	run := x.Run(c.ID)
	if run == nil {
		return
	}
	found, _ := run.Node.Desks()[0].List(x.ctx, desk.Query{Direction: desk.Inbound, Search: string(received.MessageID), Limit: 1})
	for _, m := range found {
		x.record(Entry{Step: &trace.Step{
			Kind: trace.Verify, From: c.Desk, To: c.Desk, Outcome: trace.Passed,
			MessageID: m.MessageID, Type: m.Type, Does: received.Does, Verdict: string(m.Verdict),
		}})
	}
}
