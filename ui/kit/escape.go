package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"
)

// PassEscape hands Escape from a focused widget on to the window, and reports whether that was the key.
func PassEscape(from fyne.CanvasObject, event *fyne.KeyEvent) bool {
	if event.Name != fyne.KeyEscape {
		return false
	}
	if canvas := fyne.CurrentApp().Driver().CanvasForObject(from); canvas != nil && canvas.OnTypedKey() != nil {
		canvas.OnTypedKey()(event)
	}
	return true
}

// DialogButton is a button that, while it has the focus, takes Return and lets Escape close its dialog.
type DialogButton struct{ widget.Button }

// NewDialogButton returns a DialogButton. The icon may be nil.
func NewDialogButton(label string, icon fyne.Resource, tapped func()) *DialogButton {
	b := &DialogButton{}
	b.Text, b.Icon, b.OnTapped = label, icon, tapped
	b.ExtendBaseWidget(b)
	return b
}

// TypedKey implements fyne.Focusable.
func (b *DialogButton) TypedKey(event *fyne.KeyEvent) {
	if event.Name == fyne.KeyReturn || event.Name == fyne.KeyEnter {
		b.Tapped(nil)
	} else if !PassEscape(b, event) {
		b.Button.TypedKey(event)
	}
}
