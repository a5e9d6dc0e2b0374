package ui

import (
	"context"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// awaitStop takes a console away once its node has stopped, so that it cannot pass for a quiet one.
// The real centre's stop interrupts practice too.
func (w *Window) awaitStop(target **console, restart func()) {
	c := *target
	w.work.Do(func(ctx context.Context) error {
		select {
		case <-c.session.Done:
			return c.session.Close()
		case <-ctx.Done():
			return nil
		}
	}, func(cause error) {
		*target, c.stopped = nil, true
		c.session.Close = func() error { return nil } // it is closed, and its cause is told here
		if !c.session.Practice || w.active == c {
			w.showStopped(cause, restart)
		}
	})
}

func (w *Window) showStopped(cause error, restart func()) {
	body := kit.Column(kit.Margin,
		kit.Heading(w.T("status.stopped")),
		kit.Notice(kit.Status{Tone: look.Bad, Word: w.T("status.stopped_meaning")}, w.T("status.stopped_hint")))
	if cause != nil {
		body.Add(kit.Card(kit.Copyable(cause.Error(), fyne.TextStyle{Monospace: true})))
	}
	body.Add(kit.Row(kit.Primary(w.T("status.restart"), theme.ViewRefreshIcon(), restart)))
	w.showPlain(centred(720, body), func() { w.showStopped(cause, restart) })
}
