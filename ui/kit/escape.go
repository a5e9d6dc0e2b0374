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

// RescueEscape is called for each Escape before Fyne sees it. If one of Fyne's own widgets has the focus, which would
// swallow the key, it hands the key to the window instead, and reports that.
func RescueEscape(canvas fyne.Canvas) bool {
	switch canvas.Focused().(type) {
	case *widget.Button, *widget.Entry, *widget.Check, *widget.Select, *widget.Hyperlink, *widget.List, *widget.GridWrap:
		canvas.OnTypedKey()(&fyne.KeyEvent{Name: fyne.KeyEscape})
		return true
	default:
		return false
	}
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
