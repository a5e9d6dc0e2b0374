package client

import (
	"time"

	"leitpult/engine/clock"
)

// deadline ends one call, unless it is put off in time.
type deadline struct {
	clock  clock.Clock
	passed func()
	stop   func() bool
}

func (d *deadline) set(in time.Duration) {
	d.clear()
	d.stop = d.clock.AfterFunc(in, d.passed)
}

func (d *deadline) clear() {
	if d.stop != nil {
		d.stop()
	}
}
