package desk

import (
	"context"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/supervise"
	"leitpult/store"
)

// Follower acts on received messages by itself, such as by answering them.
type Follower struct {
	// Name is where it has come to in the store, and must stay the same across releases.
	Name  string
	Wants func(Summary) bool
	// Handle is called for each wanted message, in order, and again after an error or a crash. So it must be safe to
	// repeat, and must fail only where a later try can work.
	Handle func(context.Context, Message) error
}

// Follow runs a follower until ctx ends. It also gets what arrived while it did not run.
func (d *Desk) Follow(ctx context.Context, f Follower) {
	arrived, cancel := d.arrivals.Subscribe()
	defer cancel()
	var backoff clock.Backoff
	for {
		wait := time.Hour
		err := supervise.Call(d.cfg.Log, f.Name, func() error { return d.catchUp(ctx, f) })
		if err != nil && ctx.Err() == nil {
			d.cfg.Log.Warn("cannot act on a received message", "follower", f.Name, "error", err)
			wait = backoff.Next()
		} else {
			backoff.Reset()
		}
		if !clock.Wait(ctx, d.cfg.Clock, wait, arrived) {
			return
		}
	}
}

func (d *Desk) catchUp(ctx context.Context, f Follower) error {
	desk := string(d.cfg.OID)
	cursor, err := d.cfg.Store.Cursor(desk, f.Name)
	if err != nil {
		return err
	}
	// The cursor is saved after a wanted message or a full page: a flush for each other one would cost more than rereading it.
	save := func() error {
		return d.cfg.Store.Write(func(tx *store.Tx) error { return tx.SetCursor(desk, f.Name, cursor) })
	}
	for ctx.Err() == nil {
		rows, err := d.cfg.Store.ReceivedAfter(desk, cursor, DefaultPage)
		if err != nil {
			return err
		}
		for _, summary := range summariesOf(rows) {
			if cursor = int64(summary.ID); !f.Wants(summary) {
				continue
			}
			m, err := d.Message(ctx, summary.ID)
			if err != nil {
				return err
			}
			if err := f.Handle(ctx, m); err != nil {
				return err
			}
			if err := save(); err != nil {
				return err
			}
		}
		if len(rows) < DefaultPage {
			break
		}
		if err := save(); err != nil {
			return err
		}
	}
	return nil
}
