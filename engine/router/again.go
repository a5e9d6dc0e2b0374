package router

import (
	"bytes"
	"errors"

	"leitpult/engine/ucri"
	"leitpult/store"
)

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
