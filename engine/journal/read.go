package journal

import (
	"context"
	"fmt"
	"iter"

	"leitpult/store"
)

// batch is how many records one query fetches. A slow reader thus never holds the database's log open.
const batch = 500

// Reader reads a journal, with or without its node.
type Reader struct{ db store.Reader }

// NewReader returns the Reader of the journal in a database.
func NewReader(db store.Reader) Reader { return Reader{db} }

// Records yields the selected records, up to limit of them unless that is 0. An error is the last that it yields.
func (j Reader) Records(ctx context.Context, q store.JournalQuery, limit int) iter.Seq2[store.Record, error] {
	return func(yield func(store.Record, error) bool) {
		for q, given := q, 0; limit == 0 || given < limit; given += batch {
			size := batch
			if limit > 0 {
				size = min(batch, limit-given)
			}
			records, err := j.db.Records(q, size)
			if err == nil {
				err = ctx.Err()
			}
			if err != nil {
				yield(store.Record{}, fmt.Errorf("read the journal: %w", err))
				return
			}
			for _, r := range records {
				if !yield(r, nil) {
					return
				}
			}
			if len(records) < batch {
				return
			}
			if last := records[batch-1].ID; q.OldestFirst {
				q.After = last
			} else {
				q.Before = last
			}
		}
	}
}

// Find returns up to limit records, or all with 0.
func (j Reader) Find(ctx context.Context, q store.JournalQuery, limit int) (found []store.Record, err error) {
	for r, err := range j.Records(ctx, q, limit) {
		if err != nil {
			return nil, err
		}
		found = append(found, r)
	}
	return found, nil
}

// Of returns the records about one message, oldest first.
func (j Reader) Of(messageID string) ([]store.Record, error) { return j.db.JournalOf(messageID) }

// Verify follows the hash chain.
func (j Reader) Verify(ctx context.Context) (store.JournalCheck, error) {
	check, err := j.db.CheckJournal(ctx)
	if err != nil {
		return check, fmt.Errorf("verify the journal: %w", err)
	}
	return check, nil
}
