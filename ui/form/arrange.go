package form

import (
	"cmp"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/apps"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// pageOfItems is how many items of a list get their widgets at a time.
const pageOfItems = 10

// upFront reports whether n is shown without unfolding its parent.
func upFront(n *node) bool {
	f := n.field
	return n.parent.is(apps.KindList) || !f.Automatic && (f.Required || f.Essential) || plain(n.parent)
}

// plain reports whether an object has no member that stands out, so that folding would hide everything.
func plain(object *node) bool {
	return !slices.ContainsFunc(object.field.Children, func(f *apps.Field) bool { return f.Required || f.Essential })
}

// hasFold reports whether an object has a fold of its own. An essential part of a section, such as the address of a
// location, shares that section's, which saves a Tab stop.
func hasFold(n *node) bool {
	return n.is(apps.KindObject) && (n.parent == nil || n.parent.parent == nil || n.parent.is(apps.KindList) || !upFront(n))
}

// split returns what an object shows up front, and what it folds away.
func split(object *node) (front, folded []*node) {
	for _, member := range object.parts {
		switch {
		case !upFront(member):
			folded = append(folded, member)
		case member.leaf() || member.is(apps.KindList) || hasFold(member) || plain(member):
			front = append(front, member)
		default:
			inner, rest := split(member)
			front, folded = append(front, inner...), append(folded, rest...)
		}
	}
	return front, folded
}

func (f *Form) label(n *node) string {
	label := f.env.Label(n.field.Label)
	switch {
	case n.parent == nil:
		return f.env.Label(f.doc.schema.Label)
	case n.parent.is(apps.KindList):
		return cmp.Or(label, f.label(n.parent))
	default:
		return cmp.Or(label, n.field.Name, f.env.T("form.item"))
	}
}

// title is the label with the item's number, from the second on.
func (f *Form) title(n *node) string {
	if n.parent != nil && n.parent.is(apps.KindList) && n != n.parent.parts[0] {
		return f.label(n) + " " + strconv.Itoa(slices.Index(n.parent.parts, n)+1)
	}
	return f.label(n)
}

func (f *Form) whole() fyne.CanvasObject {
	root, g := f.doc.root, newGrid()
	if !root.is(apps.KindObject) || root.held {
		f.place(g, root)
		return g.Container
	}
	if front, _ := split(root); len(front) == 0 {
		g.add(kit.Paragraph(f.env.T("form.nothing_to_fill")).Muted(), columns)
	}
	f.fill(g, root, f.env.T("form.more"))
	return g.Container
}

func (f *Form) place(g *grid, n *node) {
	switch {
	case n.leaf():
		c := f.control(n)
		g.add(c.view, c.span)
	case n.is(apps.KindList):
		f.list(g, n)
	default:
		f.section(g, n)
	}
}

func (f *Form) section(outer *grid, object *node, actions ...fyne.CanvasObject) {
	g := newGrid()
	f.fill(g, object, f.env.T("form.more_of", words.With{"Name": f.title(object)}), actions...)
	outer.add(kit.Section(f.title(object), g.Container), columns)
}

// fill puts an object's members into a grid, followed by its fold and any actions.
func (f *Form) fill(g *grid, object *node, more string, actions ...fyne.CanvasObject) {
	front, folded := split(object)
	for _, n := range front {
		f.place(g, n)
	}
	if len(folded) > 0 {
		actions = slices.Insert(actions, 0, fyne.CanvasObject(f.fold(object, more, folded, object.open, func() { object.open = !object.open })))
	}
	if len(actions) > 0 {
		g.add(kit.Row(actions...), columns)
	}
	if len(folded) > 0 && object.open {
		inner := newGrid()
		for _, n := range folded {
			f.place(inner, n)
		}
		g.add(container.NewBorder(nil, nil, widget.NewSeparator(), nil, kit.Inset(kit.Gap, 0, inner.Container)), columns)
	}
}

func (f *Form) list(g *grid, list *node) {
	shown := min(len(list.parts), (f.pages[list]+1)*pageOfItems)
	for i, item := range list.parts[:shown] {
		if item.leaf() {
			f.place(g, item)
			continue
		}
		var actions []fyne.CanvasObject
		if i == len(list.parts)-1 {
			actions = append(actions, f.button(f.env.T("form.add", words.With{"Name": f.label(item)}), theme.ContentAddIcon(), func() { f.extend(list) }))
		}
		actions = append(actions, f.button(f.env.T("form.remove"), theme.DeleteIcon(), func() { f.drop(item) }))
		if item.is(apps.KindObject) {
			f.section(g, item, actions...)
		} else {
			inner := newGrid()
			f.list(inner, item)
			g.add(kit.Section(f.title(item), inner.Container, kit.Row(actions...)), columns)
		}
	}
	if shown < len(list.parts) {
		g.add(kit.Row(f.fold(list, f.env.T("form.more_items"), list.parts[shown:], false, func() { f.pages[list]++ })), columns)
	}
}

func (f *Form) extend(list *node) {
	item := list.parts[len(list.parts)-1]
	if item.filled() {
		item = list.add()
	}
	f.unfoldTo(item)
	f.reshaped(item)
}

func (f *Form) drop(item *node) {
	list, i := item.parent, slices.Index(item.parent.parts, item)
	item.remove()
	for _, rest := range append(list.parts[i:len(list.parts):len(list.parts)], item) {
		f.forget(rest) // their numbers have changed
	}
	f.reshaped(list.parts[min(i, len(list.parts)-1)])
}

func (f *Form) forget(n *node) {
	for part := range n.all() {
		delete(f.controls, part)
		delete(f.folds, part)
	}
}
