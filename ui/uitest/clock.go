package uitest

import (
	"sync/atomic"
	"time"
)

// Clock is the computer's clock, which a test can put forward.
type Clock struct{ ahead atomic.Int64 }

// Skip puts the clock forward.
func (c *Clock) Skip(d time.Duration) { c.ahead.Add(int64(d)) }

// Now implements clock.Clock.
func (c *Clock) Now() time.Time { return time.Now().Add(time.Duration(c.ahead.Load())) }

// AfterFunc implements clock.Clock.
func (c *Clock) AfterFunc(d time.Duration, f func()) (stop func() bool) {
	due := c.Now().Add(d)
	var over atomic.Bool
	go func() {
		for !over.Load() && c.Now().Before(due) {
			time.Sleep(10 * time.Millisecond)
		}
		if !over.Swap(true) {
			f()
		}
	}()
	return func() bool { return !over.Swap(true) }
}
