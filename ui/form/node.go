package form

import (
	"bytes"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
	"leitpult/ui/typed"
)

// node is one value of a message: an object with members, a list with items, or a leaf.
type node struct {
	field  *apps.Field
	parent *node
	parts  []*node // members or items

	text    string        // of a leaf, as it is shown
	json    string        // of a leaf or a held value; empty if nothing is sent
	problem typed.Problem // why text gives no json
	made    bool          // json is an ID of our making, which alone does not fill its parent
	held    bool          // json is kept as it came, since no control can show it
	given   bool          // an object or list came with the data, and stays even if empty
	open    bool          // its fold is
}

func newNode(field *apps.Field, parent *node) *node {
	n := &node{field: field, parent: parent}
	n.reset()
	return n
}

// reset empties n. A list keeps one empty item to type into.
func (n *node) reset() {
	*n = node{field: n.field, parent: n.parent}
	switch {
	case n.is(apps.KindObject):
		for _, member := range n.field.Children {
			n.parts = append(n.parts, newNode(member, n))
		}
	case n.is(apps.KindList):
		n.add()
	case n.field.Automatic && (n.is(apps.KindUUID) || n.is(apps.KindText)):
		n.text, n.made = string(ucri.NewMessageID()), true
		n.json = quote(n.text)
	}
}

func (n *node) add() *node {
	item := newNode(n.field.Item, n)
	n.parts = append(n.parts, item)
	return item
}

func (n *node) remove() {
	list := n.parent
	list.parts = slices.DeleteFunc(list.parts, func(item *node) bool { return item == n })
	if list.touch(); len(list.parts) == 0 {
		list.add()
	}
}

// touch notes a person's change: what is empty from now on is left out.
func (n *node) touch() {
	for ; n != nil; n = n.parent {
		n.given = false
	}
}

func (n *node) is(kind apps.Kind) bool { return n.field.Kind == kind }

func (n *node) leaf() bool { return n.held || !n.is(apps.KindObject) && !n.is(apps.KindList) }

// stamped reports whether n gets the time of sending.
func (n *node) stamped() bool {
	return n.field.Automatic && (n.is(apps.KindDateTime) || n.is(apps.KindDate)) && n.json == "" && n.problem == ""
}

func (n *node) member(name string) *node {
	if i := slices.IndexFunc(n.parts, func(m *node) bool { return m.field.Name == name }); i >= 0 {
		return n.parts[i]
	}
	return nil
}

// all yields n and everything in it, in reading order.
func (n *node) all() iter.Seq[*node] { return func(yield func(*node) bool) { n.walk(yield) } }

func (n *node) walk(yield func(*node) bool) bool {
	return yield(n) && !slices.ContainsFunc(n.parts, func(part *node) bool { return !part.walk(yield) })
}

// filled reports whether a person or the loaded data has put anything into n.
func (n *node) filled() bool {
	return n.given || n.problem != "" || n.json != "" && !n.made || slices.ContainsFunc(n.parts, (*node).filled)
}

// sent returns the parts that go into the data. Empty ones are left out, unless the schema wants them regardless.
func (n *node) sent() []*node {
	return slices.DeleteFunc(slices.Clone(n.parts), func(part *node) bool {
		if n.is(apps.KindList) {
			return !part.filled()
		}
		return !part.filled() && !part.made && !part.stamped() && (part.leaf() || !part.field.Required)
	})
}

// encode writes n as JSON. Text that cannot be read goes in as a string, so that the JSON view shows it.
func (n *node) encode(out *bytes.Buffer, now time.Time) {
	switch {
	case n.stamped():
		out.WriteString(n.stamp(now))
	case n.problem != "":
		out.WriteString(quote(n.text))
	case n.leaf() && n.json == "":
		out.WriteString("null")
	case n.leaf():
		out.WriteString(n.json)
	default:
		brackets := "[]"
		if n.is(apps.KindObject) {
			brackets = "{}"
		}
		out.WriteByte(brackets[0])
		for i, part := range n.sent() {
			if i > 0 {
				out.WriteByte(',')
			}
			if n.is(apps.KindObject) {
				out.WriteString(quote(part.field.Name) + ":")
			}
			part.encode(out, now)
		}
		out.WriteByte(brackets[1])
	}
}

func (n *node) stamp(now time.Time) string {
	if n.is(apps.KindDate) {
		return quote(now.Format(time.DateOnly))
	}
	return quote(now.Format(time.RFC3339))
}

// at follows a path in the encoded data as far as it leads.
func (n *node) at(path []string) *node {
	if len(path) == 0 || n.leaf() {
		return n
	}
	if n.is(apps.KindObject) {
		if member := n.member(path[0]); member != nil {
			return member.at(path[1:])
		}
	} else if i, err := strconv.Atoi(path[0]); err == nil && i < len(n.sent()) {
		return n.sent()[i].at(path[1:])
	}
	return n
}

// visit calls do for each leaf of the encoded data, with its JSON Pointer.
func (n *node) visit(pointer jsontext.Pointer, do func(jsontext.Pointer, *node)) {
	if n.leaf() {
		do(pointer, n)
	}
	for i, part := range n.sent() {
		step := part.field.Name
		if n.is(apps.KindList) {
			step = strconv.Itoa(i)
		}
		part.visit(pointer.AppendToken(step), do)
	}
}

func quote(text string) string {
	quoted, _ := jsontext.AppendQuote(nil, text) // it replaces what is not UTF-8
	return string(quoted)
}
