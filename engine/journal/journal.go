// Package journal reads, checks and exports the node's journal, and records what happens outside any other change.
// The router and the desk write their records themselves, together with the change. A Journal is safe for concurrent use.
package journal

import (
	"context"
	"fmt"
	"log/slog"

	"leitpult/engine/clock"
	"leitpult/store"
)

// Journal is one node's.
type Journal struct {
	store    *store.Store
	clock    clock.Clock
	log      *slog.Logger
	refusals refusals
}

// New returns the journal in a store.
func New(db *store.Store, c clock.Clock, log *slog.Logger) *Journal {
	return &Journal{store: db, clock: c, log: log}
}

// Record appends a record, at the present time. It must hold no secret and no message content.
func (j *Journal) Record(r store.Record) error {
	r.At = j.clock.Now()
	if err := j.store.Write(func(tx *store.Tx) error { return tx.Journal(r) }); err != nil {
		return fmt.Errorf("write the journal: %w", err)
	}
	return nil
}

// Find returns up to limit records.
func (j *Journal) Find(ctx context.Context, q store.JournalQuery, limit int) (found []store.Record, err error) {
	err = j.Each(ctx, q, func(r store.Record) bool { found = append(found, r); return len(found) < limit })
	return found, err
}

// Each calls visit for each selected record until it returns false or ctx ends.
func (j *Journal) Each(ctx context.Context, q store.JournalQuery, visit func(store.Record) bool) error {
	if err := j.store.EachRecord(q, func(r store.Record) bool { return ctx.Err() == nil && visit(r) }); err != nil {
		return fmt.Errorf("read the journal: %w", err)
	}
	return ctx.Err()
}

// Of returns the records about one message, oldest first.
func (j *Journal) Of(messageID string) ([]store.Record, error) { return j.store.JournalOf(messageID) }

// Verify follows the hash chain.
func (j *Journal) Verify() (store.JournalCheck, error) { return j.store.CheckJournal() }
