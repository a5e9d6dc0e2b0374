package ui

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync/atomic"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"leitpult/engine/settings"
	"leitpult/ui/alarm"
	"leitpult/ui/kit"
	"leitpult/ui/preferences"
	"leitpult/ui/stage"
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

// Window moves between the first start, the real centre and an exercise. The real centre keeps running during
// an exercise, so that it misses nothing. Its methods belong to the UI thread.
type Window struct {
	*words.Words
	frame    fyne.Window
	host     Host
	meta     Metadata
	work     *kit.Worker
	sessions []*Session // touched by one call of the host at a time, and by Close after all have ended

	form     *centreForm
	centre   *console    // nil until opened
	exercise *exercise   // nil unless there is one
	starting *kit.Worker // of an exercise that is not there yet
	active   *console    // nil while the window shows something else
	redraw   func()      // shows anew what the window shows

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
	w.frame.SetOnDropped(w.dropped)
	w.listenForKeys()
	return w, nil
}

// Start opens an exercise with the lesson, or else the real centre or its first start.
func (w *Window) Start(lesson *stage.Lesson) {
	w.siren.Start()
	if lesson != nil {
		w.startExercise(*lesson, onStage)
	} else {
		w.openReal()
	}
}

// Close ends all background work, lets the screens save, which after a signal they have not, and closes the sessions.
func (w *Window) Close() error {
	w.stop()
	w.work.Wait()
	w.exercise = nil // it has closed with its work, and keeps nothing
	failures := []error{w.leaveScreens()(context.Background())}
	for _, session := range w.sessions {
		failures = append(failures, session.Close())
	}
	w.sessions, w.centre = nil, nil
	return errors.Join(failures...)
}

func (w *Window) stop() { w.work.Stop() }

func (w *Window) consoles() []*console {
	var all []*console
	if w.centre != nil {
		all = append(all, w.centre)
	}
	if w.exercise != nil {
		all = slices.AppendSeq(all, maps.Values(w.exercise.desks))
	}
	return all
}

var errFirstStart = errors.New("there is no centre yet")

// openReal shows the real centre, and first starts it if it is not running.
func (w *Window) openReal() {
	if w.centre != nil {
		w.enter(w.centre)
		return
	}
	w.showBusy()
	kit.Fetch(w.work, func(context.Context) (*Session, error) {
		if !w.host.Configured() {
			return nil, errFirstStart
		}
		session, err := w.host.Open()
		if err == nil {
			w.sessions = append(w.sessions, session)
		}
		return session, err
	}, func(session *Session, err error) {
		switch {
		case errors.Is(err, errFirstStart):
			w.showWelcome()
		case err != nil:
			w.showFailure(failure{err: err, retry: w.openReal, useFile: w.useFileKeystore})
		default:
			w.centre = newConsole(w, w.work, session, nil)
			w.awaitStop()
			w.followSettings(session.Node)
			w.enter(w.centre)
		}
	})
}

func (w *Window) enter(c *console) {
	if len(c.seats) == 0 {
		w.showNoDesk()
		return
	}
	w.setExerciseAside()
	w.active, w.redraw = c, func() { w.enter(c) }
	w.frame.SetContent(kit.Contained(kit.Under(c.header.withAlarms(), c.body)))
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
	w.setExerciseAside()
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
