package trust

import (
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/pki"
	"leitpult/ui/kit"
)

// answer is a button of a dialog.
type answer struct {
	label string
	run   func()
}

// ask shows a dialog whose last answer is the advised one. Return gives it, also from the entry, which may be nil.
func (s *screen) ask(title string, content fyne.CanvasObject, entry *dialogEntry, answers ...answer) {
	box := dialog.NewCustomWithoutButtons(title, kit.Wide(540, kit.Column(0, content, kit.Space(kit.Gap))), s.Window)
	last := kit.NewDialogButton(s.T("shell.cancel"), nil, box.Hide)
	buttons := []fyne.CanvasObject{last}
	for _, a := range answers {
		last = kit.NewDialogButton(a.label, nil, func() {
			box.Hide()
			a.run()
		})
		buttons = append(buttons, last)
	}
	last.Importance = widget.HighImportance
	box.SetButtons(buttons)
	box.Show()
	if entry == nil {
		s.Window.Canvas().Focus(last)
		return
	}
	entry.OnSubmitted = func(string) { last.OnTapped() }
	s.Window.Canvas().Focus(entry)
}

// dialogEntry lets Escape close its dialog.
type dialogEntry struct{ widget.Entry }

func newDialogEntry() *dialogEntry {
	e := &dialogEntry{}
	e.ExtendBaseWidget(e)
	return e
}

func (e *dialogEntry) TypedKey(event *fyne.KeyEvent) {
	if !kit.PassEscape(e, event) {
		e.Entry.TypedKey(event)
	}
}

// openProtected asks for a file and uses it in the background, asking for its password as long as that is what fails.
func (s *screen) openProtected(limit int64, use func(file kit.File, password string) error, done func(error)) {
	s.OpenRaw(limit, func(file kit.File, err error) {
		if err != nil {
			done(err)
			return
		}
		s.unlock(file.Name, "", func(password string) error { return use(file, password) }, done)
	})
}

func (s *screen) unlock(name, password string, use func(password string) error, done func(error)) {
	s.attempt(func() error { return use(password) }, func(err error) {
		if !errors.Is(err, pki.ErrPassword) {
			done(err)
			return
		}
		entry := newDialogEntry()
		entry.Password = true
		field := kit.NewField(s.T("keys.password"), name, entry)
		if password != "" {
			field.SetFault(s.T("keys.password_wrong"))
		}
		s.ask(s.T("keys.password_title"), field, entry, answer{s.T("keys.password_confirm"), func() { s.unlock(name, entry.Text, use, done) }})
	})
}
