// Package engine is a node: it wires a UCRM, its peers and its desks together as the settings describe them. It has no
// window and no global state, so any number of nodes run in one process. A Node is safe for concurrent use.
package engine

import (
	"cmp"
	"context"
	"crypto/rsa"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/gofrs/flock"
	"golang.org/x/sync/errgroup"

	"leitpult/engine/api"
	"leitpult/engine/apps"
	"leitpult/engine/backup"
	"leitpult/engine/catalogue"
	"leitpult/engine/client"
	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/journal"
	"leitpult/engine/notify"
	"leitpult/engine/peer"
	"leitpult/engine/pki"
	"leitpult/engine/registry"
	"leitpult/engine/router"
	"leitpult/engine/settings"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
	"leitpult/store"
	"leitpult/store/keys"
)

// Names in a home.
const (
	AppsDir      = "apps"
	authorityDir = "ca"
	lockFile     = "leitpult.lock"
)

// ErrLocked says that another node runs on the home.
var ErrLocked = errors.New("another Leitpult is already running on this home")

// Options says how to open a node. Only Home and Settings are required.
type Options struct {
	Home        string
	Settings    settings.Settings
	Source      Source     // where Settings came from, for Reload and Edit; nil keeps them in memory
	Keys        keys.Store // nil means the one that Settings name
	Passphrase  string     // of the file keystore
	KeyBits     int        // of new signing keys; 0 means 3072
	Version     string
	Log         *slog.Logger
	Clock       clock.Clock
	NoListeners bool
	LastCrash   func() string // the path of the newest crash report, or ""; may be nil
	Network     Network
}

// Network lets a simulation or an exercise wrap a node from outside. A nil function means the real thing.
type Network struct {
	Listen func(address string) (net.Listener, error)
	Dial   client.Dial
	// Wrap is given the transport to each peer, and with an empty OID the one to a remote UCRM.
	Wrap func(peer ucri.OID, next http.RoundTripper) http.RoundTripper
	// Road is given each desk's way to this UCRM.
	Road func(inProcess desk.UCRM) desk.UCRM
	// Deadlines times the calls to other UCRMs, which Options.Clock does not.
	Deadlines clock.Clock
}

// Node is one running Leitpult without its window.
type Node struct {
	opts    Options
	changes notify.Hub
	adopted notify.Hub // woken when other settings are in force
	plan    atomic.Pointer[plan]
	started atomic.Bool // from a successful Open to Close

	inspected bool // it is an Inspection's, and so writes nothing into the home

	reloading chan struct{} // held while the settings are read or changed
	reloaded  atomic.Pointer[Reloaded]
	owed      arrears

	lock      *flock.Flock
	store     *store.Store
	journal   *journal.Journal
	authority *pki.Authority
	gate      *api.Gate
	registry  *registry.Registry
	forms     *registry.Forms
	peers     *peer.Manager
	router    *router.Router
	pins      *registry.Pins
	desks     []*desk.Desk

	attachments                    *attach.Service
	catalogues                     *catalogue.Service
	backups                        *backup.Scheduler
	gateway                        *gateway.Gateway
	clientAPI, peerAPI, gatewayAPI *endpoint
}

// Open locks the home, loads or makes its keys, opens its database and binds the listeners. It starts nothing.
// It can block while the keyring asks to be unlocked.
func Open(o Options) (*Node, error) {
	if o.Log == nil {
		o.Log = slog.New(slog.DiscardHandler)
	}
	if o.Clock == nil {
		o.Clock = clock.System{}
	}
	if o.Source == nil {
		o.Source = &memorySource{o.Settings.Clone()}
	}
	n := &Node{opts: o, reloading: make(chan struct{}, 1)}
	for _, step := range []func() error{n.lockHome, n.openKeys, n.openParts, n.openDesks, n.openCatalogues, n.openAttachments, n.openCare, n.openEndpoints, n.noteStart} {
		if err := step(); err != nil {
			return nil, errors.Join(err, n.Close())
		}
	}
	return n, nil
}

func (n *Node) lockHome() error {
	if err := os.MkdirAll(n.opts.Home, 0o700); err != nil {
		return fmt.Errorf("create the home: %w", err)
	}
	n.lock = flock.New(n.Path(lockFile))
	locked, err := n.lock.TryLock()
	if err != nil {
		return fmt.Errorf("lock the home: %w", err)
	}
	if !locked {
		return fmt.Errorf("%w (%s); use that one, or give this one another --home", ErrLocked, n.opts.Home)
	}
	return nil
}

func (n *Node) openParts() (err error) {
	o := n.opts
	p, err := n.prepare(o.Settings)
	if err != nil {
		return err
	}
	if n.store, err = store.Open(n.Path(store.FileName)); err != nil {
		return err
	}
	n.journal = journal.New(n.store, o.Clock, o.Log)
	if n.registry, err = registry.New(o.Settings.Node.OID, n.store, o.Clock); err != nil {
		return err
	}
	if n.forms, err = registry.NewForms(n.store, o.Log, n.ucrmOf); err != nil {
		return err
	}
	if n.pins, err = registry.NewPins(n.store, o.Clock, &n.changes); err != nil {
		return err
	}
	key := func() *rsa.PrivateKey { return n.plan.Load().nodeKey }
	n.peers = peer.New(peer.Config{Registry: n.registry, Forms: n.forms, Key: key, Clock: o.Clock, Log: o.Log, Changes: &n.changes})
	n.router, err = router.New(router.Config{
		Store: n.store, Registry: n.registry, Forms: n.forms, Peers: n.peers,
		Apps: n.Apps, Key: key, Info: n.Info, Clock: o.Clock, Log: o.Log,
	})
	if err != nil {
		return err
	}
	n.gateway = n.newGateway()
	n.adopt(p)
	n.failOrphans()
	return nil
}

