package router_test

import (
	"errors"
	"sync"
	"testing"
	"time"

	"leitpult/engine/ucri"
	"leitpult/store"
)

const year = 365 * 24 * time.Hour

// deliver returns a new message that south has received and committed.
func (r *rig) deliver() *ucri.Envelope {
	r.Helper()
	e := r.send(incident(south, ucri.AckNone))
	r.drain(south)
	return e
}

// work lets hours go by with a message at the end of each.
func (r *rig) work(hours int) {
	r.Helper()
	for range hours {
		pass(time.Hour)
		r.deliver()
	}
}

func (r *rig) remembers(e *ucri.Envelope) bool {
	r.Helper()
	_, err := r.db.Entry(string(e.Source), string(e.MessageID))
	if errors.Is(err, store.ErrNotFound) {
		return false
	}
	r.must(err)
	return true
}

func TestAMessageIsRememberedFor48HoursAndThenForgotten(t *testing.T) {
	inBubble(t, func(r *rig) {
		e, patient := r.deliver(), incident(south, ucri.AckNone)
		patient.Timeout = ucri.MaxTimeout
		r.send(patient)
		r.work(48)
		r.send(e)
		r.wantQueue(south)
		r.work(2)
		r.send(e)
		r.wantQueue(south, 53)
		if r.work(22); !r.remembers(patient) {
			r.Error("the 48 hours do not count from the end of the timeout")
		}
		if r.work(1); r.remembers(patient) {
			r.Error("a message is still in the ledger 49 hours after its timeout")
		}
	})
}

func TestAWrongDateMakesNoMessageArriveTwice(t *testing.T) {
	for name, c := range map[string]struct {
		before, meanwhile time.Duration
		restarts          bool
	}{
		"three days ahead":                   {meanwhile: 72 * time.Hour},
		"a year ahead":                       {meanwhile: year},
		"a year ahead, through restarts":     {meanwhile: year, restarts: true},
		"a year behind when it was accepted": {before: -year},
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(r *rig) {
				r.work(50)
				r.clock.set(c.before)
				e := r.deliver()
				r.clock.set(c.meanwhile)
				for range 4 {
					if c.restarts {
						r.restartAfter(time.Minute)
					}
					r.work(10)
				}
				r.clock.set(0)
				r.send(e)
				r.wantQueue(south)
			})
		})
	}
}

func TestAComputerThatRestsEveryNightStillForgets(t *testing.T) {
	const night = 16 * time.Hour
	for name, rest := range map[string]func(*rig){
		"asleep":       func(r *rig) { r.clock.ahead.Add(int64(night)) },
		"switched off": func(r *rig) { r.restartAfter(night) },
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(r *rig) {
				e := r.deliver()
				for range 7 {
					r.work(8)
					rest(r)
				}
				if r.remembers(e) {
					r.Error("the first message is still in the ledger after a week")
				}
			})
		})
	}
}

func TestRecordsDatedAheadDoNotKeepLaterOnesInTheLedger(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.clock.set(year)
		pass(time.Hour)
		var senders sync.WaitGroup
		for range 1100 { // more than one transaction looks at
			senders.Go(func() { r.send(incident(south, ucri.AckNone)) })
		}
		senders.Wait()
		r.drain(south)
		r.clock.set(0)
		e := r.deliver()
		if r.work(50); r.remembers(e) {
			r.Error("a message from after the clock was put right is still in the ledger")
		}
	})
}
