package kit

import (
	"context"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/textfile"
)

// File is one that a person has opened.
type File struct {
	Name    string
	Content []byte
}

// OpenText asks for a text file of at most limit bytes, however it was saved. done is not called if the person cancels.
func (e *Env) OpenText(limit int64, done func(File, error)) { e.openFile(textfile.Read, limit, done) }

// OpenRaw is OpenText for formats that also have a binary form.
func (e *Env) OpenRaw(limit int64, done func(File, error)) { e.openFile(textfile.ReadRaw, limit, done) }

func (e *Env) openFile(read func(string, int64) ([]byte, error), limit int64, done func(File, error)) {
	e.ChoosePath(e.T("shell.open_file"), func(path string, err error) {
		if err != nil {
			done(File{}, err)
			return
		}
		Fetch(e.Work, func(context.Context) (File, error) {
			content, err := read(path, limit)
			return File{Name: filepath.Base(path), Content: content}, err
		}, done)
	})
}

// ChoosePath asks for a file that exists, and reads none of it. done is not called if the person cancels.
func (e *Env) ChoosePath(title string, done func(path string, err error)) {
	picker := dialog.NewFileOpen(func(chosen fyne.URIReadCloser, err error) {
		if err != nil {
			done("", err)
		}
		if err != nil || chosen == nil {
			return
		}
		_ = chosen.Close() // only its name is needed
		done(chosen.URI().Path(), nil)
	}, e.Window)
	picker.SetTitleText(title)
	picker.SetView(dialog.ListView)
	picker.Show()
	picker.Resize(fyne.NewSize(820, 540))
}

// Inform says something for which the screen has no place.
func (e *Env) Inform(title, text string) {
	box := dialog.NewCustomWithoutButtons(title, Wide(420, Column(0, Paragraph(text), Space(Gap))), e.Window)
	dismiss := NewDialogButton(e.T("attachment.understood"), nil, box.Hide)
	box.SetButtons([]fyne.CanvasObject{dismiss})
	box.Show()
	e.Window.Canvas().Focus(dismiss)
}

// Confirm asks before something that cannot be undone. The agreeing button names the action, and takes Return.
func (e *Env) Confirm(title, question, action string, agreed func()) {
	box := dialog.NewCustomWithoutButtons(title, Wide(420, Column(0, Paragraph(question), Space(Gap))), e.Window)
	agree := NewDialogButton(action, nil, func() {
		box.Hide()
		agreed()
	})
	agree.Importance = widget.HighImportance
	box.SetButtons([]fyne.CanvasObject{NewDialogButton(e.T("shell.cancel"), nil, box.Hide), agree})
	box.Show()
	e.Window.Canvas().Focus(agree)
}
