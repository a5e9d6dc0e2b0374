package training

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// MaxSpeed is how much faster than life an exercise can run.
const MaxSpeed = 100

const (
	// A step first gives the nodes a moment to get to their next request, and a shorter one after each timer.
	stepPatience, timerPatience = 250 * time.Millisecond, 10 * time.Millisecond
	longestStep                 = time.Minute
)

// Pace is how the exercise's time runs.
type Pace struct {
	Paused bool
	Speed  float64
	Held   int // requests that wait for the next step
}

// Pace returns how time runs now.
func (x *Exercise) Pace() Pace {
	x.mu.Lock()
	defer x.mu.Unlock()
	return Pace{Paused: x.paused, Speed: x.speed, Held: len(x.held)}
}

// Now is the time on the centres' clocks.
func (x *Exercise) Now() time.Time { return x.clock.Now() }

// CheckSpeed returns the error that SetSpeed would.
func CheckSpeed(speed float64) error {
	if speed >= 1 && speed <= MaxSpeed {
		return nil
	}
	return fmt.Errorf("the speed must be from 1 to %d", MaxSpeed)
}

// SetSpeed makes the centres' clocks run from 1 to MaxSpeed times as fast as life.
func (x *Exercise) SetSpeed(speed float64) error {
	if err := CheckSpeed(speed); err != nil {
		return err
	}
	x.setPace(func() { x.speed = speed })
	return nil
}

// Pause stops the clocks, and holds each message at its next request.
func (x *Exercise) Pause() { x.setPace(func() { x.paused = true }) }

// Resume ends a pause.
func (x *Exercise) Resume() { x.setPace(func() { x.paused = false }) }

func (x *Exercise) setPace(change func()) {
	x.mu.Lock()
	defer x.mu.Unlock()
	defer x.changes.Notify()
	if change(); x.paused {
		x.clock.setRate(0)
		x.stopwatch.setRate(0)
		return
	}
	x.clock.setRate(x.speed)
	x.stopwatch.setRate(1)
	for _, release := range x.held {
		close(release)
	}
	x.held = nil
}

// hold waits, in a pause, until it is this request's turn.
func (x *Exercise) hold(ctx context.Context) error {
	release := make(chan struct{})
	x.mu.Lock()
	if !x.paused {
		x.mu.Unlock()
		return nil
	}
	x.held = append(x.held, release)
	x.mu.Unlock()
	x.changes.Notify()
	select {
	case <-release:
		return nil
	case <-ctx.Done():
		x.mu.Lock()
		defer x.mu.Unlock()
		x.held = slices.DeleteFunc(x.held, func(other chan struct{}) bool { return other == release })
		return context.Cause(ctx)
	}
}

// Step pauses, and lets the next request through. If none is waiting, it puts the clocks forward until something happens,
// by a minute at most. It blocks for that long, which is a second or so.
func (x *Exercise) Step(ctx context.Context) {
	x.Pause()
	changed, cancel := x.changes.Subscribe()
	defer cancel()
	limit, logged := x.Now().Add(longestStep), x.log.length()
	for patience := time.After(stepPatience); !x.releaseOne() && ctx.Err() == nil; {
		select {
		case <-changed:
		case <-ctx.Done():
		case <-patience:
			if x.log.length() > logged || !x.Pace().Paused || !x.clock.jump(limit) {
				return
			}
			patience = time.After(timerPatience)
		}
	}
}

func (x *Exercise) releaseOne() bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	if len(x.held) == 0 {
		return false
	}
	close(x.held[0])
	x.held = x.held[1:]
	return true
}
