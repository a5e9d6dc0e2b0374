// Package router is the heart of the UCRM: it checks and stores messages, hands them out, expires them and reports what
// became of them. It knows no app but the transport's own. A Router is safe for concurrent use.
package router

import (
	"context"
	"crypto/rsa"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"

	"leitpult/engine/apps"
	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/registry"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// MaxWaiting is the most messages that may wait for one destination.
const MaxWaiting = 100_000

// Peers is what the router asks of the part that talks to other UCRMs.
type Peers interface {
	// Queued says that a message for a destination at a peer is on disk. It must not block.
	Queued(peer, destination ucri.OID)
	// Refresh fetches a peer's registry once more and returns when that has taken effect.
	Refresh(ctx context.Context, peer ucri.OID) error
}

// Config holds a Router's parts. Those that settings can replace while it runs are functions.
type Config struct {
	Store      *store.Store
	Registry   *registry.Registry
	Forms      *registry.Forms
	Peers      Peers
	Apps       func() *apps.Catalogue
	Key        func() *rsa.PrivateKey
	Info       func() ucri.Info
	Clock      clock.Clock
	Log        *slog.Logger
	MaxWaiting int // 0 means MaxWaiting
}

// Router routes the messages of one node.
type Router struct {
	cfg  Config
	self ucri.OID

	nextDue    atomic.Int64 // when Run will next look for expired messages, in milliseconds
	dueEarlier notify.Signal
	turn       atomic.Int64 // counts hand-outs, to serve destinations in turn

	mu        sync.Mutex
	mailboxes map[ucri.OID]*mailbox
}

// New returns a Router that takes messages at once. They expire only while Run runs.
func New(cfg Config) (*Router, error) {
	if cfg.MaxWaiting == 0 {
		cfg.MaxWaiting = MaxWaiting
	}
	r := &Router{cfg: cfg, self: cfg.Registry.Self(), dueEarlier: notify.NewSignal(), mailboxes: map[ucri.OID]*mailbox{}}
	last, err := cfg.Store.LastSequences()
	if err != nil {
		return nil, fmt.Errorf("read the queues: %w", err)
	}
	for oid, sequence := range last {
		r.mailbox(ucri.OID(oid)).handedOut = sequence // any of them may have been received before the restart
	}
	return r, nil
}

// write commits a change. A failure is logged here, and the caller learns only that nothing was stored.
func (r *Router) write(what string, change func(*store.Tx) error) error {
	if err := r.cfg.Store.Write(change); err != nil {
		return r.internal(what, err)
	}
	return nil
}

func (r *Router) internal(what string, err error) error {
	r.cfg.Log.Error("cannot "+what, "error", err)
	return ucri.Errorf(ucri.Internal, "cannot %s; try again", what)
}
