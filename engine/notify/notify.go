// Package notify wakes goroutines. A wake-up is only a hint that something changed: it carries no data, bursts merge
// into one, and the store is the truth. All of it is safe for concurrent use.
package notify

import "sync"

// Signal wakes one goroutine. A wake-up that nobody waits for is kept, once.
type Signal chan struct{}

// NewSignal returns a Signal with no wake-up pending.
func NewSignal() Signal { return make(Signal, 1) }

// Wake never blocks.
func (s Signal) Wake() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Hub wakes any number of subscribers. The zero value is ready for use.
type Hub struct {
	mu      sync.Mutex
	signals map[Signal]struct{}
}

// Add has each later Notify wake s, until remove is called. One Signal may be added to several hubs.
func (h *Hub) Add(s Signal) (remove func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.signals == nil {
		h.signals = map[Signal]struct{}{}
	}
	h.signals[s] = struct{}{}
	return func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		delete(h.signals, s)
	}
}

// Subscribe returns a new Signal that each later Notify wakes, until cancel is called.
func (h *Hub) Subscribe() (changed Signal, cancel func()) {
	changed = NewSignal()
	return changed, h.Add(changed)
}

// Notify wakes all subscribers and never blocks.
func (h *Hub) Notify() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for s := range h.signals {
		s.Wake()
	}
}
