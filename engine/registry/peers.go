package registry

import (
	"bytes"
	"fmt"
	"maps"

	"github.com/go-json-experiment/json"

	"leitpult/engine/ucri"
	"leitpult/store"
)

// Mark is a point in the series of availability updates.
type Mark uint64

type remoteEntry struct {
	Entry
	stored  []byte // as on disk, without a status
	updated Mark
}

func (e *remoteEntry) view(reachable bool) Entry {
	view := e.Entry
	switch {
	case !reachable:
		view.Status = ucri.Unknown
	case view.ID == view.Peer:
		view.Status = ucri.Online
	}
	return view
}

// Mark returns the present point. Take it before fetching a peer's registry, and give it to ReplacePeer.
func (r *Registry) Mark() Mark {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.updates
}

// ReplacePeer makes listed the entries of a peer, on disk too. An availability update that came after the fetch began
// outranks the listed status. Entries that the peer may not speak for are left out, each with its fault.
func (r *Registry) ReplacePeer(peer ucri.OID, listed []ucri.Participant, fetched Mark) (dropped []error, err error) {
	r.syncing <- struct{}{}
	defer func() { <-r.syncing }()

	entries, dropped, changed := r.admit(peer, listed)
	if changed {
		rows := make([]store.PeerParticipant, 0, len(entries))
		for oid, e := range entries {
			rows = append(rows, store.PeerParticipant{OID: string(oid), Entry: e.stored})
		}
		if err := r.store.Write(func(tx *store.Tx) error { return tx.ReplacePeerParticipants(string(peer), rows) }); err != nil {
			return dropped, fmt.Errorf("store the participants of %s: %w", peer, err)
		}
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	if _, stillPeer := r.peers[peer]; !stillPeer {
		return dropped, nil
	}
	for oid, e := range entries {
		if old := r.remote[oid]; old != nil && old.updated > fetched {
			e.Status, e.updated = old.Status, old.updated
		}
	}
	maps.DeleteFunc(r.remote, func(_ ucri.OID, e *remoteEntry) bool { return e.Peer == peer })
	maps.Copy(r.remote, entries)
	r.changes.Notify()
	return dropped, nil
}

// admit picks the entries that a peer may list, and reports whether they differ from the stored ones.
func (r *Registry) admit(peer ucri.OID, listed []ucri.Participant) (entries map[ucri.OID]*remoteEntry, dropped []error, changed bool) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	entries = map[ucri.OID]*remoteEntry{}
	for _, p := range listed {
		old := r.remote[p.ID]
		rival := r.rival(peer, p.ID)
		if rival == "" && old != nil && old.Peer != peer {
			rival = old.Peer
		}
		if rival != "" {
			dropped = append(dropped, fmt.Errorf("%s belongs to the UCRM %s", p.ID, rival))
			continue
		}
		// Delivery statuses are believed from UCRMs, so only the peer itself may count as one.
		p.Kind = ucri.KindClient
		if p.ID == peer {
			p.Kind = ucri.KindUCRM
		}
		bare := p
		bare.Status = ""
		stored, err := json.Marshal(bare)
		if err != nil {
			dropped = append(dropped, fmt.Errorf("%s: %w", p.ID, err))
			continue
		}
		entries[p.ID] = &remoteEntry{Entry: Entry{Participant: p, Peer: peer}, stored: stored}
		changed = changed || old == nil || !bytes.Equal(old.stored, stored)
	}
	for oid, e := range r.remote {
		changed = changed || e.Peer == peer && entries[oid] == nil
	}
	return entries, dropped, changed
}

// rival returns another UCRM that has the better claim to oid by the settings alone, or "". That is this node for a
// local OID, and any UCRM for its own OID and those below it, so that no peer gains one by listing it first.
func (r *Registry) rival(peer, oid ucri.OID) ucri.OID {
	if r.local[oid] != nil {
		return r.self
	}
	if _, isPeer := r.peers[oid]; isPeer && oid != peer {
		return oid
	}
	for end := len(oid) - 1; end > 0; end-- {
		if above := oid[:end]; oid[end] == '.' {
			if above == peer || peer.Under(above) {
				break
			}
			if _, isPeer := r.peers[above]; isPeer || above == r.self {
				return above
			}
		}
	}
	return ""
}

// SetReachable notes whether a peer answers. While it does not, its participants are unknown.
func (r *Registry) SetReachable(peer ucri.OID, reachable bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if was, isPeer := r.peers[peer]; isPeer && was != reachable {
		r.peers[peer] = reachable
		r.changes.Notify()
	}
}

// Update applies a peer's word on one of its own participants, and reports whether it is one.
func (r *Registry) Update(peer ucri.OID, update ucri.AvailabilityUpdate) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	e := r.remote[update.ID]
	if e == nil || e.Peer != peer {
		return false
	}
	r.updates++
	e.Status, e.updated = update.Status, r.updates
	r.changes.Notify()
	return true
}

// IsPeer reports whether oid is a configured peer.
func (r *Registry) IsPeer(oid ucri.OID) bool {
	r.mu.RLock()
	defer r.mu.RUnlock()
	_, isPeer := r.peers[oid]
	return isPeer
}
