package engine

import (
	"fmt"
	"slices"
	"time"

	"leitpult/engine/peer"
	"leitpult/engine/registry"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// PeerStatus is a peer's state, with what waits for it.
type PeerStatus struct {
	peer.Status
	Entry   ucri.Participant // what the settings say of it, until the peer has answered once
	Waiting int
	Oldest  time.Time // when the oldest waiting message was accepted
}

// Peers returns the status of each peer, in the order of their OIDs. It reads the database.
func (n *Node) Peers() ([]PeerStatus, error) {
	backlogs, err := n.store.Backlogs()
	if err != nil {
		return nil, fmt.Errorf("count the waiting messages: %w", err)
	}
	configured := n.Settings().Peers
	index := map[ucri.OID]int{}
	var peers []PeerStatus
	for i, status := range n.peers.Statuses() {
		entry, answered := n.registry.Lookup(status.OID)
		if at := slices.IndexFunc(configured, func(p settings.Peer) bool { return p.OID == status.OID }); !answered && at >= 0 {
			entry.OperatorName, entry.Support.Phone = configured[at].Name, configured[at].Phone
		}
		entry.ID = status.OID
		peers, index[status.OID] = append(peers, PeerStatus{Status: status, Entry: entry.Participant}), i
	}
	for _, backlog := range backlogs {
		if i, isPeer := index[ucri.OID(backlog.Peer)]; isPeer {
			peers[i].Waiting, peers[i].Oldest = backlog.Messages, backlog.Oldest
		}
	}
	return peers, nil
}

// RetryNow calls a peer at once, and tries again whatever waits for it.
func (n *Node) RetryNow(oid ucri.OID) { n.peers.RetryNow(oid) }

// Entries is Registry with the peer that each entry belongs to.
func (n *Node) Entries() []registry.Entry { return n.registry.Entries() }

// StoreFault returns why the node cannot store messages, or nil.
func (n *Node) StoreFault() error { return n.store.Fault() }

// Waiting returns how many messages wait in this UCRM for a destination. It reads the database.
func (n *Node) Waiting(destination ucri.OID) (int, error) {
	return n.store.Waiting(string(destination))
}
