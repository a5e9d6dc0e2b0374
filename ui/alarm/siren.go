package alarm

import (
	"context"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/ui/kit"
)

const (
	ringPause = 1500 * time.Millisecond
	// checkEvery is how often a quiet Siren makes sure of its speaker, and checkFailed how often while that fails.
	checkEvery  = 5 * time.Minute
	checkFailed = 20 * time.Second
)

// Speaker is the sound device. Its methods block, and are called in the background.
type Speaker interface {
	// Ring plays the tone once.
	Ring(context.Context) error
	// Check finds out, without a sound, whether Ring would work.
	Check(context.Context) error
}

// Siren repeats the tone while it is on, and knows at any time whether it could be heard.
type Siren struct {
	work    *kit.Worker
	speaker Speaker
	changed func()

	on    bool
	tests []func(error) // waiting for the next ring
	fault error
	stir  func() // cuts short what the speaker is doing
}

// NewSiren returns a Siren that does nothing until Start. It calls changed when it has learnt its Fault anew.
func NewSiren(work *kit.Worker, speaker Speaker, changed func()) *Siren {
	return &Siren{work: work, speaker: speaker, changed: changed, stir: func() {}}
}

// Fault is why no sound can be played, or nil.
func (s *Siren) Fault() error { return s.fault }

// Set turns the sound on or off.
func (s *Siren) Set(on bool) {
	if on != s.on {
		s.on = on
		s.stir()
	}
}

// Test rings once, and tells done how that went.
func (s *Siren) Test(done func(error)) {
	s.tests = append(s.tests, done)
	s.stir()
}

// Start uses the speaker, one call at a time, until the Worker stops.
func (s *Siren) Start() {
	use := s.speaker.Check
	if s.on || len(s.tests) > 0 {
		use = s.speaker.Ring
	}
	s.step(use, func(err error) {
		s.fault = err
		for _, done := range s.tests {
			done(err)
		}
		s.tests = nil
		s.changed()
		s.rest()
	})
}

func (s *Siren) rest() {
	pause := checkEvery
	if s.on {
		pause = ringPause
	} else if s.fault != nil {
		pause = checkFailed
	}
	s.step(func(ctx context.Context) error {
		clock.Wait(ctx, clock.System{}, pause, nil)
		return nil
	}, func(error) { s.Start() })
}

// step runs work and then done. If it is stirred meanwhile, it drops the result and starts afresh.
func (s *Siren) step(work func(context.Context) error, done func(error)) {
	interrupted, stirred := notify.NewSignal(), false
	s.stir = func() { stirred = true; interrupted.Wake() }
	s.work.Do(func(ctx context.Context) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		go func() {
			select {
			case <-interrupted:
				cancel()
			case <-ctx.Done():
			}
		}()
		return work(ctx)
	}, func(err error) {
		if stirred {
			s.Start()
		} else {
			done(err)
		}
	})
}
