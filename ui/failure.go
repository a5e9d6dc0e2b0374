package ui

import (
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/store"
	"leitpult/store/keys"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// failure is a start that went wrong, with the ways on from it.
type failure struct {
	err            error
	practice       bool
	retry, useFile func()
	back           func() // to the form, if it came from there
}

func (f failure) cause() string {
	switch _, taken := errors.AsType[*engine.ListenError](f.err); {
	case taken:
		return "port"
	case errors.Is(f.err, keys.ErrNoKeyring):
		return "keyring"
	case errors.Is(f.err, keys.ErrPassphrase):
		return "passphrase"
	case errors.Is(f.err, engine.ErrLocked):
		return "locked"
	case errors.Is(f.err, store.ErrDamaged):
		return "damaged"
	case errors.Is(f.err, store.ErrNewer):
		return "newer"
	default:
		return "other"
	}
}

func (w *Window) showFailure(f failure) {
	cause := f.cause()
	buttons := kit.Row(kit.Primary(w.T("start.retry"), theme.ViewRefreshIcon(), f.retry))
	body := kit.Column(kit.Margin,
		kit.Heading(w.T("start.failed."+cause)),
		kit.Paragraph(w.T("start.remedy."+cause)),
		kit.Card(kit.Copyable(f.err.Error(), fyne.TextStyle{Monospace: true})))
	if cause == "keyring" && !f.practice {
		warning := w.T("start.file_keystore_hint")
		if f.back == nil {
			warning += " " + w.T("start.file_keystore_new_keys")
		}
		body.Add(kit.Notice(kit.Status{Tone: look.Warning, Word: w.T("start.file_keystore")}, warning))
		buttons.Add(widget.NewButtonWithIcon(w.T("start.use_file"), theme.FileIcon(), f.useFile))
	}
	switch {
	case f.back != nil:
		buttons.Add(widget.NewButtonWithIcon(w.T("start.back"), theme.NavigateBackIcon(), f.back))
	case f.practice:
		buttons.Add(widget.NewButtonWithIcon(w.T("start.back"), theme.NavigateBackIcon(), w.openReal))
	default:
		buttons.Add(widget.NewButtonWithIcon(w.T("start.practise"), theme.MediaPlayIcon(), w.openPractice))
	}
	body.Add(buttons)
	w.showPlain(centred(720, body), func() { w.showFailure(f) })
}

func (w *Window) showBusy() {
	w.showPlain(waiting(w.T("start.busy"), w.T("start.busy_hint")), w.showBusy)
}

func waiting(title, hint string) fyne.CanvasObject {
	return centred(420, kit.Column(kit.Margin, logo(56),
		kit.Paragraph(title).Bold().Sized(theme.SizeNameSubHeadingText).Centred(), kit.Paragraph(hint).Muted().Centred()))
}

func (w *Window) showNoDesk() {
	w.showPlain(kit.Empty(theme.DesktopIcon(), w.T("start.no_desk"), w.T("start.no_desk_hint"),
		widget.NewButtonWithIcon(w.T("start.practise"), theme.MediaPlayIcon(), w.openPractice)), w.showNoDesk)
}
