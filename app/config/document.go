package config

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"leitpult/engine/settings"
)

var itemNumber = regexp.MustCompile(`\[\d+\]`)

// document is well-formed TOML that stays so under each edit. No edit drops a comment.
type document struct{ *places }

func newDocument(text []byte) *document {
	if !bytes.HasSuffix(text, []byte("\n")) {
		text = append(slices.Clip(text), '\n')
	}
	return &document{index(text)}
}

func splice(text []byte, s span, with string) []byte {
	return slices.Concat(text[:s.start], []byte(with), text[s.end:])
}

func (d *document) replace(s span, with string) { d.places = index(splice(d.text, s, with)) }

func (d *document) insert(at int, text string) { d.replace(span{at, at}, text) }

// set gives a key or list item its value. A new key goes after the last one of its table.
func (d *document) set(at settings.Path, value string) {
	if e, ok := d.find(at); ok {
		d.replace(e.value, value)
		return
	}
	table, parts := at.Parent(), d.under(at.Parent())
	pair := func(in settings.Path) string {
		return strings.TrimPrefix(strings.TrimPrefix(string(at), string(in)), ".") + " = " + value
	}
	switch e, written := d.find(table); {
	case len(parts) == 0:
		d.insert(len(d.text), "\n["+string(table)+"]\n"+pair(table)+"\n")
	case written && !e.header:
		d.insertInline(e, len(d.members(table)), pair(table))
	default:
		if inner := slices.IndexFunc(parts, func(e element) bool { return e.header && e.path != table }); inner > 0 {
			parts = parts[:inner] // a key after an inner table's header would be that table's
		}
		last := parts[len(parts)-1]
		if last.header {
			last.in = table
		}
		d.insert(endOfLine(d.text, last.end), d.indent(last)+pair(last.in)+"\n")
	}
}

// insertTable makes a table with the given pairs number i of its list.
func (d *document) insertTable(list settings.Path, i int, pairs []string) {
	if e, inline := d.find(list); inline {
		d.insertInline(e, i, braces(pairs))
		return
	}
	table := "[[" + itemNumber.ReplaceAllString(string(list), "") + "]]\n" + strings.Join(pairs, "\n") + "\n"
	switch next, exists := d.find(list.Item(i)); {
	case i > 0:
		before := d.under(list.Item(i - 1))
		d.insert(d.endOfParagraph(before[len(before)-1].end), "\n"+table)
	case exists:
		d.insert(d.startOfParagraph(next.start), table+"\n")
	case list.Parent() != "":
		d.set(list, "[\n  "+braces(pairs)+",\n]")
	default:
		d.insert(len(d.text), "\n"+table)
	}
}

// insertInline makes text member number i of a list or an inline table, laid out as its neighbour is.
func (d *document) insertInline(outer element, i int, text string) {
	members := d.members(outer.path)
	switch {
	case len(members) == 0:
		d.insert(outer.value.start+1, text)
	case i < len(members):
		d.insert(members[i].start, text+","+d.gap(members[i]))
	default:
		last := members[i-1]
		lineEnd, comma := endOfLine(d.text, last.end), skip(d.text, last.end, "")
		switch {
		case d.gap(last) == " " || outer.value.end <= lineEnd:
			d.insert(last.end, ","+d.gap(last)+text)
		case d.text[comma] != ',': // the comment after the last member stays with it
			d.insert(lineEnd, d.indent(last)+text+"\n")
			d.insert(last.end, ",")
		case comma < lineEnd:
			d.insert(lineEnd, d.indent(last)+text+",\n")
		default:
			d.insert(comma+1, " "+text)
		}
	}
}

// remove takes out a key, a list item or a table.
func (d *document) remove(at settings.Path) {
	text := d.text
	for _, e := range slices.Backward(d.under(at)) { // so that the places of the others stay true
		cut := e.span
		if e.inline {
			text, cut = d.withComma(text, e)
		}
		kept := d.comments(e.span)
		line := span{startOfLine(text, cut.start), endOfLine(text, cut.end)}
		switch first := isBlank(text[line.start:cut.start]); {
		case first && isBlank(text[cut.end:line.end]):
			cut = line
			if e.header && kept == "" && bytes.HasSuffix(text[:cut.start], []byte("\n\n")) && isBlank(text[cut.end:endOfLine(text, cut.end)]) {
				cut.start-- // the empty line that set it off
			}
		case first || text[cut.end-1] == ',':
			cut.end = len(text) - len(bytes.TrimLeft(text[cut.end:], " \t"))
		}
		text = splice(text, cut, kept)
	}
	d.places = index(text)
}

// withComma returns what to cut for an inline element: itself and one comma. A comma that stands apart is cut from text.
func (d *document) withComma(text []byte, e element) ([]byte, span) {
	if after := skip(text, e.end, ""); text[after] == ',' {
		if isBlank(text[e.end:after]) {
			return text, span{e.start, after + 1}
		}
		return splice(text, span{after, after + 1}, ""), e.span
	}
	if before := bytes.TrimRight(text[:e.start], " \t"); bytes.HasSuffix(before, []byte(",")) {
		return text, span{len(before) - 1, e.end}
	}
	return text, e.span // the last of several lines: a comma may end a list
}

func (d *document) members(outer settings.Path) []element {
	return slices.DeleteFunc(slices.Clone(d.elements), func(e element) bool { return !e.inline || e.in != outer })
}

// indent returns the space before e, if it begins its line.
func (d *document) indent(e element) string {
	if before := d.text[startOfLine(d.text, e.start):e.start]; isBlank(before) {
		return string(before)
	}
	return ""
}

// gap returns what sets an inline element off from the one before.
func (d *document) gap(e element) string {
	if isBlank(d.text[startOfLine(d.text, e.start):e.start]) {
		return "\n" + d.indent(e)
	}
	return " "
}

// endOfParagraph returns the end of the line at i and of the comments below it, unless those head the next table.
func (d *document) endOfParagraph(i int) int {
	end := endOfLine(d.text, i)
	for below := end; ; below = endOfLine(d.text, below) {
		if line := d.text[below:endOfLine(d.text, below)]; isBlank(line) {
			return below
		} else if !isComment(line) {
			return end
		}
	}
}

// startOfParagraph returns the start of the line at i and of the comments that head it.
func (d *document) startOfParagraph(i int) int {
	start := startOfLine(d.text, i)
	for start > 0 && isComment(d.text[startOfLine(d.text, start-1):start]) {
		start = startOfLine(d.text, start-1)
	}
	return start
}

func isBlank(text []byte) bool { return len(bytes.TrimSpace(text)) == 0 }

func isComment(line []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(line), []byte("#")) }
