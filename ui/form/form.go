package form

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"leitpult/engine/apps"
	"leitpult/ui/kit"
)

// Suggester returns what offers suggestions for a text field, or nil. A list's items go by the list's name.
type Suggester func(name string) func(typed string) []Offer

// Form shows a Document for editing. Only what is unfolded has widgets.
type Form struct {
	// View is the form, which scrolls.
	View *container.Scroll

	env       *kit.Env
	layer     *Layer
	suggest   Suggester
	changed   func()
	body      *fyne.Container
	doc       *Document
	controls  map[*node]*control
	folds     map[*node]*fold
	pages     map[*node]int // of a long list, beyond the first
	faults    faults
	revealing *kit.Timer
	// strict is set by an attempt to send. Before it, a field that is merely empty has no fault.
	strict bool
}

// New returns a Form that calls changed after each change by a person. suggest may be nil.
func New(env *kit.Env, layer *Layer, suggest Suggester, changed func()) *Form {
	f := &Form{env: env, layer: layer, suggest: suggest, changed: changed, body: container.NewStack(), revealing: env.NewTimer()}
	f.View = container.NewVScroll(kit.Inset(kit.Margin, kit.Gap, f.body))
	f.View.OnScrolled = func(fyne.Position) { layer.follow() }
	return f
}

// Show starts over with a Document, or with one that has been changed from outside.
func (f *Form) Show(doc *Document) {
	f.doc, f.strict, f.faults = doc, false, nil
	f.controls, f.folds, f.pages = map[*node]*control{}, map[*node]*fold{}, map[*node]int{}
	f.View.Offset = fyne.Position{}
	f.revealing.Stop()
	f.draw()
	f.check()
}

// Focus gives the keyboard to the first field, if there is one.
func (f *Form) Focus() { f.focus(f.doc.root) }

// ShowFaults marks everything that keeps the message from being sent, and goes to the first fault.
// It returns false if no field is to blame.
func (f *Form) ShowFaults() bool {
	f.strict = true
	f.check()
	var first *node
	for n := range f.doc.root.all() {
		if f.faults[n] != "" && n.leaf() {
			if f.unfoldTo(n); first == nil {
				first = n
			}
		}
	}
	if first == nil {
		return false
	}
	f.draw()
	f.focus(first)
	return true
}

func (f *Form) unfoldTo(n *node) {
	for folded := false; n.parent != nil; n = n.parent {
		if n.parent.is(apps.KindList) {
			f.pages[n.parent] = max(f.pages[n.parent], slices.Index(n.parent.parts, n)/pageOfItems)
		}
		if folded = folded || !upFront(n); folded && hasFold(n.parent) {
			n.parent.open, folded = true, false
		}
	}
}

func (f *Form) draw() {
	f.body.Objects = []fyne.CanvasObject{f.whole()}
	f.mark()
	f.View.Refresh()
}

func (f *Form) check() {
	if f.faults = nil; !f.doc.Broken() {
		f.faults = f.doc.faults()
	}
	for n := range f.faults {
		if !f.strict && !n.filled() {
			delete(f.faults, n)
		}
	}
	f.mark()
}

func (f *Form) mark() {
	for n, c := range f.controls {
		c.setFault(f.faults[n])
	}
	for _, fold := range f.folds {
		fold.describe(f.env.Words, f.faults)
	}
}

// reshaped follows a change of the Document's structure, and moves on to n.
func (f *Form) reshaped(n *node) {
	f.draw()
	f.check()
	f.focus(n)
	f.changed()
}

func (f *Form) focus(n *node) {
	for part := range n.all() {
		if c := f.controls[part]; c != nil {
			f.env.Window.Canvas().Focus(c.target)
			f.reveal(c.view)
			return
		}
	}
}

// reveal scrolls an object into view, which Fyne does not do for the focus.
func (f *Form) reveal(object fyne.CanvasObject) {
	whenDrawn(f.revealing, object, func() { f.scrollTo(object) })
}

func (f *Form) scrollTo(object fyne.CanvasObject) {
	const around = 3 * kit.Margin
	driver, view := fyne.CurrentApp().Driver(), f.View
	top := driver.AbsolutePositionForObject(object).Y - driver.AbsolutePositionForObject(f.body).Y
	offset := min(max(view.Offset.Y, top+object.Size().Height+around-view.Size().Height), top-around)
	if offset = max(offset, 0); offset != view.Offset.Y {
		view.ScrollToOffset(fyne.NewPos(0, offset))
	}
}
