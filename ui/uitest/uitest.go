// Package uitest drives the whole window in tests, as a dispatcher would: by what is visible. The engine behind it
// is real. Fyne's current app is global, so these tests cannot run in parallel.
package uitest

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"leitpult/engine"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/ui"
	"leitpult/ui/words"
)

// patience is generous, since it only passes when a test fails.
const patience = 20 * time.Second

// Window is the window under test. The test's goroutine is its UI thread: results of background work arrive
// only while a method of Window waits.
type Window struct {
	Frame   fyne.Window
	Node    *engine.Node // set by Console
	Clock   *Clock       // the node's, set by Console
	Speaker *Speaker
	// Close closes the window before the test ends, as a signal would.
	Close func()
	// Notified is the last desktop notification.
	Notified atomic.Pointer[fyne.Notification]
	t        testing.TB
	queue    chan func()
	target   dropTarget
}

// Console opens the window, in English, on the first desk of a running node with the given settings.
func Console(t testing.TB, s settings.Settings) *Window {
	t.Helper()
	options, clock := enginetest.Options(t, s), new(Clock)
	options.Clock = clock
	node, _ := enginetest.Run(t, options)
	w := Open(t, &Host{Node: node, Created: &ui.Centre{}}, words.English)
	w.Node, w.Clock = node, clock
	w.See("Inbox")
	return w
}

// Open starts the window at 1366 by 690, and closes it when the test ends.
func Open(t testing.TB, host ui.Host, language words.Language) *Window {
	t.Helper()
	t.Setenv("LANGUAGE", "en") // Fyne complains of the locale C
	app := test.NewTempApp(t)
	speaker := new(Speaker)
	if ours, ok := host.(*Host); ok {
		speaker = &ours.Speaker
	}
	w := &Window{Frame: app.NewWindow(""), Speaker: speaker, t: t, queue: make(chan func())}
	w.target.Window = w.Frame
	closed := make(chan struct{})
	window, err := ui.NewWindow(t.Context(), ui.Options{
		Frame: &w.target, Host: host, SystemLanguage: language, Meta: ui.Metadata{Name: "Leitpult", Version: "test"},
		Speaker: speaker, Notify: func(n *fyne.Notification) { w.Notified.Store(n) },
		Dispatch: func(f func()) {
			select {
			case w.queue <- f:
			case <-closed:
			}
		},
	})
	enginetest.Must(t, err)
	w.Close = sync.OnceFunc(func() {
		close(closed)
		if err := window.Close(); err != nil {
			t.Error(err)
		}
		if slices.Contains(app.Driver().AllWindows(), w.Frame) { // the test driver cannot close one twice
			w.Frame.Close()
		}
	})
	t.Cleanup(w.Close)
	window.Start(nil)
	w.Frame.Resize(fyne.NewSize(1366, 690))
	return w
}

// Until runs the window until done reports true, or fails the test with what is on the screen.
func (w *Window) Until(what string, done func() bool) {
	w.t.Helper()
	deadline := time.After(patience)
	for !done() {
		select {
		case f := <-w.queue:
			f()
		case <-time.After(20 * time.Millisecond): // done may also ask the engine
		case <-deadline:
			w.t.Fatalf("waited in vain for %s; the window shows:\n%s", what, strings.Join(w.Texts(), "\n"))
		}
	}
}

// Shows reports whether text is, or is part of, something visible now.
func (w *Window) Shows(text string) bool {
	return slices.ContainsFunc(w.Texts(), func(shown string) bool { return strings.Contains(shown, text) })
}

// See waits until all the texts are shown at once.
func (w *Window) See(texts ...string) {
	w.t.Helper()
	w.Until(strings.Join(texts, " and "), func() bool {
		shown := strings.Join(w.Texts(), "\n")
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(shown, text) })
	})
}

// Gone waits until text is not shown.
func (w *Window) Gone(text string) {
	w.t.Helper()
	w.Until(text+" to go", func() bool { return !w.Shows(text) })
}
