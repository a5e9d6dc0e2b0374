package ui

import (
	"context"
	"errors"

	"fyne.io/fyne/v2"

	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// Options is what a Window is made of. Tests bring their own.
type Options struct {
	Frame    fyne.Window
	Host     Host
	Meta     Metadata
	Words    *words.Words
	Dispatch kit.Dispatch
}

// Window moves between the first start, the real centre and practice. The real centre keeps running during
// practice, so that it misses nothing. Its methods belong to the UI thread.
type Window struct {
	*words.Words
	frame    fyne.Window
	host     Host
	meta     Metadata
	work     *kit.Worker
	sessions []*Session // touched by one call of the host at a time, and by Close after all have ended

	form             *centreForm
	centre, practice *console // nil until opened
	active           *console // nil while the window shows something else
}

// NewWindow returns a Window that shows nothing until Start.
func NewWindow(ctx context.Context, o Options) *Window {
	o.Frame.SetPadded(false)
	w := &Window{Words: o.Words, frame: o.Frame, host: o.Host, meta: o.Meta, work: kit.NewWorker(ctx, o.Dispatch)}
	w.listenForKeys()
	return w
}

// Start opens practice, or else the real centre or its first start.
func (w *Window) Start(inPractice bool) {
	if inPractice {
		w.openPractice()
	} else {
		w.openReal()
	}
}

// Close ends all background work and closes the sessions.
func (w *Window) Close() error {
	w.stop()
	w.work.Wait()
	var failures []error
	for _, session := range w.sessions {
		failures = append(failures, session.Close())
	}
	w.sessions = nil
	return errors.Join(failures...)
}

func (w *Window) stop() { w.work.Stop() }

var errFirstStart = errors.New("there is no centre yet")

func (w *Window) openReal() {
	w.open(&w.centre, w.openReal, func() (*Session, error) {
		if !w.host.Configured() {
			return nil, errFirstStart
		}
		return w.host.Open()
	})
}

func (w *Window) openPractice() { w.open(&w.practice, w.openPractice, w.host.OpenPractice) }

// open shows a console, and first starts its session if it has none.
func (w *Window) open(target **console, retry func(), start func() (*Session, error)) {
	if *target != nil {
		w.enter(*target)
		return
	}
	w.showBusy()
	kit.Fetch(w.work, func(context.Context) (*Session, error) {
		session, err := start()
		if err == nil {
			w.sessions = append(w.sessions, session)
		}
		return session, err
	}, func(session *Session, err error) {
		switch {
		case errors.Is(err, errFirstStart):
			w.showWelcome()
		case err != nil:
			w.showFailure(failure{err: err, practice: target == &w.practice, retry: retry, useFile: w.useFileKeystore})
		default:
			*target = newConsole(w, session)
			w.awaitStop(target, retry)
			w.enter(*target)
		}
	})
}

func (w *Window) enter(c *console) {
	if len(c.seats) == 0 {
		w.showNoDesk()
		return
	}
	w.active = c
	w.frame.SetContent(c.content)
	c.sit(c.seat)
}

func (w *Window) create(centre Centre) {
	w.showBusy()
	w.work.Do(func(context.Context) error { return w.host.Create(centre) }, func(err error) {
		if err == nil {
			w.openReal()
			return
		}
		w.showFailure(failure{err: err, retry: func() { w.create(centre) }, back: w.showWelcome, useFile: func() {
			centre.Keystore = settings.File
			w.create(centre)
		}})
	})
}

func (w *Window) useFileKeystore() {
	w.showBusy()
	w.work.Do(func(context.Context) error { return w.host.UseFileKeystore() }, func(err error) {
		if err != nil {
			w.showFailure(failure{err: err, retry: w.openReal, useFile: w.useFileKeystore})
			return
		}
		w.openReal()
	})
}

// showPlain shows something that is not a console.
func (w *Window) showPlain(content fyne.CanvasObject) {
	w.active = nil
	w.frame.SetTitle(w.meta.Name)
	w.frame.SetMainMenu(fyne.NewMainMenu(w.programMenu()))
	w.frame.SetContent(content)
}
