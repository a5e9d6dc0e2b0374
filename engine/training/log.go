package training

import (
	"slices"
	"sync"
	"time"

	"leitpult/engine/apps"
	"leitpult/engine/trace"
)

// maxEntries bounds the log of an exercise that is left running.
const maxEntries = 5000

// Entry is one line of what happened. Exactly one of Step, Fault, Narration and Check is set.
type Entry struct {
	Number    int // from 1; it stays as it is when a Step's Tries grow
	At        time.Time
	Step      *trace.Step
	Fault     *Fault
	Undone    bool // the Fault was taken back before it struck
	Narration *apps.Label
	Check     *Check

	lived time.Time // on the stopwatch
}

// entries is the log. An Entry in it is replaced, never changed.
type entries struct {
	mu   sync.Mutex
	list []Entry
	last int
	open bool // false while the centres are still finding each other
}

func (l *entries) length() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.last
}

// Log returns what has happened so far, oldest first.
func (x *Exercise) Log() []Entry {
	x.log.mu.Lock()
	defer x.log.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(x.log.list), Entry.pending)
}

// pending reports whether the entry only keeps the place of a request that has no answer yet.
func (e Entry) pending() bool { return e.Step != nil && e.Step.Outcome == "" }

// Settled returns the part of the log after an entry's number that nothing can come before any more.
func (x *Exercise) Settled(after int) []Entry {
	x.log.mu.Lock()
	defer x.log.mu.Unlock()
	list := x.log.list
	if end := slices.IndexFunc(list, Entry.pending); end >= 0 {
		list = list[:end]
	}
	return slices.DeleteFunc(slices.Clone(list), func(e Entry) bool { return e.Number <= after })
}

// record adds an entry and returns its number, or 0 if the exercise has not begun.
func (x *Exercise) record(e Entry) int {
	l := &x.log
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.open {
		return 0
	}
	l.last++
	e.Number, e.At, e.lived = l.last, x.clock.Now(), x.stopwatch.Now()
	if e.Step != nil {
		e.Step.At, e.Step.Tries = e.At, 1
	}
	l.list = append(l.list[max(len(l.list)+1-maxEntries, 0):], e)
	x.changes.Notify()
	return e.Number
}

// begin keeps the place of a request, since what it causes can be logged before its own answer is back.
// A retry that is blocked like the try before it takes no place of its own.
func (x *Exercise) begin(step trace.Step) (finish func(trace.Step)) {
	number := x.record(Entry{Step: &step})
	return func(done trace.Step) {
		l := &x.log
		l.mu.Lock()
		defer l.mu.Unlock()
		defer x.changes.Notify()
		at := slices.IndexFunc(l.list, func(e Entry) bool { return e.Number == number })
		if at < 0 {
			return
		}
		done.At, done.Tries = l.list[at].At, 1
		l.list[at].Step = &done
		for i, earlier := range slices.Backward(l.list[:at]) {
			if s := earlier.Step; s != nil && s.MessageID == done.MessageID && s.Kind == done.Kind && s.From == done.From && s.To == done.To {
				if s.Outcome == trace.Blocked && done.Outcome == trace.Blocked {
					again := *s
					again.Tries++
					l.list[i].Step, l.list = &again, slices.Delete(l.list, at, at+1)
				}
				return
			}
		}
	}
}

// first returns the earliest entry whose step matches.
func (l *entries) first(match func(*trace.Step) bool) (Entry, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	at := slices.IndexFunc(l.list, func(e Entry) bool { return e.Step != nil && match(e.Step) })
	if at < 0 {
		return Entry{}, false
	}
	return l.list[at], true
}
