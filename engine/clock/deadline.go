package clock

import "time"

// Deadline calls Passed, unless it is put off or cleared in time. It is for one goroutine.
type Deadline struct {
	Clock  Clock
	Passed func()
	stop   func() bool
}

// Set replaces the deadline with one that lies this far ahead.
func (d *Deadline) Set(in time.Duration) {
	d.Clear()
	d.stop = d.Clock.AfterFunc(in, d.Passed)
}

// Clear takes the deadline away.
func (d *Deadline) Clear() {
	if d.stop != nil {
		d.stop()
	}
}
