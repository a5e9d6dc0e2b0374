package api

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

// attempter is an account as tried from one address, so that guessing shuts out nobody elsewhere.
type attempter struct{ account, address string }

type failures struct {
	count int
	until time.Time
}

// throttle slows down failed logins. The zero value is ready for use.
type throttle struct {
	mu   sync.Mutex
	seen map[attempter]failures
}

// wait returns how long who is still refused unheard.
func (t *throttle) wait(who attempter, now time.Time) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	if wait := t.seen[who].until.Sub(now); wait <= lastPenalty { // more means that the clock was set back
		return wait
	}
	return 0
}

func (t *throttle) add(who attempter, now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.seen == nil {
		t.seen = map[attempter]failures{}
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

func (t *throttle) forget(who attempter) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.seen, who)
}
