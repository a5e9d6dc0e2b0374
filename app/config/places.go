package config

import (
	"bytes"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"leitpult/engine/settings"
)

// span is the bytes from start up to end.
type span struct{ start, end int }

func spanOf(node *unstable.Node) span {
	return span{int(node.Raw.Offset), int(node.Raw.Offset + node.Raw.Length)}
}

// element is a [header], a key with its value, or an item of a list.
type element struct {
	span
	path   settings.Path
	header bool
	value  span
	in     settings.Path // the header, inline table or list that it is written in
	inline bool          // it stands between brackets or braces, and commas
}

// places knows where in a text each table, key and list item stands.
type places struct {
	text     []byte
	lineEnds []int
	elements []element // in the order of their starts
	offsets  map[settings.Path]int
	strings  map[int]int           // where each text value ends, by its start
	tables   map[settings.Path]int // how many [[tables]] of each name came so far
}

// index reads text, which must be well-formed TOML.
func index(text []byte) *places {
	p := &places{text: text, offsets: map[settings.Path]int{}, strings: map[int]int{}, tables: map[settings.Path]int{}}
	for i, c := range text {
		if c == '\n' {
			p.lineEnds = append(p.lineEnds, i)
		}
	}
	var parser unstable.Parser
	parser.Reset(text)
	var table settings.Path
	for parser.NextExpression() {
		switch node := parser.Expression(); node.Kind {
		case unstable.Table, unstable.ArrayTable:
			var name span
			table, name = p.key("", node)
			p.elements = append(p.elements, element{span: p.widen(name, "[ \t", "] \t"), path: table, header: true})
		case unstable.KeyValue:
			p.pair(table, node, false)
		}
	}
	slices.SortFunc(p.elements, func(a, b element) int { return a.start - b.start })
	return p
}

// key notes each part of node's dotted key, and returns the path and the place of the whole.
func (p *places) key(at settings.Path, node *unstable.Node) (settings.Path, span) {
	whole := span{start: len(p.text)}
	for parts := node.Key(); parts.Next(); {
		part := spanOf(parts.Node())
		at, whole = at.Key(string(parts.Node().Data)), span{min(whole.start, part.start), part.end}
		p.note(at, part.start)
		if node.Kind == unstable.ArrayTable && parts.IsLast() {
			p.tables[at]++
		}
		if count := p.tables[at]; count > 0 {
			at = at.Item(count - 1)
			p.note(at, part.start)
		}
	}
	return at, whole
}

// pair notes a key with its value, and returns where that ends.
func (p *places) pair(in settings.Path, node *unstable.Node, inline bool) int {
	at, key := p.key(in, node)
	value := p.value(at, node.Value(), p.widen(key, "", "= \t").end)
	p.elements = append(p.elements, element{span: span{key.start, value.end}, path: at, value: value, in: in, inline: inline})
	return value.end
}

// value notes the value that begins at start. The parser does not tell where lists and inline tables end.
func (p *places) value(at settings.Path, node *unstable.Node, start int) span {
	p.note(at, start)
	end := start + 1
	switch node.Kind {
	case unstable.Array:
		for i, items := 0, node.Children(); items.Next(); i++ {
			item := p.value(at.Item(i), items.Node(), skip(p.text, end, ","))
			p.elements = append(p.elements, element{span: item, path: at.Item(i), value: item, in: at, inline: true})
			end = item.end
		}
	case unstable.InlineTable:
		for members := node.Children(); members.Next(); {
			end = p.pair(at, members.Node(), true)
		}
	case unstable.String:
		p.strings[start] = spanOf(node).end
		return spanOf(node)
	default:
		return spanOf(node)
	}
	return span{start, skip(p.text, end, ",") + 1}
}

func (p *places) note(at settings.Path, offset int) {
	if _, seen := p.offsets[at]; !seen {
		p.offsets[at] = offset
	}
}

// widen extends s over the given characters before and after it.
func (p *places) widen(s span, before, after string) span {
	return span{len(bytes.TrimRight(p.text[:s.start], before)), len(p.text) - len(bytes.TrimLeft(p.text[s.end:], after))}
}

// line returns the line of at or, if that is absent, of what should hold it. It is 0 if there is neither.
func (p *places) line(at settings.Path) int {
	for ; at != ""; at = at.Parent() {
		if offset, ok := p.offsets[at]; ok {
			before, _ := slices.BinarySearch(p.lineEnds, offset)
			return before + 1
		}
	}
	return 0
}

// find returns the element that is at itself. A table that is written in dotted keys has none, nor has a list of [[tables]].
func (p *places) find(at settings.Path) (element, bool) {
	for _, e := range p.elements {
		if e.path == at {
			return e, true
		}
	}
	return element{}, false
}

// under returns the outermost elements that make up at.
func (p *places) under(at settings.Path) (found []element) {
	for _, e := range p.elements {
		if within(e.path, at) && (!e.inline || !within(e.in, at)) {
			found = append(found, e)
		}
	}
	return found
}

// comments returns the comments inside s, each with its line end.
func (p *places) comments(s span) (found string) {
	for i := s.start; i < s.end; {
		end, isText := p.strings[i]
		switch {
		case isText:
			i = end
		case p.text[i] == '#':
			end = endOfLine(p.text, i)
			found, i = found+string(p.text[i:end]), end
		default:
			i++
		}
	}
	return found
}

func within(path, outer settings.Path) bool {
	rest, ok := strings.CutPrefix(string(path), string(outer))
	return ok && (rest == "" || rest[0] == '.' || rest[0] == '[')
}

// skip returns the first offset from i on that is no space, no comment and none of also.
func skip(text []byte, i int, also string) int {
	for i < len(text) {
		switch {
		case text[i] == '#':
			i = endOfLine(text, i)
		case strings.IndexByte(" \t\r\n"+also, text[i]) >= 0:
			i++
		default:
			return i
		}
	}
	return i
}

func startOfLine(text []byte, i int) int { return bytes.LastIndexByte(text[:i], '\n') + 1 }

// endOfLine returns the start of the next line.
func endOfLine(text []byte, i int) int {
	if n := bytes.IndexByte(text[i:], '\n'); n >= 0 {
		return i + n + 1
	}
	return len(text)
}
