package uitest

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/storage"
)

// dropTarget keeps the handler for dropped files, which Fyne's test window throws away.
type dropTarget struct {
	fyne.Window
	dropped func(fyne.Position, []fyne.URI)
}

func (d *dropTarget) SetOnDropped(dropped func(fyne.Position, []fyne.URI)) { d.dropped = dropped }

// Drop drops files onto the window.
func (w *Window) Drop(paths ...string) {
	items := make([]fyne.URI, len(paths))
	for i, path := range paths {
		items[i] = storage.NewFileURI(path)
	}
	w.target.dropped(fyne.Position{}, items)
}
