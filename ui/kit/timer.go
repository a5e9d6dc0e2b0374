package kit

import (
	"context"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
)

// Timer runs a function on the UI thread after a time, by the engine's clock.
type Timer struct {
	env     *Env
	pending notify.Signal // wakes the wait that is running, if any
}

// NewTimer returns a Timer that is not set.
func (e *Env) NewTimer() *Timer { return &Timer{env: e} }

// Set replaces what the timer was set to before.
func (t *Timer) Set(after time.Duration, run func()) {
	t.Stop()
	stopped := notify.NewSignal()
	t.pending = stopped
	ticking := t.env.Node.Clock()
	due := ticking.Now().Add(after)
	t.env.Work.Do(func(ctx context.Context) error {
		clock.Wait(ctx, ticking, due.Sub(ticking.Now()), stopped)
		return nil
	}, func(error) {
		if t.pending == stopped {
			t.pending = nil
			run()
		}
	})
}

// Stop takes back what the timer was set to.
func (t *Timer) Stop() {
	if t.pending != nil {
		t.pending.Wake()
		t.pending = nil
	}
}
