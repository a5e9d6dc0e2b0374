package kit

import (
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/words"
)

// The most bytes that an Entry holds with ease, in all and on one line. Past them, every key takes a noticeable time.
const (
	editorLimit     = 48 << 10
	editorLineLimit = 4 << 10
)

func editable(text string) bool {
	for line := range strings.Lines(text) {
		if len(line) > editorLineLimit {
			return false
		}
	}
	return len(text) <= editorLimit
}

// Editor is an entry for JSON. A text too large to edit is held as it is and not shown, until typing replaces it.
type Editor struct {
	widget.Entry
	words   *words.Words
	hint    string
	held    string
	loading bool
	edited  func()
}

// NewEditor returns an empty Editor that calls edited after each change by a person.
func NewEditor(w *words.Words, hint string, edited func()) *Editor {
	e := &Editor{words: w, hint: hint, edited: edited}
	e.MultiLine, e.PlaceHolder, e.TextStyle = true, hint, fyne.TextStyle{Monospace: true}
	e.Wrapping = fyne.TextWrapBreak
	e.OnChanged = func(string) {
		if !e.loading {
			e.held, e.PlaceHolder = "", hint
			edited()
		}
	}
	e.ExtendBaseWidget(e)
	return e
}

// Load replaces the text without calling back.
func (e *Editor) Load(text string) {
	e.held, e.PlaceHolder = "", e.hint
	if !editable(text) {
		e.PlaceHolder = e.words.T("shell.too_large_to_edit", words.With{"Size": strconv.Itoa(len(text) / 1000)})
		e.held, text = text, ""
	}
	e.loading, e.CursorRow, e.CursorColumn = true, 0, 0
	e.SetText(text)
	e.loading = false
	e.Refresh()
}

// Value returns the text, shown or held.
func (e *Editor) Value() string { return e.held + e.Text }

// AcceptsTab lets Tab move the focus on.
func (e *Editor) AcceptsTab() bool { return false }

// TypedShortcut keeps a huge paste from freezing the window.
func (e *Editor) TypedShortcut(shortcut fyne.Shortcut) {
	shortcut = ReadOnce(shortcut)
	paste, ok := shortcut.(*fyne.ShortcutPaste)
	if !ok || e.Disabled() || editable(paste.Clipboard.Content()) {
		e.Entry.TypedShortcut(shortcut)
		return
	}
	if e.SelectedText() != "" {
		e.TypedKey(&fyne.KeyEvent{Name: fyne.KeyBackspace})
	}
	text := []rune(e.Text)
	cursor := min(e.CursorTextOffset(), len(text))
	e.Load(string(text[:cursor]) + paste.Clipboard.Content() + string(text[cursor:]))
	e.edited()
}
