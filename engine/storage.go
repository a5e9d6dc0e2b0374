package engine

import (
	"context"
	"errors"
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
