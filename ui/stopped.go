package ui

import (
	"context"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// awaitStop takes the real centre's console away once its node has stopped, so that it cannot pass for a quiet one.
// That interrupts an exercise too.
func (w *Window) awaitStop() {
	c := w.centre
	w.work.Do(func(ctx context.Context) error {
		select {
		case <-c.session.Done:
			return c.session.Close()
		case <-ctx.Done():
			return nil
		}
	}, func(cause error) {
		w.centre, c.stopped = nil, true
		c.session.Close = func() error { return nil } // it is closed, and its cause is told here
		w.alarms.SetOutage(true)
		w.showStopped(cause, w.openReal)
	})
}

func (w *Window) showStopped(cause error, restart func()) {
	body := kit.Column(kit.Margin,
		kit.Heading(w.T("status.stopped")),
		kit.Notice(kit.Status{Tone: look.Bad, Word: w.T("status.stopped_meaning")}, w.T("status.stopped_hint")))
	if cause != nil {
		body.Add(kit.Card(kit.Copyable(cause.Error(), fyne.TextStyle{Monospace: true})))
	}
	again := func() { w.showStopped(cause, restart) }
	acknowledge := func() { w.alarms.SetOutage(false); again() }
	buttons := kit.Row(kit.Primary(w.T("status.restart"), theme.ViewRefreshIcon(), func() { w.alarms.SetOutage(false); restart() }))
	body.Add(buttons)
	var menus []*fyne.Menu
	if w.alarms.Outage() {
		buttons.Add(widget.NewButtonWithIcon(w.T("alarm.acknowledge"), theme.ConfirmIcon(), acknowledge))
		menus = append(menus, fyne.NewMenu(w.T("alarm.menu"), w.item(w.T("alarm.acknowledge"), fyne.KeySpace, acknowledge)))
	}
	w.showPlain(centred(720, body), again, menus...)
}
