package ui

import (
	"context"
	"slices"
	"time"

	"leitpult/engine/desk"
	"leitpult/ui/kit"
	"leitpult/ui/printout"
	"leitpult/ui/words"
)

// pulseEvery is how often the console looks at what changes without an event: ages, and the node's health.
const pulseEvery = 5 * time.Second

// console is a session in the window: a header, and below it the seat of one of its desks.
type console struct {
	*Window
	work    *kit.Worker // in an exercise it ends with the node
	session *Session
	within  *exercise // nil for the real centre
	header  *header   // nil in an exercise, which has its own
	body    *kit.Slot
	seats   []*seat
	seat    *seat
	unread  []int // by seat
	count   func([]*desk.Desk)
	stopped bool // its node has
}

func newConsole(w *Window, work *kit.Worker, session *Session, within *exercise) *console {
	c := &console{Window: w, work: work, session: session, within: within, body: kit.NewSlot()}
	for _, d := range session.Node.Desks() {
		c.seats = append(c.seats, newSeat(c, d))
	}
	if len(c.seats) == 0 {
		return c
	}
	c.seat, c.unread = c.seats[0], make([]int, len(c.seats))
	if c.within == nil {
		c.header = newHeader(c)
	}
	c.count = kit.Loader(work, countUnread, func(_ []*desk.Desk, unread []int, err error) {
		if err == nil { // the inbox reports a store that cannot be read
			c.unread = unread
		}
		if w.exercising() {
			w.exercise.header.refresh() // it counts for the real centre
		} else if w.active != nil {
			w.active.header.refresh()
		}
	})
	work.Watch(session.Node.Changes(), c.refresh)
	// What cannot be removed now is tried again at the next start, and only this user can read it.
	work.Do(func(context.Context) error { return printout.Sweep(session.Node.Home()) }, func(error) {})
	c.pulse()
	return c
}

func (c *console) pulse() {
	c.seat.env.NewTimer().Set(pulseEvery, func() {
		if !c.stopped {
			c.pulse()
			c.refresh()
		}
	})
}

func countUnread(ctx context.Context, desks []*desk.Desk) ([]int, error) {
	unread := make([]int, len(desks))
	for i, d := range desks {
		var err error
		if unread[i], err = d.Unread(ctx); err != nil {
			return nil, err
		}
	}
	return unread, nil
}

func (c *console) refresh() {
	desks := make([]*desk.Desk, len(c.seats))
	for i, s := range c.seats {
		desks[i] = s.env.Desk
	}
	c.count(desks)
	c.watchAlarms()
	if c.active == c {
		c.seat.refresh()
	}
}

// translate makes header and seats anew in the window's language.
func (c *console) translate() {
	for i, old := range c.seats {
		if c.seats[i] = old.translated(); c.seat == old {
			c.seat = c.seats[i]
		}
	}
	if c.within == nil {
		c.header = newHeader(c)
	}
}

// sit shows a seat on the page that it was left on.
func (c *console) sit(s *seat) {
	c.seat = s
	if c.within == nil {
		c.frame.SetTitle(words.Join(kit.OneLine(s.env.Desk.Name()), c.meta.Name))
		c.header.refresh()
	}
	c.body.Set(s.content)
	s.open(kit.Return{PageID: s.page})
}

func (c *console) nextDesk() {
	c.sit(c.seats[(slices.Index(c.seats, c.seat)+1)%len(c.seats)])
}
