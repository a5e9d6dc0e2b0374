package kit

import "fyne.io/fyne/v2"

// ReadOnce returns a paste whose text can be looked at before an Entry takes it, and any other shortcut as it is.
// The system's clipboard is asked only once: under X11 the window hangs if its owner quits between two readings.
func ReadOnce(shortcut fyne.Shortcut) fyne.Shortcut {
	if paste, ok := shortcut.(*fyne.ShortcutPaste); ok {
		return &fyne.ShortcutPaste{Clipboard: pasted{paste.Clipboard, paste.Clipboard.Content()}}
	}
	return shortcut
}

type pasted struct {
	fyne.Clipboard
	text string
}

func (p pasted) Content() string { return p.text }
