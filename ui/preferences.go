package ui

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"leitpult/engine"
	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/preferences"
	"leitpult/ui/words"
)

func (w *Window) showPreferences() {
	w.dialog = preferences.Show(w.Words, w.frame, w.siren, *w.chosen.Load(), w.prefer)
}

// prefer puts preferences in force and saves them.
func (w *Window) prefer(chosen settings.Console) {
	w.savePreferences(chosen)
	w.adopt(chosen)
}

// followSettings adopts the preferences that somebody writes into the node's file.
func (w *Window) followSettings(node *engine.Node) {
	seen := node.Settings().Console
	w.work.Watch(node.Changes(), func() {
		if now := node.Settings().Console; now != seen {
			seen = now
			// The node may lag behind a quick series of choices in the dialog, so the file is asked.
			before := w.chosen.Load()
			kit.Fetch(w.work, func(context.Context) (settings.Settings, error) { return node.SavedSettings() },
				func(saved settings.Settings, err error) {
					if err == nil && w.chosen.Load() == before {
						w.adopt(saved.Console)
					}
				})
		}
	})
}

func (w *Window) adopt(chosen settings.Console) {
	before := w.chosen.Swap(&chosen)
	if chosen.Theme != before.Theme || chosen.TextSize != before.TextSize {
		w.dress()
	}
	if chosen.Language != before.Language {
		// The screens are made anew, so what they hold is saved first. If that fails they stay.
		w.work.Do(w.leaveScreens(), w.changeLanguage)
	}
	if w.active != nil {
		w.active.refresh()
	}
}

func (w *Window) newPreferenceSaver() func(settings.Console) {
	return kit.Loader(w.work,
		func(_ context.Context, c settings.Console) (struct{}, error) {
			return struct{}{}, w.host.SavePreferences(c)
		},
		func(_ settings.Console, _ struct{}, err error) {
			w.unsaved = err
			w.dialog.ShowSaved(err)
		})
}

func (w *Window) answerWithin() time.Duration { return w.chosen.Load().AnswerTime() }

func (w *Window) dress() { fyne.CurrentApp().Settings().SetTheme(look.For(*w.chosen.Load())) }

// speak loads the chosen language.
func (w *Window) speak() error {
	language := w.systemLanguage
	if chosen := cmp.Or(w.chosen.Load().Language, settings.SystemLanguage); chosen != settings.SystemLanguage {
		language = words.Language(chosen)
	}
	wording, err := words.New(language)
	if err != nil {
		return err
	}
	if err := wording.TeachToolkit(); err != nil {
		return fmt.Errorf("translate the file dialog: %w", err)
	}
	w.Words = wording
	return nil
}

// changeLanguage makes all that is on screen anew. The nodes run on.
func (w *Window) changeLanguage(err error) {
	if err == nil {
		err = w.speak()
	}
	if err != nil {
		dialog.ShowCustom(w.T("preferences.title"), w.T("shell.close"), kit.Wide(520, kit.Problem(w.T("quit.unsaved"), err)), w.frame)
		return
	}
	wasOpen := w.dialog != nil && w.dialog.Showing()
	if wasOpen {
		w.dialog.Hide()
	}
	w.alarms.Speak(w.Words)
	if w.form != nil {
		w.form = w.form.translated()
	}
	for _, c := range w.consoles() {
		c.translate()
	}
	if w.exercise != nil {
		w.exercise.translate()
	}
	w.redraw()
	if wasOpen {
		w.showPreferences()
		w.dialog.ShowSaved(w.unsaved)
	}
}
