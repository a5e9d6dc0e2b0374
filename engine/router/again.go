package router

import (
	"bytes"
	"errors"
	"time"

	"leitpult/engine/ucri"
	"leitpult/store"
)

// earlierAttempt returns the record with the source and id of entry. A participant's whose time has passed is expired
// first, or the new attempt would count as a repeat and be discarded with it. A peer's gets more time instead.
func (r *Router) earlierAttempt(tx *store.Tx, entry store.Entry) (earlier store.Entry, known bool, err error) {
	earlier, err = tx.Entry(entry.Source, entry.MessageID)
	if errors.Is(err, store.ErrNotFound) {
		return earlier, false, nil
	}
	if err == nil && earlier.Open() && earlier.FromPeer == "" && !earlier.ExpiresAt.After(entry.AcceptedAt) {
		err = r.settle(tx, timedOut(), earlier)
		earlier.Stage = store.Expired
	}
	return earlier, true, err
}

func idTaken(e *ucri.Envelope, via route) error {
	code := ucri.BadClientRequest
	if via.fromPeer != "" {
		code = ucri.BadPeerRequest
	}
	return ucri.Errorf(code, "messageId %s was used for a message with another destination or payload", e.MessageID)
}

// needsNewAttempt reports whether sending a message again queues it again.
func needsNewAttempt(earlier store.Entry, now time.Time) bool {
	unheardOf := earlier.Stage == store.HandedOver && !now.Before(earlier.ExpiresAt)
	return earlier.Stage == store.Expired || earlier.Stage == store.Refused || unheardOf
}

// repeat handles a message that is under way or delivered, and has been sent again.
func (r *Router) repeat(tx *store.Tx, earlier, again store.Entry, actor string) error {
	if err := r.journal(tx, earlier, store.Record{Event: store.EventRepeated, Actor: actor}); err != nil {
		return err
	}
	fromPeer := earlier.FromPeer != ""
	switch {
	case earlier.Stage == store.Waiting && fromPeer:
		// It may be the peer's new attempt, which must get its full time and the report that it asks for.
		return tx.SetTerms(earlier, again.Ack, later(earlier.ExpiresAt, again.ExpiresAt))
	case earlier.Open() && (earlier.ToPeer == "" || ucri.Ack(earlier.Ack) != ucri.AckNone):
		// The answer shows the new ack, so it holds, unless a peer was already asked for no report.
		return tx.SetTerms(earlier, again.Ack, earlier.ExpiresAt)
	case earlier.Stage == store.Committed && (fromPeer || earlier.Told != int(ucri.StatusDelivered)):
		// What a peer has told its sender is not known here, so it always hears again, and drops what it need not.
		earlier.Ack = again.Ack
		return r.conclude(tx, earlier, outcome{code: ucri.StatusDelivered})
	default:
		return nil
	}
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// refuseUnlessAccepted returns refusal, unless the very same message was accepted before and is under way or delivered.
// The registry or the schemas may have changed between a lost answer and its retry, and the sender must not then be told
// "refused" of a message that arrives.
func (r *Router) refuseUnlessAccepted(e *ucri.Envelope, via route, refusal error) error {
	if e.MessageID == "" {
		return refusal
	}
	e.Complete(r.cfg.Clock.Now())
	again := newEntry(e, via, r.cfg.Clock.Now())
	accepted := func(db store.Reader) (store.Entry, bool, error) {
		earlier, err := db.Entry(again.Source, again.MessageID)
		if errors.Is(err, store.ErrNotFound) {
			return earlier, false, nil
		}
		same := earlier.FromPeer == again.FromPeer && bytes.Equal(earlier.Digest, again.Digest)
		return earlier, err == nil && same && !needsNewAttempt(earlier, again.AcceptedAt), err
	}
	_, known, err := accepted(r.cfg.Store.Reader) // so that an ordinary refusal costs no write
	if err != nil {
		return r.internal("look the message up", err)
	}
	if known {
		err = r.write("store the message", func(tx *store.Tx) (err error) {
			var earlier store.Entry
			if earlier, known, err = accepted(tx.Reader); !known {
				return err
			}
			return r.repeat(tx, earlier, again, via.actor)
		})
	}
	if err != nil || known {
		return err
	}
	return refusal
}
