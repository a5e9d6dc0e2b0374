package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"leitpult/engine/textfile"
)

// Limits on a document.
const (
	MaxBytes      = 1 << 20
	MaxDepth      = 64
	MaxElements   = 20_000
	MaxAttributes = 64 // of one element, and namespace declarations in scope
)

// Parse reads a document, in UTF-8, UTF-16 or Latin-1, and returns its root. It refuses a DTD, and so every entity but
// XML's own five, and processing instructions, which SOAP forbids. Comments are dropped.
func Parse(raw []byte) (*Element, error) {
	if len(raw) > MaxBytes {
		return nil, fmt.Errorf("the XML is larger than %d MiB", MaxBytes>>20)
	}
	text, err := textfile.Decode(raw) // which also turns line ends into LF, as XML asks
	if err != nil {
		return nil, err
	}
	p := parser{text: text, dec: xml.NewDecoder(bytes.NewReader(text))}
	p.dec.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for {
		switch err := p.step(); {
		case errors.Is(err, io.EOF) && p.root != nil && p.open == nil:
			return p.root, nil
		case errors.Is(err, io.EOF):
			return nil, errors.New("the XML ends too early")
		case err != nil:
			line, _ := p.dec.InputPos()
			if syntax, isSyntax := errors.AsType[*xml.SyntaxError](err); isSyntax {
				err = errors.New(syntax.Msg)
			}
			return nil, fmt.Errorf("XML, line %d: %.200s", line, err.Error())
		}
	}
}

type parser struct {
	text            []byte
	dec             *xml.Decoder
	root, open      *Element
	depth, elements int
}

func (p *parser) step() error {
	from := p.dec.InputOffset()
	token, err := p.dec.RawToken()
	switch t := token.(type) {
	case xml.StartElement:
		if t, err = normalised(t, p.text[from:p.dec.InputOffset()]); err == nil {
			err = p.start(t)
		}
	case xml.EndElement:
		if p.open == nil || p.open.Prefix != t.Name.Space || p.open.Local != t.Name.Local {
			return fmt.Errorf("the end tag %s closes nothing", t.Name.Local)
		}
		p.open, p.depth = p.open.Parent, p.depth-1
	case xml.CharData:
		if p.open != nil {
			p.open.Nodes = append(p.open.Nodes, Node{Text: string(t)})
		} else if len(bytes.TrimSpace(t)) > 0 {
			return errors.New("there is text outside the root")
		}
	case xml.Directive:
		return errors.New("a DTD is not allowed")
	case xml.ProcInst:
		if t.Target != "xml" || p.root != nil {
			return errors.New("a processing instruction is not allowed")
		}
	}
	return err
}

// normalised turns the literal tabs and line ends in attribute values into spaces, as XML asks and encoding/xml does not.
// Those written as references stay, so it must be done on the tag as it was written.
func normalised(start xml.StartElement, written []byte) (xml.StartElement, error) {
	if !slices.ContainsFunc(start.Attr, func(a xml.Attr) bool { return strings.ContainsAny(a.Value, "\t\n") }) {
		return start, nil
	}
	token, err := xml.NewDecoder(strings.NewReader(strings.NewReplacer("\t", " ", "\n", " ").Replace(string(written)))).RawToken()
	start, _ = token.(xml.StartElement)
	return start, err
}

func (p *parser) start(t xml.StartElement) error {
	p.depth, p.elements = p.depth+1, p.elements+1
	switch {
	case p.root != nil && p.open == nil:
		return errors.New("there is a second root")
	case p.depth > MaxDepth || p.elements > MaxElements || len(t.Attr) > MaxAttributes:
		return fmt.Errorf("the limits are %d levels, %d elements and %d attributes on one", MaxDepth, MaxElements, MaxAttributes)
	}
	e := &Element{Name: Name{Prefix: t.Name.Space, Local: t.Name.Local}, Parent: p.open}
	for i, a := range t.Attr {
		switch {
		case slices.ContainsFunc(t.Attr[:i], func(b xml.Attr) bool { return a.Name == b.Name }):
			return fmt.Errorf("the attribute %s is given twice", a.Name.Local)
		case a.Name == xml.Name{Local: "xmlns"}:
			e.Bindings = append(e.Bindings, Binding{Space: a.Value})
		case a.Name.Space != "xmlns":
			e.Attrs = append(e.Attrs, Attr{Name{Prefix: a.Name.Space, Local: a.Name.Local}, a.Value})
		case a.Value == "" || a.Name.Local == "xmlns" || (a.Name.Local == "xml") != (a.Value == XMLSpace):
			return fmt.Errorf("the prefix %s cannot be bound so", a.Name.Local)
		case a.Name.Local != "xml":
			e.Bindings = append(e.Bindings, Binding{a.Name.Local, a.Value})
		}
	}
	if len(e.Bindings) > 0 && len(e.scope()) > MaxAttributes {
		return fmt.Errorf("more than %d namespaces are in scope", MaxAttributes)
	}
	if err := e.resolveNames(); err != nil {
		return err
	}
	if p.open == nil {
		p.root = e
	} else {
		p.open.Nodes = append(p.open.Nodes, Node{Element: e})
	}
	p.open = e
	return nil
}

func (e *Element) resolveNames() error {
	resolve := func(name *Name) error {
		var bound bool
		if name.Space, bound = e.Resolve(name.Prefix); !bound || strings.Contains(name.Local, ":") {
			return fmt.Errorf("the prefix of %s is not declared", name)
		}
		return nil
	}
	for i := range e.Attrs {
		a := &e.Attrs[i]
		if a.Prefix != "" || strings.Contains(a.Local, ":") { // the default namespace is not for attributes
			if err := resolve(&a.Name); err != nil {
				return err
			}
		}
		if slices.ContainsFunc(e.Attrs[:i], func(b Attr) bool { return b.Is(a.Space, a.Local) }) {
			return fmt.Errorf("the attribute %s is given twice", a.Local)
		}
	}
	return resolve(&e.Name)
}
