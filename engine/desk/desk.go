// Package desk is the participant at this console. It signs and stores what a dispatcher sends and follows it to its
// status; it polls for messages, verifies and stores them, and only then commits. It needs no window, and a Desk is
// safe for concurrent use.
package desk

import (
	"context"
	"crypto/rsa"
	"log/slog"
	"sync"

	"leitpult/engine/apps"
	"leitpult/engine/clock"
	"leitpult/engine/journal"
	"leitpult/engine/notify"
	"leitpult/engine/registry"
	"leitpult/engine/signature"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// UCRM is the Client API as a desk needs it. The router meets it in-process, and engine/client over HTTPS.
// A refusal has a *ucri.Error in its chain.
type UCRM interface {
	Send(ctx context.Context, e *ucri.Envelope) error
	Receive(ctx context.Context, q ucri.ReceiveRequest) ([]ucri.Item, error)
	Commit(ctx context.Context, c ucri.Commit) error
	Registry(ctx context.Context) ([]ucri.Participant, error)
	Info(ctx context.Context) (ucri.Info, error)
}

// Config holds a Desk's parts. Those that settings can replace while it runs are functions.
type Config struct {
	OID   ucri.OID
	Name  string
	UCRM  UCRM
	Store *store.Store
	Forms *registry.Forms
	Pins  *registry.Pins
	Apps  func() *apps.Catalogue
	Key   func() *rsa.PrivateKey
	Clock clock.Clock
	Log   *slog.Logger
	// Vouched says whose keys come from this centre's own settings, and so may change without a warning.
	Vouched func(ucri.OID) bool
	// Encrypts, which may be nil, says to whom messages go encrypted.
	Encrypts func(partner ucri.OID) bool
	// FormerKeys, which may be nil, returns the keys that the desk had before, to which a partner may still encrypt.
	FormerKeys func() ([]*rsa.PrivateKey, error)
	// Changes is woken whenever something that the desk shows has changed.
	Changes *notify.Hub
	// RegistryChanges, if the UCRM has one, replaces asking for the registry at intervals.
	RegistryChanges *notify.Hub
	// Resync, if the UCRM can, has it fetch a sender's entry anew, whose key may have changed.
	Resync func(ctx context.Context, sender ucri.OID)
}

// Desk is one participant's inbox and outbox.
type Desk struct {
	cfg      Config
	queued   notify.Signal // the outbox has something to hand over
	restored notify.Signal // the UCRM answers again
	arrivals notify.Hub
	acting   chan struct{}    // held during an action on a case
	refusals *journal.Journal // with an allowance of its own, which no flood at an API uses up

	fetching  chan struct{} // held while the registry is fetched, so that an older copy never replaces a newer
	mu        sync.RWMutex
	directory directory
	link      Link
}

// New returns a Desk that stores what is sent at once, and exchanges messages while Run runs.
func New(cfg Config) *Desk {
	cfg.Log = cfg.Log.With("desk", cfg.OID)
	return &Desk{
		cfg: cfg, queued: notify.NewSignal(), restored: notify.NewSignal(),
		acting: make(chan struct{}, 1), fetching: make(chan struct{}, 1), refusals: journal.New(cfg.Store, cfg.Clock, cfg.Log),
	}
}

// Run works until ctx ends. It outlasts any fault of the UCRM or the store by trying again.
func (d *Desk) Run(ctx context.Context) {
	var loops sync.WaitGroup
	for _, loop := range []func(context.Context){d.receiveLoop, d.submitLoop, d.registryLoop, d.refusals.Run} {
		loops.Go(func() { supervise.Run(ctx, d.cfg.Log, "desk", loop) })
	}
	loops.Wait()
}

// OID is the desk's address.
func (d *Desk) OID() ucri.OID { return d.cfg.OID }

// Name is what the settings call the desk.
func (d *Desk) Name() string { return d.cfg.Name }

// PublicKey verifies what the desk signs.
func (d *Desk) PublicKey() *rsa.PublicKey { return &d.cfg.Key().PublicKey }

// Sign returns the desk's signature for e.
func (d *Desk) Sign(e *ucri.Envelope, form signature.Form) (string, error) {
	return signature.Sign(e, d.cfg.Key(), form)
}

// write commits a change and then tells those who show the desk.
func (d *Desk) write(change func(*store.Tx) error) error {
	if err := d.cfg.Store.Write(change); err != nil {
		return err
	}
	d.cfg.Changes.Notify()
	return nil
}

// writeIfChanged is write for a change that showing the desk causes, and that must not have it shown again and again.
func (d *Desk) writeIfChanged(change func(*store.Tx) (changed bool, err error)) error {
	return d.cfg.Store.Write(func(tx *store.Tx) error {
		changed, err := change(tx)
		if changed {
			tx.OnCommit(d.cfg.Changes.Notify)
		}
		return err
	})
}

// acquire takes a lock that, unlike a mutex, can be given up on.
func acquire(ctx context.Context, lock chan struct{}) (release func(), err error) {
	select {
	case lock <- struct{}{}:
		return func() { <-lock }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
