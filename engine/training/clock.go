package training

import (
	"slices"
	"sync"
	"time"
)

// pacedClock is a clock.Clock that can stand still, run fast and jump ahead.
type pacedClock struct {
	mu     sync.Mutex
	base   time.Time // what it showed at realAt
	realAt time.Time
	rate   float64 // 0 while it stands
	timers []*timer
	next   *time.Timer
}

type timer struct {
	due time.Time
	f   func()
}

func newPacedClock() *pacedClock {
	now := time.Now()
	return &pacedClock{base: now.Round(0), realAt: now, rate: 1}
}

func (c *pacedClock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now()
}

func (c *pacedClock) now() time.Time {
	return c.base.Add(time.Duration(float64(time.Since(c.realAt)) * c.rate))
}

func (c *pacedClock) AfterFunc(d time.Duration, f func()) (stop func() bool) {
	t := &timer{f: f}
	c.change(func() {
		t.due = c.now().Add(d)
		at, _ := slices.BinarySearchFunc(c.timers, t, func(a, b *timer) int { return a.due.Compare(b.due) })
		c.timers = slices.Insert(c.timers, at, t)
	})
	return func() (stopped bool) {
		c.change(func() {
			if at := slices.Index(c.timers, t); at >= 0 {
				c.timers, stopped = slices.Delete(c.timers, at, at+1), true
			}
		})
		return stopped
	}
}

// setRate has a real second count as rate seconds.
func (c *pacedClock) setRate(rate float64) {
	c.change(func() { c.base, c.realAt, c.rate = c.now(), time.Now(), rate })
}

// jump moves the clock to its next timer, but not past limit, and reports whether it got to one.
func (c *pacedClock) jump(limit time.Time) (reached bool) {
	c.change(func() {
		if reached = len(c.timers) > 0 && !c.timers[0].due.After(limit); reached {
			limit = c.timers[0].due
		}
		if limit.After(c.now()) {
			c.base, c.realAt = limit, time.Now()
		}
	})
	return reached
}

// change runs f under the lock, then fires what is due and plans for the rest.
func (c *pacedClock) change(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
	now := c.now()
	for len(c.timers) > 0 && !c.timers[0].due.After(now) {
		go c.timers[0].f()
		c.timers = c.timers[1:]
	}
	if c.next != nil {
		c.next.Stop()
	}
	if len(c.timers) > 0 && c.rate > 0 {
		c.next = time.AfterFunc(time.Duration(float64(c.timers[0].due.Sub(now))/c.rate), func() { c.change(func() {}) })
	}
}
