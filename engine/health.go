package engine

import (
	"cmp"
	"time"

	"leitpult/engine/backup"
	"leitpult/engine/client"
	"leitpult/engine/desk"
	"leitpult/engine/peer"
	"leitpult/engine/retention"
	"leitpult/engine/ucri"
)

// Condition is the verdict on a node.
type Condition string

// The conditions, gravest first. The first that applies is the verdict.
const (
	StoreFailing    Condition = "store_failing"
	LinkDown        Condition = "link_down" // a desk cannot take in messages from a UCRM elsewhere
	Starting        Condition = "starting"
	PeersAway       Condition = "peers_away"
	PeersStalled    Condition = "peers_stalled"
	MessagesWaiting Condition = "messages_waiting"
	Healthy         Condition = "healthy"
)

// Failed reports whether the node itself cannot work, as against waiting for others.
func (c Condition) Failed() bool { return c == StoreFailing || c == LinkDown }

// usualWait is how long a message may be on its way to a peer without that being news.
const usualWait = 5 * time.Second

// Health is a verdict with the facts behind it.
type Health struct {
	Condition     Condition
	At            time.Time
	StoreFault    error
	Link          desk.Link // of the desk that is worst off; up if there is none
	Peers         []PeerStatus
	Outside       []OutsideStatus
	Away, Stalled int // peers and outside partners
	Waiting       int // messages for the peers that are Behind, and the outside partners that are away

	// What needs a person, whatever the verdict.
	KeyChanges int
	Expiring   []Certificate // the soonest first
	Settings   Reloaded
	Backup     backup.Status
	TracesLeft bool       // of erased content, in a database too large to be scrubbed
	Stranded   []ucri.OID // removed desks with open cases or the like
	LastCrash  string     // the path of the newest crash report
}

// Behind reports whether messages wait for the peer other than in passing.
func (p PeerStatus) Behind(now time.Time) bool {
	return p.Waiting > 0 && (p.State != peer.Connected || now.Sub(p.Oldest) >= usualWait)
}

// Health judges the node. It reads the database. Time changes the verdict without waking Changes.
func (n *Node) Health() Health {
	h := Health{At: n.opts.Clock.Now(), StoreFault: n.StoreFault(), Link: n.worstLink()}
	h.KeyChanges, h.Expiring, h.Settings = len(n.pins.Changes()), n.Expiring(), n.Reloaded()
	h.Backup = n.backups.Status()
	h.TracesLeft, _ = n.store.TracesLeft() // a store that cannot be read shows below
	h.Stranded, _ = retention.Stranded(n.store, n.Settings())
	if n.opts.LastCrash != nil {
		h.LastCrash = n.opts.LastCrash()
	}
	var err error
	h.Peers, err = n.Peers()
	h.StoreFault = cmp.Or(h.StoreFault, err)
	if client.ProblemOf(h.Link.Err) == "" { // where no call has failed, the store has
		h.StoreFault = cmp.Or(h.StoreFault, h.Link.Err)
	}
	for _, p := range h.Peers {
		switch p.State {
		case peer.Unreachable:
			h.Away++
		case peer.Stalled:
			h.Stalled++
		case peer.Connecting, peer.Connected:
		}
		if p.Behind(h.At) {
			h.Waiting += p.Waiting
		}
	}
	h.Outside, err = n.Outside()
	h.StoreFault = cmp.Or(h.StoreFault, err)
	for _, p := range h.Outside {
		if p.Reachable == ucri.Offline {
			h.Away, h.Waiting = h.Away+1, h.Waiting+p.Waiting
		}
	}
	h.Condition = h.judge(n.Info().Status == ucri.Starting)
	return h
}

func (n *Node) worstLink() desk.Link {
	worst := desk.Link{Up: true}
	for _, d := range n.desks {
		if link := d.Link(); worst.Up || link.Err != nil {
			worst = link
		}
	}
	return worst
}

func (h Health) judge(awaitsPeers bool) Condition {
	switch {
	case h.StoreFault != nil:
		return StoreFailing
	case h.Link.Err != nil:
		return LinkDown
	case !h.Link.Up, awaitsPeers && h.Away == 0: // a call that has failed says more than "starting"
		return Starting
	case h.Away > 0:
		return PeersAway
	case h.Stalled > 0:
		return PeersStalled
	case h.Waiting > 0:
		return MessagesWaiting
	default:
		return Healthy
	}
}
