package router

import (
	"cmp"
	"context"
	"slices"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

const (
	// answerBytes, with one more message of the greatest size, stays within ucri.MaxAnswerBytes.
	answerBytes = ucri.MaxAnswerBytes / 2
	// signaturesPerAnswer bounds the time that one receive spends signing statuses.
	signaturesPerAnswer = 100
	// settleBatch bounds how long one transaction holds up the others.
	settleBatch = 1000
)

// Receive returns the oldest uncommitted messages. With none waiting it holds on for up to q.MaxDelay, or until ctx ends.
func (s *Session) Receive(ctx context.Context, q ucri.ReceiveRequest) ([]ucri.Item, error) {
	r := s.router
	destinations := slices.Compact(slices.Sorted(slices.Values(q.Destinations)))
	for _, oid := range destinations {
		if _, known := r.cfg.Registry.Lookup(oid); !known {
			return nil, ucri.Errorf(ucri.UnknownDestination, "%s is not in the registry", oid)
		}
	}
	for _, oid := range destinations {
		if err := s.mayUse(oid); err != nil {
			return nil, err
		}
	}

	// Register first and look second, so that no arrival falls between the two.
	arrived := notify.NewSignal()
	for _, oid := range destinations {
		defer r.mailbox(oid).arrivals.Add(arrived)()
		defer r.cfg.Registry.Polling(oid)()
	}
	var due <-chan struct{}
	for {
		items, err := r.collect(destinations, q.MaxMessages)
		if err != nil {
			return nil, r.internal("read the queue", err)
		}
		if len(items) > 0 || q.MaxDelay <= 0 {
			return items, nil
		}
		if due == nil {
			var stop func() bool
			due, stop = clock.After(r.cfg.Clock, q.MaxDelay)
			defer stop()
		}
		select {
		case <-arrived:
		case <-due:
			return nil, nil
		case <-ctx.Done():
			return nil, nil
		}
	}
}

// answer is a receive's result while it is put together, with the room that is left.
type answer struct {
	items                       []ucri.Item
	messages, bytes, signatures int
}

func (a *answer) full() bool { return a.messages <= 0 || a.bytes <= 0 || a.signatures <= 0 }

// cursor is how far a receive has read one destination.
type cursor struct {
	oid    ucri.OID
	box    *mailbox
	served int64
	after  int64
}

// collect shares limit fairly among the destinations. The one served longest ago goes first, so none starves.
func (r *Router) collect(destinations []ucri.OID, limit int) ([]ucri.Item, error) {
	open := make([]*cursor, len(destinations))
	for i, oid := range destinations {
		box := r.mailbox(oid)
		open[i] = &cursor{oid: oid, box: box, served: box.lastServed.Load()}
	}
	slices.SortStableFunc(open, func(a, b *cursor) int { return cmp.Compare(a.served, b.served) })
	a := answer{messages: limit, bytes: answerBytes, signatures: signaturesPerAnswer}
	for len(open) > 0 && !a.full() {
		share := max(a.messages/len(open), 1)
		var more []*cursor
		for _, c := range open {
			if a.full() {
				break
			}
			taken, err := r.take(&a, c, share)
			if err != nil {
				return nil, err
			}
			if taken == share {
				more = append(more, c)
			}
		}
		open = more
	}
	return a.items, nil
}

// take moves up to share messages of one destination into the answer.
func (r *Router) take(a *answer, c *cursor, share int) (taken int, err error) {
	head, err := r.head(store.Lane{Destination: string(c.oid)}, c.after, share, a.bytes)
	if err != nil {
		return 0, err
	}
	for _, queued := range head {
		if a.full() {
			break
		}
		envelope := queued.Envelope
		if queued.Source == string(r.self) {
			if envelope = c.box.signedStatus(queued.Sequence); envelope == nil {
				if envelope, err = r.signStatus(queued.Envelope); err != nil {
					return 0, err
				}
				c.box.keepSigned(queued.Sequence, envelope)
				a.signatures--
			}
		}
		a.items = append(a.items, ucri.Received(envelope, c.oid, queued.Sequence))
		a.messages--
		a.bytes -= len(envelope)
		c.after = queued.Sequence
		taken++
	}
	if taken > 0 {
		c.box.noteHandedOut(c.after)
		c.box.lastServed.Store(r.turn.Add(1))
	}
	return taken, nil
}

func (r *Router) signStatus(unsigned []byte) ([]byte, error) {
	e, err := ucri.ParseEnvelope(unsigned)
	if err != nil {
		return nil, err
	}
	if e.Signature, err = signature.Sign(e, r.cfg.Key(), r.cfg.Forms.For(e.Destination).Form); err != nil {
		return nil, err
	}
	return e.JSON(), nil
}

// Commit removes a destination's messages up to a sequence number, except any that cannot have been received yet.
func (s *Session) Commit(_ context.Context, c ucri.Commit) error {
	if err := s.mayUse(c.Destination); err != nil {
		return err
	}
	box := s.router.mailbox(c.Destination)
	upTo := box.committable(c.SequenceID)
	delivered := outcome{code: ucri.StatusDelivered, actor: s.account}
	if err := s.router.settleLane(store.Lane{Destination: string(c.Destination)}, 1, upTo, delivered); err != nil {
		return err
	}
	box.dropSigned(upTo)
	return nil
}

// settleLane gives one outcome to a lane's messages from one sequence number to another.
func (r *Router) settleLane(lane store.Lane, first, last int64, o outcome) error {
	for settled := settleBatch; settled == settleBatch; {
		err := r.write("store the outcome", func(tx *store.Tx) error {
			entries, err := tx.QueuedEntries(lane, first, last, settleBatch)
			if err != nil {
				return err
			}
			settled = len(entries)
			return r.settle(tx, o, entries...)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
