package peer

import (
	"context"
	"errors"
	"sync"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/router"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
)

// Messages that the peer has accepted are noted in batches, which saves a flush for each. After a crash a batch is sent
// again, and the peer knows its messages by their ids.
const (
	batchLength = 64
	batchBytes  = 1 << 20 // of one request to a Leitpult
	batchTime   = 100 * time.Millisecond
)

// lane is a destination at the peer for which something waits. Its fields need link.mu.
type lane struct {
	running bool
	more    bool // something was queued since it last looked
	stuck   bool // its last attempt failed
}

func (l *link) queued(destination ucri.OID) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.lanes[destination] == nil {
		l.lanes[destination] = new(lane)
		l.laneAdded.Wake()
	}
	l.lanes[destination].more = true
	l.cfg.Changes.Notify()
}

// forward gives each lane a goroutine of its own: order holds within one, and none waits for another.
func (l *link) forward(ctx context.Context, queues *router.Router, lanes *sync.WaitGroup) {
	for {
		for _, id := range l.claimLanes() {
			lanes.Go(func() { supervise.Run(ctx, l.cfg.Log, "lane", func(ctx context.Context) { l.drain(ctx, queues, id) }) })
		}
		select {
		case <-ctx.Done():
			return
		case <-l.laneAdded:
		}
	}
}

// claimLanes returns the lanes that have no goroutine yet.
func (l *link) claimLanes() (claimed []router.Lane) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for destination, ln := range l.lanes {
		if !ln.running {
			ln.running, claimed = true, append(claimed, router.Lane{Peer: l.OID, Destination: destination})
		}
	}
	return claimed
}

// drain forwards a lane's messages until none is left.
func (l *link) drain(ctx context.Context, queues *router.Router, id router.Lane) {
	var backoff clock.Backoff
	for {
		batch, err := queues.Outbound(id, batchLength)
		var sent int
		if err == nil && len(batch) > 0 {
			err = supervise.Call(l.cfg.Log, "forward", func() (err error) { sent, err = l.forwardBatch(ctx, queues, id, batch); return err })
		}
		if ctx.Err() != nil || l.noteRound(id.Destination, len(batch) == 0, err) {
			return
		}
		if sent > 0 || err == nil {
			backoff.Reset()
		}
		if err != nil {
			l.pause(ctx, &backoff)
		}
	}
}

// noteRound records how a lane's round ended, and removes the lane if it is finished.
func (l *link) noteRound(destination ucri.OID, empty bool, err error) (finished bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	defer l.cfg.Changes.Notify()
	ln := l.lanes[destination]
	if err != nil {
		if !ln.stuck {
			l.cfg.Log.Warn("messages wait for the peer", "destination", destination, "error", err)
		}
		l.noteError(err, l.cfg.Clock.Now())
	}
	finished = empty && err == nil && !ln.more
	ln.stuck, ln.more = err != nil, false
	if finished {
		delete(l.lanes, destination)
	}
	return finished
}

// forwardBatch sends messages in order, and stops at the first that the peer does not accept.
func (l *link) forwardBatch(ctx context.Context, queues *router.Router, id router.Lane, batch []router.Outbound) (sent int, err error) {
	if sent = l.sendTogether(ctx, batch); sent > 0 {
		return sent, queues.Forwarded(id, batch[sent-1].Sequence)
	}
	started := l.cfg.Clock.Now()
	var refusal *ucri.Error
	for _, message := range batch {
		now := l.cfg.Clock.Now()
		if !now.Before(message.ExpiresAt) || sent > 0 && now.Sub(started) > batchTime {
			break
		}
		if refusal, err = l.deliver(ctx, func() error { return l.send(ctx, message) }); refusal != nil || err != nil {
			break
		}
		sent++
	}
	if sent > 0 {
		err = errors.Join(err, queues.Forwarded(id, batch[sent-1].Sequence))
	}
	if refusal != nil {
		l.cfg.Log.Warn("the peer refused a message", "destination", id.Destination, "code", refusal.Code)
		err = errors.Join(err, queues.Refused(id, batch[sent].Sequence, refusal))
	}
	return sent, err
}

// sendTogether gives a Leitpult the first of several messages in one request, and returns how many it took. Whatever goes
// wrong shows when the first is then sent alone.
func (l *link) sendTogether(ctx context.Context, batch []router.Outbound) int {
	var envelopes [][]byte
	room := batchBytes
	for _, message := range batch {
		if room -= len(message.Envelope); room < 0 || message.Unsigned {
			break
		}
		envelopes = append(envelopes, message.Envelope)
	}
	if status := l.currentStatus(); len(envelopes) < 2 || !status.Info.TakesBatches || status.State != Connected {
		return 0
	}
	accepted, _ := l.Client.SendBatch(ctx, envelopes)
	if accepted > 0 {
		l.noteContact(nil)
	}
	return accepted
}

func (l *link) send(ctx context.Context, message router.Outbound) error {
	if !message.Unsigned {
		return l.Client.SendJSON(ctx, message.Envelope)
	}
	e, err := ucri.ParseEnvelope(message.Envelope)
	if err != nil {
		return err
	}
	return l.sendOwn(ctx, e)
}
