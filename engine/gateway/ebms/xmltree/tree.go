// Package xmltree is XML as signatures need it: a tree that keeps prefixes and white space, a reader that refuses all that
// could make it fetch or expand anything, and the canonical forms. A tree that is no longer changed is safe for concurrent use.
package xmltree

import (
	"slices"
	"strings"
)

// XMLSpace is the namespace of the prefix xml.
const XMLSpace = "http://www.w3.org/XML/1998/namespace"

// Name is an expanded name, with the prefix under which it is written.
type Name struct{ Space, Prefix, Local string }

func (n Name) String() string {
	if n.Prefix == "" {
		return n.Local
	}
	return n.Prefix + ":" + n.Local
}

// Is compares by namespace, since prefixes are free.
func (n Name) Is(space, local string) bool { return n.Space == space && n.Local == local }

// Attr is an attribute that declares no namespace.
type Attr struct {
	Name
	Value string
}

// Binding declares a namespace. The default one has an empty prefix.
type Binding struct{ Prefix, Space string }

// Node is a child: an element or, if that is nil, text.
type Node struct {
	Element *Element
	Text    string
}

// Element is one element. Its reading methods take nil for one that is absent, so that paths need one check at their end.
type Element struct {
	Name
	Bindings []Binding
	Attrs    []Attr
	Nodes    []Node
	Parent   *Element
}

// New returns a root that declares its own namespace and the further ones.
func New(name Name, further ...Binding) *Element {
	return &Element{Name: name, Bindings: append([]Binding{{name.Prefix, name.Space}}, further...)}
}

// Add appends a new child and returns it. It declares its namespace unless that is in scope.
func (e *Element) Add(name Name) *Element {
	child := &Element{Name: name, Parent: e}
	e.Nodes = append(e.Nodes, Node{Element: child})
	return child.declare(name)
}

func (e *Element) declare(name Name) *Element {
	if space, _ := e.Resolve(name.Prefix); space != name.Space {
		e.Bindings = append(e.Bindings, Binding{name.Prefix, name.Space})
	}
	return e
}

// With adds an attribute and returns e.
func (e *Element) With(name Name, value string) *Element {
	if e.Attrs = append(e.Attrs, Attr{name, legal(value)}); name.Prefix != "" {
		e.declare(name)
	}
	return e
}

// WithText appends text and returns e.
func (e *Element) WithText(text string) *Element {
	e.Nodes = append(e.Nodes, Node{Text: legal(text)})
	return e
}

// legal replaces what XML 1.0 cannot hold.
func legal(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF {
			return '\uFFFD'
		}
		return r
	}, text)
}

// AddCopy appends a copy of an element of any tree, with the namespaces that were in scope there.
func (e *Element) AddCopy(original *Element) *Element {
	child := e.Add(original.Name)
	for _, b := range original.scope() {
		if b.Prefix != original.Prefix {
			child.declare(Name{Space: b.Space, Prefix: b.Prefix})
		}
	}
	child.Attrs = slices.Clone(original.Attrs)
	for _, node := range original.Nodes {
		if node.Element != nil {
			child.AddCopy(node.Element)
		} else {
			child.WithText(node.Text)
		}
	}
	return child
}

// Resolve returns the namespace that a prefix has here.
func (e *Element) Resolve(prefix string) (space string, bound bool) {
	if prefix == "xml" {
		return XMLSpace, true
	}
	for ; e != nil; e = e.Parent {
		if at := slices.IndexFunc(e.Bindings, func(b Binding) bool { return b.Prefix == prefix }); at >= 0 {
			return e.Bindings[at].Space, true
		}
	}
	return "", prefix == ""
}

// scope returns the bindings in force.
func (e *Element) scope() (all []Binding) {
	for ; e != nil; e = e.Parent {
		for _, b := range e.Bindings {
			if !slices.ContainsFunc(all, func(nearer Binding) bool { return nearer.Prefix == b.Prefix }) {
				all = append(all, b)
			}
		}
	}
	return all
}

// Children returns the child elements.
func (e *Element) Children() (all []*Element) {
	if e == nil {
		return nil
	}
	for _, node := range e.Nodes {
		if node.Element != nil {
			all = append(all, node.Element)
		}
	}
	return all
}

// All returns the children with a name.
func (e *Element) All(space, local string) []*Element {
	return slices.DeleteFunc(e.Children(), func(child *Element) bool { return !child.Is(space, local) })
}

// First returns the first child with a name, or nil.
func (e *Element) First(space, local string) *Element {
	if all := e.All(space, local); len(all) > 0 {
		return all[0]
	}
	return nil
}

// Attr returns an attribute's value, or "".
func (e *Element) Attr(space, local string) string {
	value, _ := e.LookupAttr(space, local)
	return value
}

// LookupAttr tells an empty attribute from an absent one.
func (e *Element) LookupAttr(space, local string) (string, bool) {
	if e != nil {
		if at := slices.IndexFunc(e.Attrs, func(a Attr) bool { return a.Is(space, local) }); at >= 0 {
			return e.Attrs[at].Value, true
		}
	}
	return "", false
}

// Text returns all of the element's own text, trimmed. Neither a comment nor a child that a signature leaves out can cut it short.
func (e *Element) Text() string {
	if e == nil {
		return ""
	}
	var text strings.Builder
	for _, node := range e.Nodes {
		text.WriteString(node.Text)
	}
	return strings.TrimSpace(text.String())
}
