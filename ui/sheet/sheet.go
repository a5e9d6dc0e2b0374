// Package sheet turns a message's data into what a dispatcher reads: labelled values in sections, with local
// times and choices as words. Read is safe on any goroutine; the views belong to the UI thread.
package sheet

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
	"leitpult/ui/words"
)

// What a sheet holds at most, so that it opens at once.
const (
	maxFacts = 150
	maxValue = 1500
)

// Fact is a labelled value.
type Fact struct{ Label, Value string }

// Section is facts that belong together. The first of a sheet may have no title.
type Section struct {
	Title string
	Facts []Fact
}

// Sheet is a message's data in words.
type Sheet struct {
	Sections []Section
	Cut      bool // there was more than a sheet holds
}

// Read words data. Nothing is hidden for being unexpected: root may be nil, a member that it does not know keeps
// its name, and data that is no JSON object is shown as text.
func Read(w *words.Words, root *apps.Field, data []byte) Sheet {
	r := reader{words: w}
	members := membersOf(root, bytes.TrimPrefix(data, []byte("\uFEFF")))
	if members == nil {
		return Sheet{Sections: []Section{{Facts: r.fact(nil, w.T("sheet.content"), string(data))}}, Cut: r.cut}
	}
	var leading, nested, trailing []member
	for _, m := range members {
		switch f := m.field; {
		case isNested(m.value):
			nested = append(nested, m)
		case f != nil && (f.Automatic || f.Kind == apps.KindUUID || len(nested) > 0 && !f.Required && !f.Essential && !f.Multiline):
			trailing = append(trailing, m)
		default:
			leading = append(leading, m)
		}
	}
	r.section("", leading)
	r.section("", nested)
	r.section(w.T("sheet.more"), trailing)
	return Sheet{Sections: r.sections, Cut: r.cut}
}

type member struct {
	name  string
	field *apps.Field // nil if unknown
	value json.RawMessage
}

// membersOf returns an object's members in the order of its field, or nil for anything else.
func membersOf(f *apps.Field, value []byte) []member {
	var object map[string]json.RawMessage
	if ucri.TooDeep(value) || json.Unmarshal(value, &object) != nil || object == nil {
		return nil
	}
	members := []member{}
	if f != nil {
		for _, child := range f.Children {
			if value, ok := object[child.Name]; ok {
				members = append(members, member{child.Name, child, value})
				delete(object, child.Name)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		members = append(members, member{name, nil, object[name]})
	}
	return members
}

// itemsOf returns a list's items, and any other value as the only one.
func itemsOf(value json.RawMessage) []json.RawMessage {
	var items []json.RawMessage
	if value[0] != '[' || json.Unmarshal(value, &items) != nil {
		return []json.RawMessage{value}
	}
	return items
}

// isNested reports whether value is an object or a list of nothing else.
func isNested(value json.RawMessage) bool {
	items := itemsOf(value)
	return len(items) > 0 && !slices.ContainsFunc(items, func(item json.RawMessage) bool { return item[0] != '{' })
}

type reader struct {
	words    *words.Words
	sections []Section
	facts    int
	cut      bool
}

// section adds the plain members under title, and then a section for each nested one.
func (r *reader) section(title string, members []member) {
	var facts []Fact
	var nested []member
	for _, m := range members {
		if isNested(m.value) {
			nested = append(nested, m)
		} else {
			facts = r.fact(facts, r.label(m), r.values(m))
		}
	}
	if len(facts) > 0 {
		r.sections = append(r.sections, Section{title, facts})
	}
	for _, m := range nested {
		items := itemsOf(m.value)
		for i, item := range items {
			if r.facts == maxFacts {
				r.cut = true
				return
			}
			heading := r.label(m)
			if len(items) > 1 {
				heading += " " + strconv.Itoa(i+1)
			}
			if title != "" {
				heading = title + " › " + heading
			}
			r.section(heading, membersOf(itemField(m.field), item))
		}
	}
}

func (r *reader) fact(facts []Fact, label, value string) []Fact {
	if r.facts == maxFacts {
		r.cut = true
		return facts
	}
	short := ucri.Shorten(value, maxValue)
	r.facts, r.cut = r.facts+1, r.cut || short != value
	return append(facts, Fact{label, short})
}

func (r *reader) label(m member) string {
	if m.field == nil || r.words.Label(m.field.Label) == "" {
		return m.name
	}
	return r.words.Label(m.field.Label)
}

func itemField(f *apps.Field) *apps.Field {
	if f != nil && f.Kind == apps.KindList {
		return f.Item
	}
	return f
}

func (r *reader) values(m member) string {
	var texts []string
	for _, item := range itemsOf(m.value) {
		texts = append(texts, r.value(itemField(m.field), item))
	}
	return strings.Join(texts, ", ")
}

func (r *reader) value(f *apps.Field, value json.RawMessage) string {
	text := string(value)
	switch {
	case text == "true":
		return r.words.T("sheet.yes")
	case text == "false":
		return r.words.T("sheet.no")
	case value[0] == '"':
		_ = json.Unmarshal(value, &text) // it has been read as a string before
	}
	if f == nil {
		return text
	}
	if i := slices.IndexFunc(f.Choices, func(c apps.Choice) bool { return c.Value == text }); i >= 0 {
		return capitalised(r.words.Label(f.Choices[i].Label))
	}
	if at, err := time.Parse(time.RFC3339, strings.ToUpper(text)); err == nil && f.Kind == apps.KindDateTime {
		return r.words.Time(at)
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil && f.Kind == apps.KindDate {
		return r.words.Date(day)
	}
	return text
}

func capitalised(text string) string {
	_, size := utf8.DecodeRuneInString(text)
	return strings.ToUpper(text[:size]) + text[size:]
}
