package router

import (
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"leitpult/engine/notify"
	"leitpult/engine/ucri"
)

// mailbox is what the router keeps in memory about a local destination.
type mailbox struct {
	arrivals   notify.Hub
	lastServed atomic.Int64

	mu          sync.Mutex
	handedOut   int64            // the highest sequence number that a receive may have returned
	signed      map[int64][]byte // this node's statuses as they were handed out, until their commit
	formChecked time.Time
}

func (r *Router) mailbox(oid ucri.OID) *mailbox {
	r.mu.Lock()
	defer r.mu.Unlock()
	box := r.mailboxes[oid]
	if box == nil {
		box = new(mailbox)
		r.mailboxes[oid] = box
	}
	return box
}

func (b *mailbox) noteHandedOut(sequence int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.handedOut = max(b.handedOut, sequence)
}

// committable lowers a commit's sequence number to what can have been received.
func (b *mailbox) committable(sequence int64) int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return min(sequence, b.handedOut)
}

func (b *mailbox) signedStatus(sequence int64) []byte {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.signed[sequence]
}

func (b *mailbox) keepSigned(sequence int64, envelope []byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.signed == nil || len(b.signed) >= ucri.MostMessages { // statuses that expired unread would stay for ever
		b.signed = map[int64][]byte{}
	}
	b.signed[sequence] = envelope
}

func (b *mailbox) dropSigned(upTo int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	maps.DeleteFunc(b.signed, func(sequence int64, _ []byte) bool { return sequence <= upTo })
}

func (b *mailbox) formCheckDue(now time.Time) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if now.Sub(b.formChecked) < formCheckEvery {
		return false
	}
	b.formChecked = now
	return true
}
