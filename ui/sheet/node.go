package sheet

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
)

// node is a JSON value of any shape, with what its schema says of it. Members are taken out of an object as they are
// worded, so what is left is exactly what has not been shown yet.
type node struct {
	name  string
	field *apps.Field // nil if unknown
	value any
}

func parse(root *apps.Field, data []byte) (node, bool) {
	if ucri.TooDeep(data) {
		return node{}, false
	}
	var object map[string]any
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	ok := decoder.Decode(&object) == nil && object != nil && len(bytes.TrimSpace(data[decoder.InputOffset():])) == 0
	return node{field: root, value: object}, ok
}

func (n node) object() map[string]any {
	object, _ := n.value.(map[string]any)
	return object
}

// take removes a member and returns it.
func (n node) take(name string) (node, bool) {
	value, ok := n.object()[name]
	delete(n.object(), name)
	return node{name, n.field.Child(name), value}, ok
}

// members takes all that an object has left, in the order of its field.
func (n node) members() []node {
	if len(n.object()) == 0 {
		return nil
	}
	var members []node
	if n.field != nil {
		for _, child := range n.field.Children {
			if m, ok := n.take(child.Name); ok {
				members = append(members, m)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(n.object())) {
		m, _ := n.take(name)
		members = append(members, m)
	}
	return members
}

// items returns a list's items, and any other value as the only one.
func (n node) items() []node {
	values, ok := n.value.([]any)
	if !ok {
		return []node{n}
	}
	field := n.field
	if field != nil && field.Kind == apps.KindList {
		field = field.Item
	}
	items := make([]node, len(values))
	for i, value := range values {
		items[i] = node{n.name, field, value}
	}
	return items
}

// nested reports whether n is an object or a list of nothing else.
func (n node) nested() bool {
	items := n.items()
	return len(items) > 0 && !slices.ContainsFunc(items, func(item node) bool { return item.object() == nil })
}

func (r *reader) label(n node) string {
	if n.field == nil || r.words.Label(n.field.Label) == "" {
		return n.name
	}
	return r.words.Label(n.field.Label)
}

// take removes a member and words it. One that is absent gives nothing.
func (r *reader) take(n node, name string) string {
	if m, ok := n.take(name); ok {
		return r.text(m)
	}
	return ""
}

// text words any value on one line.
func (r *reader) text(n node) string {
	switch value := n.value.(type) {
	case bool:
		if value {
			return r.words.T("sheet.yes")
		}
		return r.words.T("sheet.no")
	case string:
		return r.scalar(n.field, value)
	case json.Number:
		return r.scalar(n.field, string(value))
	case []any:
		texts := make([]string, len(value))
		for i, item := range n.items() {
			texts[i] = r.text(item)
		}
		return strings.Join(texts, ", ")
	case map[string]any:
		return join(", ", r.gist(n), r.rest(n, ", "))
	default:
		return "null"
	}
}

// rest words all that an object has left, each with its label.
func (r *reader) rest(n node, separator string) string {
	if n.object() == nil {
		return r.text(n)
	}
	var texts []string
	for _, m := range n.members() {
		texts = append(texts, r.label(m)+": "+r.text(m))
	}
	return strings.Join(texts, separator)
}

func (r *reader) scalar(f *apps.Field, text string) string {
	if f == nil {
		return text
	}
	if i := slices.IndexFunc(f.Choices, func(c apps.Choice) bool { return c.Value == text }); i >= 0 {
		return capitalised(r.words.Label(f.Choices[i].Label))
	}
	if f.Kind == apps.KindDateTime {
		if at, err := time.Parse(time.RFC3339, strings.ToUpper(text)); err == nil && !at.IsZero() {
			return r.words.Time(at)
		}
	}
	if f.Kind == apps.KindDate {
		if day, err := time.Parse(time.DateOnly, text); err == nil {
			return r.words.Date(day)
		}
	}
	return text
}

func capitalised(text string) string {
	_, size := utf8.DecodeRuneInString(text)
	return strings.ToUpper(text[:size]) + text[size:]
}
