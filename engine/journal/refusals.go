package journal

import (
	"context"
	"fmt"
	"sync"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// The events of requests that were turned away.
const (
	EventLoginFailed    store.Event = "login_failed"
	EventRequestRefused store.Event = "request_refused"
	EventDeclined       store.Event = "send_declined"       // by a desk's own check, before anything was stored
	EventNotListed      store.Event = "refusals_not_listed" // with their number as its detail
)

// Each of the two kinds of refusal has an allowance of its own, so that strangers' noise cannot crowd out an account's
// refusals. Past it they are only counted. A flood thus adds about 300 records a day.
const (
	burst       = 100
	refillEvery = 10 * time.Minute
	sumUpEvery  = time.Hour
)

// Refusal is a request that an API or a desk turned away.
type Refusal struct {
	Code    ucri.Code
	Account string // only a name that exists: any other may be a secret, typed into the wrong field
	Address string
	AtDesk  bool
	// What the request was about, if it could be read.
	MessageID           ucri.MessageID
	Source, Destination ucri.OID
}

type allowance struct {
	spent    int
	refilled time.Time
}

func (a *allowance) take(now time.Time) bool {
	if earned := now.Sub(a.refilled) / refillEvery; earned != 0 {
		a.spent, a.refilled = a.spent-int(min(max(earned, 0), time.Duration(a.spent))), now
	}
	if a.spent >= burst {
		return false
	}
	a.spent++
	return true
}

type refusals struct {
	mu               sync.Mutex
	logins, requests allowance
	unlisted         int
}

// Refused records a refusal, within a bound on how fast refusals can grow the journal.
func (j *Journal) Refused(r Refusal) {
	record := store.Record{
		Event: EventRequestRefused, Actor: r.Account, Code: int(r.Code), Detail: r.Address,
		MessageID: string(r.MessageID), Source: string(r.Source), Destination: string(r.Destination),
	}
	if r.AtDesk {
		record.Event = EventDeclined
	}
	j.refusals.mu.Lock()
	budget := &j.refusals.requests
	if r.Code == ucri.Unauthorized {
		record.Event, budget = EventLoginFailed, &j.refusals.logins
	}
	listed := budget.take(j.clock.Now())
	if !listed {
		j.refusals.unlisted++
	}
	j.refusals.mu.Unlock()
	if listed {
		j.note(record)
	}
}

// Run records now and then, and when ctx ends, how many refusals were not listed.
func (j *Journal) Run(ctx context.Context) {
	for running := true; running; {
		running = clock.Wait(ctx, j.clock, sumUpEvery, nil)
		j.refusals.mu.Lock()
		count := j.refusals.unlisted
		j.refusals.unlisted = 0
		j.refusals.mu.Unlock()
		if count > 0 {
			j.note(store.Record{Event: EventNotListed, Detail: fmt.Sprint(count)})
		}
	}
}

func (j *Journal) note(r store.Record) {
	if err := j.Record(r); err != nil {
		j.log.Warn("cannot record a refusal", "error", err)
	}
}
