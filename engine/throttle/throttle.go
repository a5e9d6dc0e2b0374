// Package throttle slows down the guessing of secrets. It is safe for concurrent use.
package throttle

import (
	"sync"
	"time"
)

const (
	freeFailures  = 5
	firstPenalty  = time.Second
	lastPenalty   = 30 * time.Second
	maxAttempters = 10_000
)

// Attempter is an account as tried from one address, so that guessing shuts out nobody elsewhere.
type Attempter struct{ Account, Address string }

type failures struct {
	count int
	until time.Time
}

// Logins slows down failed logins. The zero value is ready for use.
type Logins struct {
	mu   sync.Mutex
	seen map[Attempter]failures
}

// Wait returns how long who is still refused unheard.
func (t *Logins) Wait(who Attempter, now time.Time) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	if wait := t.seen[who].until.Sub(now); wait <= lastPenalty { // more means that the clock was set back
		return wait
	}
	return 0
}

// Fail counts a wrong secret.
func (t *Logins) Fail(who Attempter, now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.seen == nil {
		t.seen = map[Attempter]failures{}
	}
	f, known := t.seen[who]
	if !known && len(t.seen) >= maxAttempters {
		for other := range t.seen { // any one makes room
			delete(t.seen, other)
			break
		}
	}
	if f.count++; f.count >= freeFailures {
		f.until = now.Add(min(firstPenalty<<min(f.count-freeFailures, 10), lastPenalty))
	}
	t.seen[who] = f
}

// Forget follows a right secret.
func (t *Logins) Forget(who Attempter) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.seen, who)
}
