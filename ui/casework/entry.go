package casework

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
)

// maxPaste is the most characters that an entry takes at once. Past it, every key would take a noticeable time.
const maxPaste = 4000

// entry is a panel's text field.
type entry struct {
	widget.Entry
	field    *kit.Field
	preset   string
	escape   func()
	tooLarge string
}

func (p *pane) newEntry(pl *panel, label, preset string) *entry {
	e := &entry{preset: preset, escape: p.escape, tooLarge: p.T("case.paste_too_large")}
	e.Text, e.Wrapping = preset, fyne.TextWrap(fyne.TextTruncateClip)
	e.ExtendBaseWidget(e)
	e.field = kit.NewField(label, "", e)
	e.OnChanged = func(string) { e.field.SetFault("") }
	pl.entries, pl.focusable = append(pl.entries, e), append(pl.focusable, e)
	return e
}

func (e *entry) value() string { return strings.TrimSpace(e.Text) }

// AcceptsTab lets Tab move the focus on.
func (e *entry) AcceptsTab() bool { return false }

// TypedKey implements fyne.Focusable.
func (e *entry) TypedKey(event *fyne.KeyEvent) {
	if event.Name == fyne.KeyEscape {
		e.escape()
		return
	}
	e.Entry.TypedKey(event)
}

// TypedShortcut keeps a huge paste from freezing the window.
func (e *entry) TypedShortcut(shortcut fyne.Shortcut) {
	shortcut = kit.ReadOnce(shortcut)
	if paste, ok := shortcut.(*fyne.ShortcutPaste); ok {
		if text := paste.Clipboard.Content(); ucri.Shorten(text, maxPaste) != text {
			e.field.SetFault(e.tooLarge)
			return
		}
	}
	e.Entry.TypedShortcut(shortcut)
}
