package ui

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"leitpult/engine/settings"
	"leitpult/ui/alarm"
	"leitpult/ui/kit"
	"leitpult/ui/preferences"
	"leitpult/ui/words"
)

// Options is what a Window is made of. Tests bring their own.
type Options struct {
	Frame          fyne.Window
	Host           Host
	Meta           Metadata
	SystemLanguage words.Language
	Dispatch       kit.Dispatch
	Speaker        alarm.Speaker
	Notify         func(*fyne.Notification) // called in the background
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
	redraw           func()   // shows anew what the window shows

	siren    *alarm.Siren
	alarms   *alarm.Board
	question dialog.Dialog // whether to quit

	systemLanguage  words.Language
	chosen          atomic.Pointer[settings.Console] // background work reads it too
	dialog          *preferences.Dialog
	savePreferences func(settings.Console)
	unsaved         error // of the last save
}

// NewWindow returns a Window, in the host's preferences, that shows nothing until Start.
func NewWindow(ctx context.Context, o Options) (*Window, error) {
	w := &Window{frame: o.Frame, host: o.Host, meta: o.Meta, work: kit.NewWorker(ctx, o.Dispatch), systemLanguage: o.SystemLanguage}
	w.chosen.Store(new(o.Host.Preferences()))
	w.savePreferences = w.newPreferenceSaver()
	w.dress()
	if err := w.speak(); err != nil {
		return nil, err
	}
	w.siren = alarm.NewSiren(w.work, o.Speaker, w.soundChanged)
	w.alarms = alarm.NewBoard(w.Words, alarm.Options{Window: w.frame, Work: w.work, Siren: w.siren, Notify: o.Notify, Open: w.openAlarm})
	w.frame.SetPadded(false)
	w.frame.SetCloseIntercept(w.askToQuit)
	w.listenForKeys()
	return w, nil
}

// Start opens practice, or else the real centre or its first start.
func (w *Window) Start(inPractice bool) {
	w.siren.Start()
	if inPractice {
		w.openPractice()
	} else {
		w.openReal()
	}
}

// Close ends all background work, lets the screens save, which after a signal they have not, and closes the sessions.
func (w *Window) Close() error {
	w.stop()
	w.work.Wait()
	failures := []error{w.leaveScreens()(context.Background())}
	for _, session := range w.sessions {
		failures = append(failures, session.Close())
	}
	w.sessions, w.centre, w.practice = nil, nil, nil
	return errors.Join(failures...)
}

func (w *Window) stop() { w.work.Stop() }

func (w *Window) consoles() []*console {
	return slices.DeleteFunc([]*console{w.centre, w.practice}, func(c *console) bool { return c == nil })
}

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
			w.followSettings(session.Node)
			w.enter(*target)
		}
	})
}

func (w *Window) enter(c *console) {
	if len(c.seats) == 0 {
		w.showNoDesk()
		return
	}
	w.active, w.redraw = c, func() { w.enter(c) }
	w.frame.SetContent(kit.Under(c.header.withAlarms(), c.body))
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

// showPlain shows something that is not a console. again shows it anew, in another language.
func (w *Window) showPlain(content fyne.CanvasObject, again func(), menus ...*fyne.Menu) {
	w.active, w.redraw = nil, again
	menu := fyne.NewMainMenu(append([]*fyne.Menu{w.programMenu()}, menus...)...)
	if w.centre != nil {
		content, menu.Items = w.underAlarms(content), append(menu.Items, w.alarmMenu())
	}
	w.frame.SetTitle(w.meta.Name)
	w.frame.SetMainMenu(menu)
	w.frame.SetContent(content)
	w.watchAlarms()
}
