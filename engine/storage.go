package engine

import (
	"context"
	"errors"
	"sync"
	"time"

	"leitpult/engine/clock"
	"leitpult/store"
)

// probeEvery is how soon a node finds that its disk works again.
const probeEvery = 2 * time.Second

// watchStore tells of each fault of the store, and finds its end even while nothing is sent.
func (n *Node) watchStore(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-n.store.Failed():
		}
		if fault := n.store.Fault(); fault != nil {
			n.opts.Log.Error("messages cannot be stored", "error", fault)
			n.changes.Notify()
			if !errors.Is(fault, store.ErrDamaged) {
				n.awaitStore(ctx)
			}
		}
		n.catchUp()
	}
}

func (n *Node) awaitStore(ctx context.Context) {
	for clock.Wait(ctx, clock.System{}, probeEvery, nil) {
		switch err := n.store.Probe(); {
		case err == nil:
			n.opts.Log.Info("messages can be stored again")
			n.changes.Notify()
			return
		case errors.Is(err, store.ErrDamaged):
			return
		}
	}
}

// arrears is what the store is owed for changes that are in force already, and so cannot fail with it.
type arrears struct {
	mu      sync.Mutex
	records []store.Record
	orphans bool // messages may wait for somebody who was removed
}

// recordDone journals what has happened, with the time of now, as soon as the store works.
func (n *Node) recordDone(r store.Record) {
	r.At = n.opts.Clock.Now()
	n.owed.mu.Lock()
	n.owed.records = append(n.owed.records, r)
	n.owed.mu.Unlock()
	n.catchUp()
}

// failOrphans refuses the messages for those whom the settings no longer name, as soon as the store works.
func (n *Node) failOrphans() {
	n.owed.mu.Lock()
	n.owed.orphans = true
	n.owed.mu.Unlock()
	n.catchUp()
}

// catchUp tries the arrears. A write that fails wakes watchStore, which calls it again when the fault is over.
func (n *Node) catchUp() {
	n.owed.mu.Lock()
	defer n.owed.mu.Unlock()
	for ; len(n.owed.records) > 0; n.owed.records = n.owed.records[1:] {
		r := n.owed.records[0]
		if err := n.store.Write(func(tx *store.Tx) error { return tx.Journal(r) }); err != nil {
			n.opts.Log.Error("a record waits for the journal", "event", r.Event, "error", err)
			return
		}
	}
	if n.owed.orphans {
		err := n.router.FailOrphans()
		if n.owed.orphans = err != nil; err != nil {
			n.opts.Log.Error("messages for removed recipients cannot be refused yet", "error", err)
		}
	}
}
