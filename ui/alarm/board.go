package alarm

import (
	"context"
	"slices"
	"time"

	"fyne.io/fyne/v2"

	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// ReadingTime is how long an alarm must have been shown before it can be acknowledged, so that neither a double
// click nor a held key ends one that nobody has seen.
const ReadingTime = 400 * time.Millisecond

// Options is what a Board works with.
type Options struct {
	Window fyne.Window
	Work   *kit.Worker
	Siren  *Siren
	// Notify shows a desktop notification. It may block for good.
	Notify func(*fyne.Notification)
	// Open shows what an alarm is about.
	Open func(Alarm)
}

// Board watches the alarms of some desks, and shows the most urgent.
type Board struct {
	Options
	*words.Words
	pending
	banner  *banner
	sources []Source
	load    func([]Source)
	notify  func(*fyne.Notification)

	unreadable, unacknowledged bool // the store has failed
	outage                     bool // the centre has stopped, and nobody has acknowledged that
	readableAt                 time.Time
}

// NewBoard returns a Board that watches no desk yet.
func NewBoard(w *words.Words, o Options) *Board {
	b := &Board{Options: o}
	b.load = kit.Loader(o.Work, readPending, b.loaded)
	b.notify = kit.Loader(o.Work, b.send, func(*fyne.Notification, struct{}, error) {})
	b.Speak(w)
	return b
}

// Speak changes the language. Banners from Over must then be made anew.
func (b *Board) Speak(w *words.Words) {
	b.Words = w
	b.banner = newBanner(b)
	b.Refresh()
}

// Watch reads the alarms of the given desks, and forgets all others.
func (b *Board) Watch(sources []Source) {
	b.sources = sources
	b.load(sources)
}

func (b *Board) loaded(sources []Source, now pending, err error) {
	if !slices.Equal(sources, b.sources) {
		return
	}
	isNew := func(a Alarm) bool { return !slices.ContainsFunc(b.alarms, a.is) }
	// A real alarm's notification is not replaced by one of practice. Its text is fixed, since on Windows it
	// passes through PowerShell.
	if i := slices.IndexFunc(now.alarms, isNew); i >= 0 && !now.alarms[i].Practice {
		b.notify(fyne.NewNotification(b.T("alarm.notification_title"), b.T("alarm.notification")))
	} else if i >= 0 {
		b.notify(fyne.NewNotification(b.T("alarm.notification_practice"), b.T("alarm.notification")))
	}
	if len(now.alarms) > 0 && (len(b.alarms) == 0 || !now.alarms[0].is(b.alarms[0])) {
		b.readableAt = time.Now().Add(ReadingTime)
	}
	b.pending, b.unreadable = now, err != nil
	b.ring()
	b.Refresh()
}

func (b *Board) ring() { b.Siren.Set(b.total > 0 || b.outage) }

// SetOutage raises or ends the alarm for a centre that has stopped, whose desks can raise none. It has no banner.
func (b *Board) SetOutage(on bool) {
	if b.outage = on; on {
		b.notify(fyne.NewNotification(b.T("alarm.notification_title"), b.T("alarm.notification")))
	}
	b.ring()
}

// Outage reports whether that alarm is raised.
func (b *Board) Outage() bool { return b.outage }

// send runs in the background. A desktop that never answers must not keep the program from ending.
func (b *Board) send(ctx context.Context, n *fyne.Notification) (struct{}, error) {
	sent := make(chan struct{})
	go func() { b.Notify(n); close(sent) }()
	select {
	case <-sent:
	case <-ctx.Done():
	}
	return struct{}{}, nil
}

// Acknowledge ends the alarm that the banner shows.
func (b *Board) Acknowledge() {
	if len(b.alarms) == 0 {
		return
	}
	early := time.Now().Before(b.readableAt)
	b.readableAt = time.Now().Add(ReadingTime)
	if !early {
		b.end(b.alarms[:1])
	}
}

func (b *Board) end(alarms []Alarm) {
	b.Work.Do(func(ctx context.Context) error { return acknowledge(ctx, alarms) }, func(err error) {
		b.unacknowledged = err != nil
		b.load(b.sources)
	})
}

// OpenShown goes to the alarm that the banner shows. It keeps sounding until it is acknowledged or answered.
func (b *Board) OpenShown() {
	if len(b.alarms) > 0 {
		b.Open(b.alarms[0])
	}
}
