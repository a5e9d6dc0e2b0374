package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/words"
)

// Details is a button that turns into the text of err, for an error that only a technician can read.
func Details(w *words.Words, err error) fyne.CanvasObject {
	slot := NewSlot()
	slot.Set(Row(widget.NewButton(w.T("mail.technical"), func() { slot.Set(Copyable(err.Error(), fyne.TextStyle{Monospace: true})) })))
	return slot
}
