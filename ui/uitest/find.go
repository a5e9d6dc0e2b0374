package uitest

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
)

// walk visits the visible objects from object down, each with its ancestors before it.
func walk(path []fyne.CanvasObject, object fyne.CanvasObject, visit func(path []fyne.CanvasObject)) {
	if object == nil || !object.Visible() {
		return
	}
	path = append(path, object)
	visit(path)
	var children []fyne.CanvasObject
	switch o := object.(type) {
	case *widget.RichText:
	case *fyne.Container:
		children = o.Objects
	case fyne.Widget:
		children = test.WidgetRenderer(o).Objects()
	}
	for _, child := range children {
		walk(path, child, visit)
	}
}

// top is what a person can reach: the uppermost dialog, or else the window's content.
func (w *Window) top() fyne.CanvasObject {
	if overlay := w.Frame.Canvas().Overlays().Top(); overlay != nil {
		return overlay
	}
	return w.Frame.Content()
}

func textOf(object fyne.CanvasObject) string {
	if rich, ok := object.(*widget.RichText); ok {
		return rich.String()
	}
	return ""
}

// Texts returns all visible text. What is scrolled out of view counts, except for the rows of lists.
func (w *Window) Texts() []string {
	var texts []string
	walk(nil, w.top(), func(path []fyne.CanvasObject) {
		if text := textOf(path[len(path)-1]); text != "" {
			texts = append(texts, text)
		}
	})
	return texts
}

// ShowsBehind reports whether the window's content has the text, whatever dialog covers it.
func (w *Window) ShowsBehind(text string) bool {
	return slices.ContainsFunc(all[*widget.RichText](w.Frame.Content()), func(t *widget.RichText) bool { return strings.Contains(t.String(), text) })
}

func all[T fyne.CanvasObject](root fyne.CanvasObject) []T {
	var found []T
	walk(nil, root, func(path []fyne.CanvasObject) {
		if object, ok := path[len(path)-1].(T); ok {
			found = append(found, object)
		}
	})
	return found
}

// Find waits for the first visible object of a type that satisfies ok, which may be nil.
func Find[T fyne.CanvasObject](w *Window, ok func(T) bool) T {
	w.t.Helper()
	var found T
	w.Until(fmt.Sprintf("a %T", found), func() bool {
		for _, found = range all[T](w.top()) {
			if ok == nil || ok(found) {
				return true
			}
		}
		return false
	})
	return found
}

// Target waits for the button or row with the given text. The whole text is preferred to a part of one.
func (w *Window) Target(text string) fyne.Tappable {
	w.t.Helper()
	var whole, part []fyne.Tappable
	w.Until("something to tap that says "+text, func() bool {
		walk(nil, w.top(), func(path []fyne.CanvasObject) {
			shown := textOf(path[len(path)-1])
			if !strings.Contains(shown, text) {
				return
			}
			for _, object := range slices.Backward(path[1:]) { // a dialog itself takes taps, to no effect
				if target, ok := object.(fyne.Tappable); ok {
					if part = append(part, target); shown == text {
						whole = append(whole, target)
					}
					return
				}
			}
		})
		return len(part) > 0
	})
	return append(whole, part...)[0]
}

// Tap taps the Target with the given text.
func (w *Window) Tap(text string) {
	w.t.Helper()
	test.Tap(w.Target(text))
}

type tappable interface {
	fyne.Widget
	fyne.Tappable
}

// Pick chooses the first entry that contains text in the menu that has popped up.
func (w *Window) Pick(text string) {
	w.t.Helper()
	test.Tap(Find(w, func(entry tappable) bool {
		labels := all[*canvas.Text](entry)
		return len(labels) == 1 && strings.Contains(labels[0].Text, text)
	}))
}

// input waits for the kit.Field with a label, and returns the widget of a type in it.
func input[T fyne.CanvasObject](w *Window, label string) T {
	w.t.Helper()
	found := all[T](Find(w, func(f *kit.Field) bool { return strings.HasPrefix(f.Label, label) }).Input)
	if len(found) == 0 {
		w.t.Fatalf("the field %s has no %T", label, *new(T))
	}
	return found[0]
}

// Fill replaces the text of the entry in the field with the given label.
func (w *Window) Fill(label, text string) {
	w.t.Helper()
	input[*widget.Entry](w, label).SetText(text)
}

// Choose takes the first option that contains text, in the first drop-down list that has one.
func (w *Window) Choose(text string) {
	w.t.Helper()
	index := func(s *widget.Select) int {
		return slices.IndexFunc(s.Options, func(option string) bool { return strings.Contains(option, text) })
	}
	list := Find(w, func(s *widget.Select) bool { return !s.Disabled() && index(s) >= 0 })
	list.SetSelectedIndex(index(list))
}

// Press sends a key to the widget that has the focus.
func (w *Window) Press(key fyne.KeyName) {
	w.t.Helper()
	focused := w.Frame.Canvas().Focused()
	if focused == nil {
		w.t.Fatalf("nothing has the focus for %s", key)
	}
	if key != fyne.KeyEscape || !kit.RescueEscape(w.Frame.Canvas()) {
		focused.TypedKey(&fyne.KeyEvent{Name: key})
	}
}

// Menu chooses the entry of the main menu with the given title.
func (w *Window) Menu(title string) {
	w.t.Helper()
	for _, menu := range w.Frame.MainMenu().Items {
		for _, item := range menu.Items {
			if item.Label == title {
				item.Action()
				return
			}
		}
	}
	w.t.Fatalf("the menu has no %s", title)
}
