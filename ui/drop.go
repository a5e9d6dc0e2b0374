package ui

import "fyne.io/fyne/v2"

// dropped hands files to the screen that is shown, unless a dialog lies over it.
func (w *Window) dropped(_ fyne.Position, items []fyne.URI) {
	if w.active == nil || w.frame.Canvas().Overlays().Top() != nil || len(items) == 0 {
		return
	}
	paths := make([]string, len(items))
	for i, item := range items {
		paths[i] = item.Path()
	}
	if seat := w.active.seat; seat.screens[seat.page].Drop != nil {
		seat.screens[seat.page].Drop(paths)
	} else {
		seat.env.Inform(seat.env.T("attachment.cannot"), seat.env.T("attachment.no_case"))
	}
}
