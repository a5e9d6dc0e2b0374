package xmltree

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
)

// Canonicalisation is how an element and all in it become the bytes that are digested. Its zero value is Canonical XML 1.0
// without comments.
type Canonicalisation struct {
	// Exclusive writes only the namespaces that are used, and those of InclusivePrefixes ("" for the default one).
	Exclusive         bool
	InclusivePrefixes []string
	// Omit, which may be nil, drops an element with all in it. The white space around it stays.
	Omit func(*Element) bool
}

// Of returns the canonical form of an element in its place: it takes on the namespaces, and unless exclusive the xml:
// attributes, of its ancestors.
func (c Canonicalisation) Of(e *Element) []byte {
	w := canonicalWriter{
		Canonicalisation: c,
		text:             strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;"),
		value:            strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;"),
	}
	attrs := slices.Clone(e.Attrs)
	for above := e.Parent; above != nil && !c.Exclusive; above = above.Parent {
		for _, a := range above.Attrs {
			if a.Space == XMLSpace && !slices.ContainsFunc(attrs, func(own Attr) bool { return own.Is(a.Space, a.Local) }) {
				attrs = append(attrs, a)
			}
		}
	}
	w.element(e, e.scope(), attrs, nil)
	return w.out.Bytes()
}

// Document returns a root as a document. Being canonical, it reads back as the very tree that was signed.
func (e *Element) Document() []byte {
	return append([]byte(`<?xml version="1.0" encoding="UTF-8"?>`+"\n"), Canonicalisation{}.Of(e)...)
}

type canonicalWriter struct {
	Canonicalisation
	out         bytes.Buffer
	text, value *strings.Replacer
}

// element writes e. written holds the bindings that its written ancestors have put in force, the nearest last.
func (w *canonicalWriter) element(e *Element, candidates []Binding, attrs []Attr, written []Binding) {
	if w.Omit != nil && w.Omit(e) {
		return
	}
	if w.Exclusive {
		candidates = w.used(e)
	}
	w.out.WriteString("<" + e.String())
	for _, b := range slices.SortedFunc(slices.Values(candidates), func(a, b Binding) int { return cmp.Compare(a.Prefix, b.Prefix) }) {
		if inForce(written, b.Prefix) != b.Space {
			w.attribute(strings.TrimSuffix("xmlns:"+b.Prefix, ":"), b.Space)
			written = append(slices.Clip(written), b)
		}
	}
	for _, a := range slices.SortedFunc(slices.Values(attrs), func(a, b Attr) int {
		return cmp.Or(cmp.Compare(a.Space, b.Space), cmp.Compare(a.Local, b.Local)) // by namespace, not by prefix
	}) {
		w.attribute(a.String(), a.Value)
	}
	w.out.WriteByte('>')
	for _, node := range e.Nodes {
		if child := node.Element; child != nil {
			w.element(child, child.Bindings, child.Attrs, written)
		} else {
			w.out.WriteString(w.text.Replace(node.Text))
		}
	}
	w.out.WriteString("</" + e.String() + ">")
}

func (w *canonicalWriter) attribute(name, value string) {
	w.out.WriteString(" " + name + `="` + w.value.Replace(value) + `"`)
}

func (w *canonicalWriter) used(e *Element) (all []Binding) {
	prefixes := append([]string{e.Prefix}, w.InclusivePrefixes...)
	for _, a := range e.Attrs {
		if a.Prefix != "" {
			prefixes = append(prefixes, a.Prefix)
		}
	}
	for _, prefix := range prefixes {
		if space, bound := e.Resolve(prefix); bound && prefix != "xml" {
			all = append(all, Binding{prefix, space})
		}
	}
	return all
}

func inForce(written []Binding, prefix string) string {
	for _, b := range slices.Backward(written) {
		if b.Prefix == prefix {
			return b.Space
		}
	}
	return ""
}
