// Package journal reads, checks and exports the node's journal, and records what happens outside any other change.
// The router and the desk write their records themselves, together with the change. A Journal is safe for concurrent use.
package journal

import (
	"fmt"
	"log/slog"

	"leitpult/engine/clock"
	"leitpult/store"
)

// Journal is one node's.
type Journal struct {
	Reader
	store    *store.Store
	clock    clock.Clock
	log      *slog.Logger
	refusals refusals
}

// New returns the journal in a store.
func New(db *store.Store, c clock.Clock, log *slog.Logger) *Journal {
	return &Journal{Reader: NewReader(db.Reader), store: db, clock: c, log: log}
}

// Record appends a record, at the present time. It must hold no secret and no message content.
func (j *Journal) Record(r store.Record) error {
	r.At = j.clock.Now()
	if err := j.store.Write(func(tx *store.Tx) error { return tx.Journal(r) }); err != nil {
		return fmt.Errorf("write the journal: %w", err)
	}
	return nil
}
