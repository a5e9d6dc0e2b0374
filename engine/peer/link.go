package peer

import (
	"context"
	"errors"
	"sync"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/router"
	"leitpult/engine/signature"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
)

// link is the connection to one peer.
type link struct {
	Peer
	cfg     Config
	atStart bool // it was configured when the node started

	retry     notify.Hub    // ends the waits between retries
	check     notify.Signal // asks the watch loop to look at the peer now
	reached   notify.Signal // the peer answers again
	laneAdded notify.Signal

	mu         sync.Mutex
	status     Status
	synced     bool
	syncWanted bool
	waiters    []chan<- error // for the next sync that starts
	lanes      map[ucri.OID]*lane
}

func newLink(cfg Config, p Peer, atStart bool) *link {
	cfg.Log = cfg.Log.With("peer", p.OID)
	return &link{
		Peer: p, cfg: cfg, atStart: atStart, lanes: map[ucri.OID]*lane{},
		check: notify.NewSignal(), reached: notify.NewSignal(), laneAdded: notify.NewSignal(),
		status: Status{OID: p.OID, URL: p.URL, State: Connecting},
	}
}

func (l *link) run(ctx context.Context, queues *router.Router) {
	defer l.Client.Close()
	var loops, lanes sync.WaitGroup
	forward := func(ctx context.Context) { l.forward(ctx, queues, &lanes) }
	for _, loop := range []func(context.Context){l.watch, l.announce, forward} {
		loops.Go(func() { supervise.Run(ctx, l.cfg.Log, "link", loop) })
	}
	loops.Wait()
	lanes.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	clear(l.lanes) // should the link run again, the queues say anew what waits
}

func (l *link) holdsUpStart() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.atStart && !l.synced
}

// pause waits before a retry. A request from the peer shortens it, but never below the first step, so that a busy peer
// cannot make a failing call spin.
func (l *link) pause(ctx context.Context, backoff *clock.Backoff) {
	sooner, cancel := l.retry.Subscribe()
	defer cancel()
	wait := backoff.Next()
	clock.Wait(ctx, l.cfg.Clock, clock.FirstRetry, nil)
	clock.Wait(ctx, l.cfg.Clock, wait-clock.FirstRetry, sooner)
}

// sendOwn signs a transport message of this UCRM and sends it. On 479 it tries the other forms, and remembers the one taken.
func (l *link) sendOwn(ctx context.Context, e *ucri.Envelope) (err error) {
	for _, form := range l.cfg.Forms.Candidates(l.OID) {
		if e.Signature, err = signature.Sign(e, l.cfg.Key(), form); err != nil {
			return err
		}
		if err = l.Client.Send(ctx, e); err == nil {
			l.cfg.Forms.Learn(l.OID, form)
		}
		if ucri.CodeOf(err) != ucri.BadSignature {
			break
		}
	}
	return err
}

// deliver makes one attempt, and sorts its end into accepted (nil, nil), refused for good, or to be tried again.
func (l *link) deliver(ctx context.Context, send func() error) (*ucri.Error, error) {
	err := send()
	if ucri.CodeOf(err) == ucri.UnknownDestination {
		info, infoErr := l.Client.Info(ctx)
		if infoErr != nil {
			return nil, infoErr
		}
		if info.Status == ucri.Starting {
			return nil, ErrStarting
		}
		err = send() // its start may have ended between the refusal and the question
	}
	refusal, refused := errors.AsType[*ucri.Error](err)
	switch {
	case err == nil:
		l.noteContact(nil)
		return nil, nil
	case refused && refusal.Final():
		l.noteContact(err)
		return refusal, nil
	default:
		l.check.Wake() // whether the peer is away, or only this message is stuck
		return nil, err
	}
}

// noteContact records that the peer answered a send, with its refusal if it gave one.
func (l *link) noteContact(refusal error) {
	now := l.cfg.Clock.Now()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.status.LastContact = now
	if refusal != nil {
		l.noteError(refusal, now)
	}
}

// noteError needs l.mu.
func (l *link) noteError(err error, now time.Time) {
	l.status.LastError, l.status.LastErrorAt = err, now
	l.cfg.Changes.Notify()
}
