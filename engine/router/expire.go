package router

import (
	"context"
	"math"
	"slices"
	"time"

	"leitpult/engine/clock"
	"leitpult/store"
)

const (
	// longestSleep bounds how late a timeout is noticed after the computer slept or its clock was set.
	longestSleep = 30 * time.Second
	afterFailure = time.Second
)

// Run expires messages when their time has passed, and forgets old ones, until ctx ends.
func (r *Router) Run(ctx context.Context) {
	pruned := r.cfg.Clock.Now()
	for {
		r.nextDue.Store(math.MaxInt64) // whatever is accepted from here on wakes the wait below
		wait, err := r.expireAndPlan()
		now := r.cfg.Clock.Now()
		if err == nil && now.Sub(pruned).Abs() >= pruneEvery {
			pruned, err = now, r.prune(ctx, now)
		}
		if err != nil {
			r.cfg.Log.Error("cannot expire messages", "error", err)
			wait = afterFailure
		}
		r.nextDue.Store(now.Add(wait).UnixMilli())
		if !clock.Wait(ctx, r.cfg.Clock, wait, r.dueEarlier) {
			return
		}
	}
}

// expireAndPlan expires what is due and returns how long it is until the next.
func (r *Router) expireAndPlan() (time.Duration, error) {
	for {
		next, err := r.cfg.Store.NextDue()
		if err != nil || next.IsZero() {
			return longestSleep, err
		}
		now := r.cfg.Clock.Now()
		if next.After(now) {
			return min(next.Sub(now), longestSleep), nil
		}
		err = r.cfg.Store.Write(func(tx *store.Tx) error {
			due, err := tx.DueEntries(now, settleBatch)
			if err != nil {
				return err
			}
			return r.settle(tx, timedOut(), due...)
		})
		if err != nil {
			return 0, err
		}
	}
}

// head reads a lane like store.Head, but never returns a message whose time has passed. Such a one is expired first and
// not merely skipped, or the commit of a later one would report it as delivered.
func (r *Router) head(lane store.Lane, after int64, limit, maxBytes int) ([]store.Queued, error) {
	for {
		head, err := r.cfg.Store.Head(lane, after, limit, maxBytes)
		now := r.cfg.Clock.Now()
		if err != nil || !slices.ContainsFunc(head, func(q store.Queued) bool { return !q.ExpiresAt.After(now) }) {
			return head, err
		}
		if _, err := r.expireAndPlan(); err != nil {
			return nil, err
		}
	}
}
