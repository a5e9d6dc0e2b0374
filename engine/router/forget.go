package router

import (
	"context"
	"errors"
	"time"

	"leitpult/store"
)

const (
	// remember is how long after the end of its timeout a message is recognised when it is sent again.
	remember = 48 * time.Hour
	// rememberSteps is as long in steps of an hour, and one more, which may be a leap of the clock.
	rememberSteps = int(remember/time.Hour) + 1
	pruneEvery    = 10 * time.Minute
)

// prune forgets the messages that are old by the clock and also by the traffic since. The clock alone may have leapt ahead,
// which looks the same as a long sleep or a late start. In the traffic any of these is a single step, however long.
func (r *Router) prune(ctx context.Context, now time.Time) error {
	last, err := r.cfg.Store.EntryStepsBack(rememberSteps, time.Hour)
	old := store.OldEntries{Last: last, EndedBefore: now.Add(-remember)}
	for err == nil && ctx.Err() == nil {
		// Searching passes over many records that stay, so it is kept out of the transaction.
		if old.First, err = r.cfg.Store.FirstOldEntry(old); err == nil {
			batch := old
			batch.Last = min(old.First+settleBatch-1, last)
			err = r.cfg.Store.Write(func(tx *store.Tx) error { return tx.PruneLedger(batch) })
		}
	}
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	return err
}
