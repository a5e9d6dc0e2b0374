// Package peer calls other UCRMs in the background: it syncs their registries, tells them who is online here, and
// forwards what the router has queued for them. Each peer has its own goroutines, so that none delays another.
// A Manager is safe for concurrent use.
package peer

import (
	"context"
	"crypto/rsa"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/registry"
	"leitpult/engine/router"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
)

// StartLimit is how long /info says "starting" at most.
const StartLimit = 30 * time.Second

// Config holds a Manager's parts.
type Config struct {
	Registry *registry.Registry
	Forms    *registry.Forms
	Key      func() *rsa.PrivateKey
	Clock    clock.Clock
	Log      *slog.Logger
	// Changes is woken when a peer's Status may have changed.
	Changes *notify.Hub
}

// Peer is another UCRM as the settings describe it.
type Peer struct {
	OID    ucri.OID
	URL    string
	Client *client.Client
	// Revision differs whenever Client would call differently. A peer that keeps it keeps its connections and state.
	Revision string
}

// Manager keeps one link for each peer.
type Manager struct {
	cfg        Config
	started    time.Time
	configured notify.Signal

	mu    sync.RWMutex
	links map[ucri.OID]*link
}

// New returns a Manager without peers.
func New(cfg Config) *Manager {
	return &Manager{cfg: cfg, started: cfg.Clock.Now(), configured: notify.NewSignal()}
}

// Configure sets the peers, also while Run runs.
func (m *Manager) Configure(peers []Peer) {
	m.mu.Lock()
	defer m.mu.Unlock()
	before := m.links
	m.links = map[ucri.OID]*link{}
	for _, p := range peers {
		l := before[p.OID]
		if l == nil || l.Revision != p.Revision {
			l = newLink(m.cfg, p, before == nil)
		}
		m.links[p.OID] = l
	}
	m.configured.Wake()
	m.cfg.Changes.Notify()
}

// Run serves the peers from the router's queues until ctx ends.
func (m *Manager) Run(ctx context.Context, queues *router.Router) {
	crew := supervise.NewCrew(func(l *link) func() {
		linkCtx, cancel := context.WithCancel(ctx)
		var done sync.WaitGroup
		done.Go(func() { l.run(linkCtx, queues) })
		return func() { cancel(); done.Wait() }
	})
	defer crew.Stop()
	defer m.cfg.Clock.AfterFunc(StartLimit, m.cfg.Changes.Notify)()
	var backoff clock.Backoff
	for wait := time.Duration(0); clock.Wait(ctx, m.cfg.Clock, wait, m.configured); {
		wait = time.Hour
		crew.Keep(m.all())
		if err := m.resumeLanes(queues); err != nil {
			m.cfg.Log.Error("cannot read the queues for peers", "error", err)
			wait = backoff.Next()
		}
	}
}

// resumeLanes tells the links what was queued before they started.
func (m *Manager) resumeLanes(queues *router.Router) error {
	lanes, err := queues.Lanes()
	for _, lane := range lanes {
		m.Queued(lane.Peer, lane.Destination)
	}
	return err
}

func (m *Manager) all() []*link {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return slices.Collect(maps.Values(m.links))
}

func (m *Manager) link(peer ucri.OID) *link {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.links[peer]
}

// Starting reports whether a peer's first answer is still awaited, within StartLimit.
func (m *Manager) Starting() bool {
	if age := m.cfg.Clock.Now().Sub(m.started).Abs(); age >= StartLimit {
		return false
	}
	return slices.ContainsFunc(m.all(), (*link).holdsUpStart)
}

// Queued implements router.Peers.
func (m *Manager) Queued(peer, destination ucri.OID) {
	if l := m.link(peer); l != nil {
		l.queued(destination)
	}
}

// Refresh implements router.Peers.
func (m *Manager) Refresh(ctx context.Context, peer ucri.OID) error {
	l := m.link(peer)
	if l == nil {
		return fmt.Errorf("%s is no peer", peer)
	}
	return l.refresh(ctx)
}

// Heard notes a request from a peer, which brings the next retry forward.
func (m *Manager) Heard(peer ucri.OID) {
	if l := m.link(peer); l != nil {
		l.retry.Notify()
	}
}

// RetryNow fetches a peer's registry and tries again whatever is waiting for it. It is also right when a peer logs in,
// which may mean that it has started anew with other settings.
func (m *Manager) RetryNow(peer ucri.OID) {
	if l := m.link(peer); l != nil {
		l.wantSync(nil)
		l.retry.Notify()
	}
}

// Reintroduce logs in anew at each peer, after this node's entries have changed. The protocol has no message for that, but
// a Leitpult then fetches our registry at once; other UCRMs do at their next sync.
func (m *Manager) Reintroduce() {
	for _, l := range m.all() {
		l.Client.ForgetToken()
		l.check.Wake()
	}
}
