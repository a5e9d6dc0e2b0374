package registry

import (
	"cmp"
	"context"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/ucri"
)

// OfflineAfter is how long a participant may be silent and still count as online.
const OfflineAfter = 60 * time.Second

type localEntry struct {
	participant ucri.Participant
	online      bool
	reported    ucri.Availability // where somebody knows better than by its requests
	polls       int               // receives that are open now
	lastSeen    time.Time
}

func (e *localEntry) view() Entry {
	view := Entry{Participant: e.participant}
	view.Status = ucri.Offline
	if e.online || view.Kind == ucri.KindUCRM {
		view.Status = ucri.Online
	}
	view.Status = cmp.Or(e.reported, view.Status)
	return view
}

// PresenceChanges is woken when a local participant comes or goes.
func (r *Registry) PresenceChanges() *notify.Hub { return &r.presence }

// Seen notes a sign of life from a local participant.
func (r *Registry) Seen(oid ucri.OID) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if e := r.local[oid]; e != nil {
		r.touch(e)
	}
}

// Report gives a local participant a status that no longer follows its requests, as for one that a gateway stands for.
func (r *Registry) Report(oid ucri.OID, status ucri.Availability) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if e := r.local[oid]; e != nil && e.reported != status {
		e.reported = status
		r.changes.Notify()
		r.presence.Notify()
	}
}

// Polling keeps a local participant online until done is called, which is a sign of life too.
func (r *Registry) Polling(oid ucri.OID) (done func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	e := r.local[oid]
	if e == nil {
		return func() {}
	}
	e.polls++
	r.touch(e)
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		e.polls--
		r.touch(e)
	}
}

func (r *Registry) touch(e *localEntry) {
	e.lastSeen = r.clock.Now()
	r.setOnline(e, true)
}

func (r *Registry) setOnline(e *localEntry, online bool) {
	if e.online != online {
		e.online = online
		r.changes.Notify()
		r.presence.Notify()
	}
}

// Run marks silent participants as offline until ctx ends. It needs no wake-up: a sign of life can only make a
// deadline that lies later than the one it sleeps for.
func (r *Registry) Run(ctx context.Context) {
	for wait := OfflineAfter; clock.Wait(ctx, r.clock, wait, nil); {
		wait = r.markSilent()
	}
}

func (r *Registry) markSilent() (next time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	next, now := OfflineAfter, r.clock.Now()
	for _, e := range r.local {
		if !e.online || e.polls > 0 {
			continue
		}
		if left := OfflineAfter - now.Sub(e.lastSeen).Abs(); left > 0 {
			next = min(next, left)
		} else {
			r.setOnline(e, false)
		}
	}
	return next
}
