package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"
)

// listenForKeys takes the keys that no widget has the focus for.
func (w *Window) listenForKeys() {
	w.frame.Canvas().SetOnTypedKey(func(event *fyne.KeyEvent) {
		if event.Name == fyne.KeyEscape {
			w.escape()
		}
	})
}

func (w *Window) escape() {
	if top, ok := w.frame.Canvas().Overlays().Top().(*widget.PopUp); ok {
		top.Hide()
		return
	}
	if w.active == nil {
		return
	}
	if seat := w.active.seat; seat.screens[seat.page].Escape != nil {
		seat.screens[seat.page].Escape()
	}
}
