// Package retention erases message content once its time is over, so that no file of the home holds a trace of it.
// It leaves alone an open case, a message with an unacknowledged alarm, and one that is still under way.
package retention

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/settings"
	"leitpult/store"
)

const (
	lookEvery = 15 * time.Minute
	day       = 24 * time.Hour
	// suspectLeap is longer than a weekend's sleep.
	suspectLeap = 7 * day

	// stepTime ends a transaction that erases or merges, whatever the sizes. A case goes whole, though.
	stepTime = 5 * time.Millisecond
	// journalBatch is how many records go in one transaction.
	journalBatch = 1000
	// found is how many one search returns.
	found = 5000
	// busyPasses is how many passes in a row may fail for a long read, such as a backup, before that is news.
	busyPasses = 8
)

// Hook erases what a feature keeps outside the database, such as files, as far as it is from before the cutoff or its
// message is gone. It is called in every pass, after the messages. A table needs none, only ON DELETE CASCADE.
type Hook func(ctx context.Context, cutoff time.Time) error

// Eraser applies a node's retention periods.
type Eraser struct {
	Store   *store.Store
	Periods func() settings.Retention
	Hooks   []Hook
	Clock   clock.Clock
	Log     *slog.Logger
	Changes *notify.Hub
}

// Run erases until ctx ends. It goes by the earlier of two looks at the clock, so a date that is wrong for a moment
// erases nothing. After a leap ahead it rests for a day, in which somebody can put the date right.
func (e Eraser) Run(ctx context.Context) {
	var rest time.Duration
	var busy int
	for now := e.Clock.Now().Round(0); clock.Wait(ctx, e.Clock, lookEvery, nil); {
		before := now
		if now = e.Clock.Now().Round(0); now.Before(before) {
			before = now
		}
		if now.Sub(before) > suspectLeap {
			rest = day
			e.Log.Warn("the date has leapt ahead, so nothing is erased for a day; check the clock", "from", before, "to", now)
		}
		if rest > 0 {
			rest -= lookEvery
			continue
		}
		switch err := e.Erase(ctx, before); {
		case errors.Is(err, store.ErrReadersBusy):
			if busy++; busy%busyPasses == 0 {
				e.Log.Warn("erased content stays in the write-ahead log while something reads the database; end that program")
			}
		case err != nil && ctx.Err() == nil:
			e.Log.Error("cannot erase what is past the retention period", "error", err)
		default:
			busy = 0
		}
	}
}

// Erase makes one pass, in short transactions. A period ends at midnight UTC, so that the work comes once a night.
// If a long read keeps it from its last step, it fails with store.ErrReadersBusy.
func (e Eraser) Erase(ctx context.Context, now time.Time) error {
	periods := e.Periods().WithDefaults()
	daysAgo := func(days int) time.Time { return now.Add(-time.Duration(days) * day).Truncate(day) }
	cutoff := daysAgo(periods.Days)
	errs := []error{e.eraseContent(ctx, cutoff), e.eraseExchanges(ctx, cutoff), e.pruneJournal(ctx, daysAgo(periods.JournalDays))}
	for _, hook := range e.Hooks {
		errs = append(errs, hook(ctx, cutoff))
	}
	errs = append(errs, e.mergeIndex(ctx))
	logErr := e.Store.EmptyLog(ctx)
	return cmp.Or(errors.Join(errs...), logErr)
}

// EraseAndRewrite also writes the database anew, which shrinks its file. Messages wait for that.
func (e Eraser) EraseAndRewrite(ctx context.Context, now time.Time) error {
	if err := e.Erase(ctx, now); err != nil && !errors.Is(err, store.ErrReadersBusy) {
		return err
	}
	defer e.Changes.Notify() // store.TracesLeft may have ended
	if err := e.Store.Rewrite(ctx); err != nil {
		return fmt.Errorf("write the database anew: %w", err)
	}
	return e.Store.EmptyLog(ctx)
}

// step is one of many transactions. A message takes several, and would wait for a step before each of them, so the
// database is left to messages for as long again.
func (e Eraser) step(ctx context.Context, change func(*store.Tx) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	started := time.Now()
	err := e.Store.Write(change)
	clock.Wait(ctx, clock.System{}, time.Since(started), nil)
	return err
}

func (e Eraser) mergeIndex(ctx context.Context) error {
	for done := false; !done; {
		err := e.step(ctx, func(tx *store.Tx) (err error) {
			for started := time.Now(); ; {
				if done, err = tx.MergeIndex(); done || err != nil || time.Since(started) >= stepTime {
					return err
				}
			}
		})
		if err != nil {
			return fmt.Errorf("merge the search index: %w", err)
		}
	}
	return nil
}

func (e Eraser) eraseContent(ctx context.Context, cutoff time.Time) error {
	inCases, casesErr := e.eraseAll(ctx, cutoff, e.Store.SpentCases, (*store.Tx).EraseCase)
	alone, messagesErr := e.eraseAll(ctx, cutoff, e.Store.SpentMessages, (*store.Tx).EraseMessage)
	err := e.Store.Write(func(tx *store.Tx) error {
		drafts, err := tx.EraseDrafts(cutoff)
		if err != nil || drafts+inCases+alone == 0 {
			return err
		}
		tx.OnCommit(e.Changes.Notify)
		return tx.Journal(store.Record{At: e.Clock.Now(), Event: store.EventErased, Detail: strconv.Itoa(drafts + inCases + alone)})
	})
	if err = errors.Join(casesErr, messagesErr, err); err != nil {
		return fmt.Errorf("erase messages: %w", err)
	}
	return nil
}

// eraseExchanges comes after the messages, since a gateway's evidence stays as long as its message does.
func (e Eraser) eraseExchanges(ctx context.Context, cutoff time.Time) error {
	_, err := e.eraseAll(ctx, cutoff, e.Store.SpentExchanges, func(tx *store.Tx, id int64, cutoff time.Time) (int, error) {
		return 0, tx.EraseExchange(id, cutoff, e.Clock.Now())
	})
	if err != nil {
		return fmt.Errorf("erase the gateway's evidence: %w", err)
	}
	return nil
}

// eraseAll searches outside any transaction, and returns how many messages went.
func (e Eraser) eraseAll(ctx context.Context, cutoff time.Time,
	find func(time.Time, int) ([]int64, error), erase func(*store.Tx, int64, time.Time) (int, error),
) (total int, err error) {
	for {
		ids, err := find(cutoff, found)
		if err != nil || len(ids) == 0 {
			return total, err
		}
		for len(ids) > 0 {
			var taken, messages int
			err := e.step(ctx, func(tx *store.Tx) error {
				started := time.Now()
				for taken, messages = 0, 0; taken == 0 || taken < len(ids) && time.Since(started) < stepTime; taken++ {
					gone, err := erase(tx, ids[taken], cutoff)
					if err != nil {
						return err
					}
					messages += gone
				}
				return nil
			})
			if err != nil {
				return total, err
			}
			total, ids = total+messages, ids[taken:]
		}
	}
}

func (e Eraser) pruneJournal(ctx context.Context, cutoff time.Time) error {
	oldest, err := e.Store.Records(store.JournalQuery{OldestFirst: true}, 1)
	if len(oldest) == 0 || !oldest[0].At.Before(cutoff) {
		return err
	}
	for removed := journalBatch; removed == journalBatch; {
		err := e.step(ctx, func(tx *store.Tx) (err error) {
			removed, err = tx.PruneJournal(cutoff, e.Clock.Now(), journalBatch)
			return err
		})
		if err != nil {
			return fmt.Errorf("prune the journal: %w", err)
		}
	}
	return nil
}
