package kit

import (
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// finderPause is how long typing must rest before a search starts.
const finderPause = 200 * time.Millisecond

// Finder is the search field above a list. Return and the down arrow go on to the list; Escape also ends the search.
type Finder struct {
	widget.Entry
	env  *Env
	list fyne.Focusable
}

// NewFinder returns a Finder that calls search once typing rests.
func (e *Env) NewFinder(hint string, list fyne.Focusable, search func(text string)) *Finder {
	f, timer := &Finder{env: e, list: list}, e.NewTimer()
	f.PlaceHolder, f.Icon = hint, theme.SearchIcon()
	f.Wrapping = fyne.TextWrap(fyne.TextTruncateClip)
	f.OnChanged = func(text string) { timer.Set(finderPause, func() { search(strings.TrimSpace(text)) }) }
	f.ExtendBaseWidget(f)
	return f
}

// Begin gives the field the keyboard, so that typing replaces its text.
func (f *Finder) Begin() {
	f.env.Window.Canvas().Focus(f)
	f.TypedShortcut(&fyne.ShortcutSelectAll{})
}

// TypedKey implements fyne.Focusable.
func (f *Finder) TypedKey(event *fyne.KeyEvent) {
	switch event.Name {
	case fyne.KeyEscape:
		f.SetText("")
		f.env.Window.Canvas().Focus(f.list)
	case fyne.KeyDown, fyne.KeyReturn, fyne.KeyEnter:
		f.env.Window.Canvas().Focus(f.list)
		f.list.TypedKey(&fyne.KeyEvent{Name: fyne.KeyHome})
	default:
		f.Entry.TypedKey(event)
	}
}
