package config

import (
	"slices"

	"github.com/pelletier/go-toml/v2/unstable"

	"leitpult/engine/settings"
)

// places knows where in a text each table, key and list item stands.
type places struct {
	lineEnds []int
	offsets  map[settings.Path]int
	strings  map[settings.Path]unstable.Range // of text values, with their quotation marks
	tables   map[settings.Path]int            // how many [[tables]] of each name came so far
}

// index reads text, which must be well-formed TOML.
func index(text []byte) *places {
	p := &places{offsets: map[settings.Path]int{}, strings: map[settings.Path]unstable.Range{}, tables: map[settings.Path]int{}}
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
			table = p.key("", node)
		case unstable.KeyValue:
			p.value(p.key(table, node), node.Value())
		}
	}
	return p
}

// key notes each part of node's dotted key and returns the path of the whole.
func (p *places) key(at settings.Path, node *unstable.Node) settings.Path {
	for parts := node.Key(); parts.Next(); {
		at = at.Key(string(parts.Node().Data))
		p.note(at, parts.Node())
		if node.Kind == unstable.ArrayTable && parts.IsLast() {
			p.tables[at]++
		}
		if count := p.tables[at]; count > 0 {
			at = at.Item(count - 1)
			p.note(at, parts.Node())
		}
	}
	return at
}

func (p *places) value(at settings.Path, node *unstable.Node) {
	p.note(at, node)
	switch node.Kind {
	case unstable.String:
		p.strings[at] = node.Raw
	case unstable.Array:
		for i, items := 0, node.Children(); items.Next(); i++ {
			p.value(at.Item(i), items.Node())
		}
	case unstable.InlineTable:
		for members := node.Children(); members.Next(); {
			p.value(p.key(at, members.Node()), members.Node().Value())
		}
	}
}

func (p *places) note(at settings.Path, node *unstable.Node) {
	if _, seen := p.offsets[at]; !seen && node.Raw.Length > 0 {
		p.offsets[at] = int(node.Raw.Offset)
	}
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
