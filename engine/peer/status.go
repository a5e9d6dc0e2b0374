package peer

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"leitpult/engine/registry"
	"leitpult/engine/ucri"
)

// State is how a peer is doing, in one word.
type State string

// The states.
const (
	Connecting  State = "connecting" // the first call has not ended
	Connected   State = "connected"
	Stalled     State = "stalled" // it answers, but does not take some messages for now
	Unreachable State = "unreachable"
)

// Faults of a peer that answers. Any other error in a Status is a *client.Error, or this node's own.
var (
	ErrStarting     = errors.New("the peer is still starting")
	ErrIncompatible = errors.New("the peer speaks another version of UCRI2")
	ErrOtherUCRM    = errors.New("the UCRM at this URL has another OID")
)

// Status is what is known of a peer.
type Status struct {
	OID         ucri.OID
	URL         string
	State       State
	Since       time.Time // when it last became reachable or unreachable
	Info        ucri.Info // as it last answered
	LastContact time.Time
	LastSync    time.Time
	LastError   error // it stays after recovery; State says whether it still holds
	LastErrorAt time.Time
	Dropped     []string // why entries of its registry were left out
	Form        registry.Choice
}

// Statuses returns the status of each peer, in the order of their OIDs.
func (m *Manager) Statuses() []Status {
	links := m.all()
	statuses := make([]Status, len(links))
	for i, l := range links {
		statuses[i] = l.currentStatus()
		statuses[i].Form = m.cfg.Forms.For(l.OID)
	}
	slices.SortFunc(statuses, func(a, b Status) int { return cmp.Compare(a.OID, b.OID) })
	return statuses
}

func (l *link) currentStatus() Status {
	l.mu.Lock()
	defer l.mu.Unlock()
	status := l.status
	for _, ln := range l.lanes {
		if ln.stuck && status.State == Connected {
			status.State = Stalled
		}
	}
	return status
}
