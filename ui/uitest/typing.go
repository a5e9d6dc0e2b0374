package uitest

import (
	"slices"

	"fyne.io/fyne/v2"

	"leitpult/ui/kit"
)

// Keys types text into whatever has the focus. In it, \t is the Tab key and \n the Return key.
func (w *Window) Keys(text string) {
	w.t.Helper()
	canvas := w.Frame.Canvas()
	for _, r := range text {
		switch focused := canvas.Focused(); {
		case focused == nil:
			w.t.Fatalf("nothing has the focus for %q of %q", r, text)
		case r == '\n':
			w.Press(fyne.KeyReturn)
		case r != '\t':
			focused.TypedRune(r)
		default:
			if tabbable, ok := focused.(fyne.Tabbable); ok && tabbable.AcceptsTab() {
				w.t.Fatalf("Tab is trapped in %s", w.FocusedField())
			}
			canvas.FocusNext()
		}
	}
}

// FocusedField returns the label of the kit.Field that has the focus in it, or "".
func (w *Window) FocusedField() string {
	label := ""
	focused, _ := w.Frame.Canvas().Focused().(fyne.CanvasObject)
	walk(nil, w.top(), func(path []fyne.CanvasObject) {
		if path[len(path)-1] != focused {
			return
		}
		for _, object := range slices.Backward(path) {
			if field, ok := object.(*kit.Field); ok {
				label = field.Label
				return
			}
		}
	})
	return label
}
