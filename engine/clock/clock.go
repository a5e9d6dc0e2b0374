// Package clock is a node's source of time. All protocol time runs on a Clock, so that training can pause it and
// speed it up; network deadlines and certificates stay on real time. Clocks are safe for concurrent use.
package clock

import (
	"context"
	"math/rand/v2"
	"time"
)

// Clock tells the time and calls back later.
type Clock interface {
	Now() time.Time
	// AfterFunc calls f in its own goroutine after d, unless stop is called first.
	AfterFunc(d time.Duration, f func()) (stop func() bool)
}

// System is the computer's clock.
type System struct{}

// Now implements Clock.
func (System) Now() time.Time { return time.Now() }

// AfterFunc implements Clock.
func (System) AfterFunc(d time.Duration, f func()) func() bool { return time.AfterFunc(d, f).Stop }

// After returns a channel that is closed after d, and a function that releases the timer.
func After(c Clock, d time.Duration) (<-chan struct{}, func() bool) {
	due := make(chan struct{})
	return due, c.AfterFunc(d, func() { close(due) })
}

// Wait blocks until d has passed or wake, which may be nil, delivers. It returns false if ctx ended first.
func Wait(ctx context.Context, c Clock, d time.Duration, wake <-chan struct{}) bool {
	due, stop := After(c, d)
	defer stop()
	select {
	case <-due:
	case <-wake:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// The bounds of a Backoff.
const (
	FirstRetry = 250 * time.Millisecond
	LastRetry  = 15 * time.Second
)

// Backoff spaces out retries. The zero value starts at FirstRetry.
type Backoff struct{ step time.Duration }

// Next returns the wait before the next try: twice the last one, with jitter, within the bounds.
func (b *Backoff) Next() time.Duration {
	b.step = min(max(2*b.step, FirstRetry), LastRetry)
	return max(b.step-rand.N(b.step/4), FirstRetry) //nolint:gosec // jitter needs no secrecy
}

// Reset starts again at FirstRetry.
func (b *Backoff) Reset() { b.step = 0 }
