package ebms

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"sync"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/gateway"
)

// pongWithin is how long a Pong may take that comes in a request of its own.
const pongWithin = 10 * time.Second

// pings are those that await their answer. They are not worth storing.
type pings struct {
	mu      sync.Mutex
	waiting map[string]chan report
}

func (p *pings) expect(id string) (answer <-chan report, done func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.waiting == nil {
		p.waiting = map[string]chan report{}
	}
	p.waiting[id] = make(chan report, 1)
	return p.waiting[id], func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.waiting, id)
	}
}

// offer reports whether r is about a ping that waits.
func (p *pings) offer(r report) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	waiting := p.waiting[r.RefTo]
	select {
	case waiting <- r:
	default:
	}
	return waiting != nil
}

// Probe implements gateway.Codec with a Ping, whose Pong may come on either path.
func (a *Agreement) Probe(ctx context.Context, line *gateway.Line) error {
	ping := a.address(Name{Value: SignalService}, ActionPing, newID(), a.Now())
	ping.SyncReply = a.SyncReply
	wire, err := ping.Write(a.signer(false))
	if err != nil {
		return err
	}
	posted, done := a.pings.expect(ping.ID)
	defer done()
	status, answer, err := line.Call(ctx, http.MethodPost, line.Partner().URL, wire)
	if err != nil {
		return err
	}
	m, err := openWire(answer)
	switch fault, _ := errors.AsType[*Fault](err); {
	case err == nil && m.RefTo == ping.ID:
		return judgePong(a.weigh(m, answer))
	case fault != nil && fault.Reported:
		return &client.Error{Problem: client.ServerFault, Status: status, Err: fault}
	case status/100 != 2:
		return &client.Error{Problem: client.ServerFault, Status: status, Err: errors.New(gateway.JudgeStatus(status).Detail)}
	}
	select {
	case r := <-posted:
		return judgePong(r)
	case <-ctx.Done():
	case <-time.After(pongWithin):
		if current := line.Partner().Codec; current != a { // the settings have changed, and the Pong went to the new ones
			return current.Probe(ctx, line)
		}
	}
	return &client.Error{Problem: client.NoAnswer, Err: errors.New("the partner took the Ping, but no Pong came; can it reach this gateway?")}
}

// judgePong takes "not supported" for a yes, since Ping is optional and only a handler that knows the agreement says so.
func judgePong(r report) error {
	var cause string
	switch {
	case r.Failed() && (r.doubt != nil || slices.ContainsFunc(r.Errors, func(e Error) bool { return e.Code != NotSupported })):
		cause = "the Ping was refused: " + describe(r.Errors)
	case r.doubt != nil:
		cause = "the Pong cannot be believed: " + r.doubt.Description
	case !r.Failed() && r.Action != ActionPong:
		cause = "the answer to the Ping is no Pong"
	default:
		return nil
	}
	return &client.Error{Problem: client.ServerFault, Err: errors.New(cause)}
}
