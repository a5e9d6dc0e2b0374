package ui

import (
	"context"
	"errors"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
)

// savePatience is how long the screens may take to save.
const savePatience = 10 * time.Second

// askToQuit answers the window's close button and Quit. Only a real centre is worth a question.
func (w *Window) askToQuit() {
	if w.centre == nil {
		w.quit()
		return
	}
	w.confirmQuit(w.T("quit.title"), kit.Paragraph(w.T("quit.warning")), w.T("quit.agree"), w.quit)
}

func (w *Window) quit() {
	w.work.Do(w.leaveScreens(), func(err error) {
		if err == nil {
			w.frame.Close()
			return
		}
		w.confirmQuit(w.T("quit.unsaved"), kit.Paragraph(err.Error()), w.T("quit.anyway"), w.frame.Close)
	})
}

// confirmQuit gives the keyboard to the answer that keeps the centre running.
func (w *Window) confirmQuit(title string, text fyne.CanvasObject, action string, agreed func()) {
	if w.question != nil {
		w.question.Hide()
	}
	question := dialog.NewCustomWithoutButtons(title, kit.Wide(520, kit.Column(kit.Gap, text, kit.Space(kit.Tight))), w.frame)
	stay := kit.NewDialogButton(w.T("quit.stay"), theme.CancelIcon(), question.Hide)
	leave := kit.NewDialogButton(action, theme.LogoutIcon(), func() { question.Hide(); agreed() })
	leave.Importance = widget.DangerImportance
	question.SetButtons([]fyne.CanvasObject{stay, leave})
	question.Show()
	w.frame.Canvas().Focus(stay)
	w.question = question
}

// leaveScreens asks every screen what it has to save, and returns the work that saves it.
func (w *Window) leaveScreens() func(context.Context) error {
	var saves []func(context.Context) error
	for _, c := range w.consoles() {
		for _, s := range c.seats {
			for _, screen := range s.screens {
				if screen.Leave == nil {
					continue
				}
				if save := screen.Leave(); save != nil {
					saves = append(saves, save)
				}
			}
		}
	}
	return func(ctx context.Context) (failed error) {
		ctx, cancel := context.WithTimeout(ctx, savePatience)
		defer cancel()
		for _, save := range saves {
			failed = errors.Join(failed, save(ctx))
		}
		return failed
	}
}
