package form

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
)

// textLimit is the most bytes that an Entry takes. Past it, every key would take a noticeable time.
const textLimit = 4 << 10

// Entry is where a form takes text. It never keeps Tab, and may offer suggestions.
type Entry struct {
	widget.Entry
	focused, left func()
	overflowed    func(text string) // is given, in place of the Entry, a text that a paste has made too long
	offers        *offers           // nil without suggestions
	edited        func(text string)
	quiet         bool
}

// NewEntry returns an Entry that calls edited after each change by a person.
func NewEntry(canvas fyne.Canvas, edited func(text string)) *Entry {
	e := &Entry{edited: edited, focused: func() {}, left: func() {}, overflowed: func(string) {}}
	e.Wrapping = fyne.TextWrap(fyne.TextTruncateClip)
	e.OnSubmitted = func(string) { canvas.FocusNext() }
	e.OnChanged = func(text string) {
		if e.quiet {
			return
		}
		e.edited(text)
		if e.offers != nil && canvas.Focused() == e {
			e.offers.open(text)
		}
	}
	e.ExtendBaseWidget(e)
	return e
}

// Load replaces the text without calling back.
func (e *Entry) Load(text string) {
	if text != e.Text {
		e.quiet, e.CursorRow, e.CursorColumn = true, 0, len([]rune(text))
		if e.MultiLine {
			e.CursorColumn = 0
		}
		e.SetText(text)
		e.quiet = false
	}
}

// OnLeft sets what is called when the focus has gone on.
func (e *Entry) OnLeft(left func()) { e.left = left }

// AcceptsTab lets Tab move the focus on.
func (e *Entry) AcceptsTab() bool { return false }

// FocusGained implements fyne.Focusable.
func (e *Entry) FocusGained() {
	e.Entry.FocusGained()
	e.focused()
	if e.offers != nil {
		e.offers.enter()
	}
}

// FocusLost implements fyne.Focusable.
func (e *Entry) FocusLost() {
	if e.offers != nil {
		e.offers.accept()
	}
	e.Entry.FocusLost()
	e.left()
}

// Tapped implements fyne.Tappable.
func (e *Entry) Tapped(event *fyne.PointEvent) {
	e.Entry.Tapped(event)
	if e.offers != nil && e.offers.closed {
		e.offers.open("")
	}
}

// TypedRune implements fyne.Focusable.
func (e *Entry) TypedRune(r rune) {
	if e.offers != nil && e.offers.settled {
		e.Load("")
	}
	e.Entry.TypedRune(r)
}

// TypedKey implements fyne.Focusable.
func (e *Entry) TypedKey(event *fyne.KeyEvent) {
	if (e.offers == nil || !e.offers.key(event.Name)) && !kit.PassEscape(e, event) {
		e.Entry.TypedKey(event)
	}
}

// TypedShortcut keeps a huge paste from freezing the window.
func (e *Entry) TypedShortcut(shortcut fyne.Shortcut) {
	shortcut = kit.ReadOnce(shortcut)
	paste, ok := shortcut.(*fyne.ShortcutPaste)
	if !ok || len(paste.Clipboard.Content()) <= textLimit {
		e.Entry.TypedShortcut(shortcut)
		return
	}
	if e.SelectedText() != "" {
		e.Entry.TypedKey(&fyne.KeyEvent{Name: fyne.KeyBackspace})
	}
	text := []rune(e.Text)
	cursor := min(e.CursorTextOffset(), len(text))
	e.overflowed(string(text[:cursor]) + paste.Clipboard.Content() + string(text[cursor:]))
}