func (n *Node) openCatalogues() error {
	n.catalogues = catalogue.NewService(catalogue.Config{Store: n.store, Desks: n.desks, Clock: n.opts.Clock, Log: n.opts.Log, Changes: &n.changes})
	return nil
}

// adopt puts a plan into force.
func (n *Node) adopt(p *plan) {
	if before := n.plan.Swap(p); before != nil && before.remote != nil && before.remote != p.remote {
		before.remote.Close()
	}
	peers := make([]ucri.OID, len(p.peers))
	for i, other := range p.peers {
		peers[i] = other.OID
	}
	n.registry.Configure(p.participants, peers)
	n.forms.Configure(p.forms)
	n.gate.SetAccounts(p.accounts)
	n.peers.Configure(p.peers)
	n.gateway.Configure(p.gateway.partners)
	n.adopted.Notify()
}

// Run works until ctx ends, and returns once all that it started has stopped. A node runs once.
func (n *Node) Run(ctx context.Context) error {
	parts, ctx := errgroup.WithContext(ctx)
	run := func(part func(context.Context)) {
		parts.Go(func() error { supervise.Run(ctx, n.opts.Log, "node", part); return nil })
	}
	run(n.watchStore)
	run(n.registry.Run)
	run(n.router.Run)
	run(n.journal.Run)
	run(n.relayRegistryChanges)
	run(n.catalogues.Run)
	run(n.attachments.Run)
	run(n.gateway.Run)
	run(n.renewAuthority)
	if !n.opts.NoListeners { // a single command must not wait for these
		run(n.backups.Run)
		run(n.Retention().Run)
		run(n.monitoring().Run)
	}
	run(func(ctx context.Context) { n.peers.Run(ctx, n.router) })
	for _, d := range n.desks {
		run(d.Run)
	}
	for _, e := range n.endpoints() {
		parts.Go(func() error { return n.serve(ctx, e) })
	}
	return parts.Wait()
}

func (n *Node) relayRegistryChanges(ctx context.Context) {
	changed, cancel := n.registry.Changes().Subscribe()
	defer cancel()
	for {
		n.changes.Notify()
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
}

// Close releases the home. If Run was called, it must have returned.
func (n *Node) Close() error {
	for _, e := range n.endpoints() {
		e.socket.Load().release()
	}
	if p := n.plan.Load(); p != nil && p.remote != nil {
		p.remote.Close()
	}
	var errs []error
	if n.started.Swap(false) {
		n.catchUp()
		n.noteStop()
	}
	if n.store != nil {
		errs = append(errs, n.store.Close())
		n.store.RenewReserve()
	}
	if n.lock != nil {
		errs = append(errs, n.lock.Close())
	}
	return errors.Join(errs...)
}

// Path resolves a path of the settings, which starts at the home unless it is absolute.
func (n *Node) Path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(n.opts.Home, name)
}

// Home is the node's folder.
func (n *Node) Home() string { return n.opts.Home }

// Settings returns the settings in force. The caller must not change their slices.
func (n *Node) Settings() settings.Settings { return n.plan.Load().settings }

// Apps returns the app schemas in force.
func (n *Node) Apps() *apps.Catalogue { return n.plan.Load().apps }

// Desks returns the participants at this console, in the order of the settings.
func (n *Node) Desks() []*desk.Desk { return slices.Clone(n.desks) }

// Catalogues returns the keywords and vehicle types of this centre and its partners.
func (n *Node) Catalogues() *catalogue.Service { return n.catalogues }

// Registry returns all participants and UCRMs that this UCRM knows.
func (n *Node) Registry() []ucri.Participant { return n.registry.All() }

// Changes is woken when a desk's messages, the registry, a peer or the node's health may have changed.
func (n *Node) Changes() *notify.Hub { return &n.changes }

// Journal is the record of all that the node has done.
func (n *Node) Journal() *journal.Journal { return n.journal }

// Pins holds the partners' keys as the desks have seen them.
func (n *Node) Pins() *registry.Pins { return n.pins }

// Clock is the node's time.
func (n *Node) Clock() clock.Clock { return n.opts.Clock }

// CAFile is the path of the certificate of the node's own CA.
func (n *Node) CAFile() string { return filepath.Join(n.Path(authorityDir), pki.AuthorityFile) }

// Info returns what /info says.
func (n *Node) Info() ucri.Info {
	info := ucri.Info{APIVersion: ucri.APIVersion, Provider: "Leitpult", Product: "Leitpult", Version: cmp.Or(n.opts.Version, "unknown")}
	switch {
	case n.store.Fault() != nil:
		info.Status = ucri.Faulty
	case n.peers.Starting():
		info.Status = ucri.Starting
	}
	return info
}
