// Package registry knows who exists, who is online, and in which form each partner signs. A Registry and its Forms are
// safe for concurrent use.
package registry

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// Entry is a participant or UCRM, with where it is.
type Entry struct {
	ucri.Participant
	Peer ucri.OID // the peer that it belongs to; empty if it is local
}

// Local reports whether the entry is this UCRM or one of its participants.
func (e Entry) Local() bool { return e.Peer == "" }

// Registry holds this UCRM's own entries and those of its peers.
type Registry struct {
	self  ucri.OID
	store *store.Store
	clock clock.Clock

	changes  notify.Hub
	presence notify.Hub
	syncing  chan struct{} // held while a peer's entries are replaced, on disk and then here

	mu      sync.RWMutex
	local   map[ucri.OID]*localEntry
	remote  map[ucri.OID]*remoteEntry
	peers   map[ucri.OID]bool // whether each is reachable
	updates Mark
}

// New returns the registry of the UCRM self, with the entries that its peers listed before the last stop.
func New(self ucri.OID, db *store.Store, c clock.Clock) (*Registry, error) {
	r := &Registry{self: self, store: db, clock: c, syncing: make(chan struct{}, 1), remote: map[ucri.OID]*remoteEntry{}}
	stored, err := db.PeerParticipants()
	if err != nil {
		return nil, fmt.Errorf("read the peers' participants: %w", err)
	}
	for _, row := range stored {
		p, err := ucri.ParseParticipant(row.Entry)
		if err != nil {
			return nil, fmt.Errorf("read the stored participant %s: %w", row.OID, err)
		}
		r.remote[p.ID] = &remoteEntry{Entry: Entry{Participant: p, Peer: ucri.OID(row.Peer)}, stored: row.Entry}
	}
	return r, nil
}

// Self is this UCRM's OID.
func (r *Registry) Self() ucri.OID { return r.self }

// Changes is woken when any entry changes.
func (r *Registry) Changes() *notify.Hub { return &r.changes }

// Configure sets the local entries, this UCRM's own among them, and the peers. Those that stay keep their status.
func (r *Registry) Configure(local []ucri.Participant, peers []ucri.OID) {
	r.mu.Lock()
	defer r.mu.Unlock()
	before, reachable := r.local, r.peers
	r.local, r.peers = map[ucri.OID]*localEntry{}, map[ucri.OID]bool{}
	for _, p := range local {
		entry := cmp.Or(before[p.ID], &localEntry{})
		entry.participant = p
		r.local[p.ID] = entry
	}
	for _, peer := range peers {
		r.peers[peer] = reachable[peer]
	}
	maps.DeleteFunc(r.remote, func(oid ucri.OID, e *remoteEntry) bool {
		_, isPeer := r.peers[e.Peer]
		return !isPeer || r.rival(e.Peer, oid) != ""
	})
	r.changes.Notify()
	r.presence.Notify()
}

// Lookup returns the entry with the given OID.
func (r *Registry) Lookup(oid ucri.OID) (Entry, bool) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	if e := r.local[oid]; e != nil {
		return e.view(), true
	}
	if e := r.remote[oid]; e != nil {
		return e.view(r.peers[e.Peer]), true
	}
	return Entry{}, false
}

// Entries returns all entries: the local ones first, then peer by peer, each in the order of their OIDs.
func (r *Registry) Entries() []Entry { return r.list(true) }

// All returns what the Client API lists.
func (r *Registry) All() []ucri.Participant { return participants(r.list(true)) }

// Own returns what the P2P API lists: this UCRM and its participants.
func (r *Registry) Own() []ucri.Participant { return participants(r.list(false)) }

func (r *Registry) list(withRemote bool) []Entry {
	r.mu.RLock()
	entries := make([]Entry, 0, len(r.local))
	for _, e := range r.local {
		entries = append(entries, e.view())
	}
	if withRemote {
		for _, e := range r.remote {
			entries = append(entries, e.view(r.peers[e.Peer]))
		}
	}
	r.mu.RUnlock()
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Or(cmp.Compare(a.Peer, b.Peer), cmp.Compare(a.ID, b.ID)) })
	return entries
}

func participants(entries []Entry) []ucri.Participant {
	list := make([]ucri.Participant, len(entries))
	for i, e := range entries {
		list[i] = e.Participant
	}
	return list
}
