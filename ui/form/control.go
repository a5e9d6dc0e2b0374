package form

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/apps"
	"leitpult/ui/kit"
	"leitpult/ui/typed"
)

// control is the widgets of one leaf.
type control struct {
	view     fyne.CanvasObject
	span     int
	field    *kit.Field
	target   fyne.Focusable
	entry    *Entry    // nil for a held value
	question *kit.Slot // asks about a time that occurs twice
	fault    string
}

func (c *control) setFault(fault string) {
	if fault != c.fault {
		c.fault = fault
		c.field.SetFault(fault)
	}
}

func (f *Form) control(n *node) *control {
	if f.controls[n] != nil {
		return f.controls[n]
	}
	c := &control{question: kit.NewSlot()}
	f.controls[n] = c
	var input fyne.CanvasObject
	if n.held {
		input = f.heldInput(n, c)
	} else {
		input = f.input(n, c)
	}
	label := f.title(n)
	if n.field.Required && !n.field.Automatic && n.parent != nil && needed(n.parent) {
		label += " *"
	}
	c.span = span(n, label)
	c.field = kit.NewField(label, f.env.Label(n.field.Hint), input)
	if c.view = c.field; n.is(apps.KindDateTime) {
		c.view = kit.Column(0, c.field, c.question)
	}
	return c
}

// span gives a field the room that its label and its likely value take.
func span(n *node, label string) int {
	const longLabel, longerLabel = 20, 34
	switch length := len([]rune(label)); {
	case n.held, n.field.Multiline, n.is(apps.KindUUID), n.is(apps.KindAny), n.made, length > longerLabel:
		return broad
	case n.is(apps.KindDateTime), n.is(apps.KindChoice), n.parent == nil, n.parent.is(apps.KindList), length > longLabel:
		return medium
	default:
		return narrow
	}
}

// needed reports whether no message can do without n.
func needed(n *node) bool {
	if n.parent == nil {
		return true
	}
	return (n.field.Required || n.parent.field.MinItems > 0) && needed(n.parent)
}

func (f *Form) heldInput(n *node, c *control) fyne.CanvasObject {
	remove := f.button(f.env.T("form.remove"), theme.DeleteIcon(), func() {
		n.reset()
		n.touch()
		f.forget(n)
		f.reshaped(n)
	})
	c.target = remove
	return container.NewBorder(nil, nil, nil, kit.Middle(remove), kit.Column(kit.Tight,
		kit.Line(strings.TrimPrefix(n.json, `"`)), kit.Paragraph(f.env.T("form.held")).Small().Muted()))
}

func (f *Form) input(n *node, c *control) fyne.CanvasObject {
	e := NewEntry(f.env.Window.Canvas(), func(text string) { f.edit(n, c, text) })
	c.entry, c.target = e, e
	e.Text, e.PlaceHolder = n.text, f.placeholder(n)
	e.focused = func() { f.reveal(c.view) }
	e.left = func() { f.settle(n, c) }
	e.overflowed = func(text string) {
		if n.set(f.env.Words, text, f.doc.now()); n.json == "" {
			n.json = quote(text)
		}
		n.hold(n.json)
		f.forget(n)
		f.reshaped(n)
	}
	if n.field.Multiline || strings.Contains(n.text, "\n") {
		e.MultiLine, e.Wrapping = true, fyne.TextWrapWord
		e.SetMinRowsVisible(2)
	} else {
		e.CursorColumn = len([]rune(n.text))
	}
	f.offer(n, e)
	f.ask(n, c)
	if n.parent == nil || !n.parent.is(apps.KindList) {
		return e
	}
	next := e.OnSubmitted
	e.OnSubmitted = func(text string) {
		if list := n.parent; n.filled() && n == list.parts[len(list.parts)-1] {
			f.extend(list)
		} else {
			next(text)
		}
	}
	return container.NewBorder(nil, nil, nil, kit.Row(
		newMouseButton(theme.ContentAddIcon(), func() { f.extend(n.parent) }),
		newMouseButton(theme.DeleteIcon(), func() { f.drop(n) })), e)
}

func (f *Form) placeholder(n *node) string {
	switch {
	case n.field.Automatic && (n.is(apps.KindDateTime) || n.is(apps.KindDate)):
		return f.env.T("form.at_sending")
	case n.is(apps.KindDateTime):
		return f.env.T("form.time_example")
	case n.is(apps.KindDate):
		return f.env.T("form.date_example")
	case n.is(apps.KindAny):
		return f.env.T("form.as_json")
	default:
		return ""
	}
}

func (f *Form) offer(n *node, e *Entry) {
	if all := choices(f.env.Words, n.field); all != nil {
		e.suggest(f.layer, true, func(text string) []Offer { return Matching(all, text) }, func(o Offer) {
			n.touch()
			n.text, n.json, n.problem = o.Text, o.Key, ""
			f.changed()
		})
		return
	}
	if f.suggest == nil || !n.is(apps.KindText) || n.parent == nil {
		return
	}
	name := n.field.Name
	if n.parent.is(apps.KindList) {
		name = n.parent.field.Name
	}
	if source := f.suggest(name); source != nil {
		e.suggest(f.layer, false, source, func(o Offer) { e.edited(o.Text) })
	}
}

func (f *Form) edit(n *node, c *control, text string) {
	n.set(f.env.Words, text, f.doc.now())
	delete(f.faults, n)
	f.ask(n, c)
	if c.setFault(""); n.problem == typed.Twice {
		f.check()
		f.reveal(c.view)
	}
	f.changed()
}

func (f *Form) ask(n *node, c *control) {
	if n.is(apps.KindDateTime) {
		c.question.Set(whichTime(f.env, c.entry))
	}
}

// settle shows, when a field is left, how its text was understood or what is wrong with it.
func (f *Form) settle(n *node, c *control) {
	if f.controls[n] != c {
		return
	}
	f.splitPair(n)
	if n.json != "" {
		n.text = written(f.env.Words, n.field, n.json)
		c.entry.Load(n.text)
	}
	f.check()
}

// splitPair spreads "latitude, longitude" over both fields of a coordinate, whichever of them it was put into.
func (f *Form) splitPair(n *node) {
	if n.problem != typed.NotNumber || n.parent == nil {
		return
	}
	both := []*node{n.parent.member("lat"), n.parent.member("lon")}
	lat, lon, ok := typed.Pair(n.text)
	if !ok || both[0] == nil || both[1] == nil || n != both[0] && n != both[1] {
		return
	}
	for i, number := range []string{lat, lon} {
		half := both[i]
		half.set(f.env.Words, written(f.env.Words, half.field, number), f.doc.now())
		if c := f.controls[half]; c != nil && c.entry != nil {
			c.entry.Load(half.text)
		}
	}
	f.changed()
}
