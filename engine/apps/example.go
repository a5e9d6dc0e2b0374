package apps

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"
)

// Example returns indented, valid data to start from, with new UUIDs and with times around now.
// It is the schema's first valid example, or else made up from the fields. Only a dropped-in
// schema with no valid example and with rules beyond those of Field gets one that has faults.
func (m *Message) Example(now time.Time) []byte {
	root := m.Fields()
	var candidates []jsontext.Value
	if form, err := m.form(); err == nil {
		for _, example := range form.examples {
			clock := exampleClock{now: now, writtenAt: writtenAt(root, example)}
			candidates = append(candidates, refresh(root, example, clock), example.Clone())
		}
	}
	candidates = append(candidates, invent(root, now))
	example := candidates[len(candidates)-1]
	if i := slices.IndexFunc(candidates, func(v jsontext.Value) bool { return m.Validate(v) == nil }); i >= 0 {
		example = candidates[i]
	}
	_ = example.Indent(jsontext.WithIndent("  ")) // It is well-formed, and would stay as it is if not.
	return append(example, '\n')
}

// exampleClock moves an example's times to the present.
type exampleClock struct{ now, writtenAt time.Time }

// move keeps a time's distance from the moment of writing, so that a pick-up stays in the future.
func (c exampleClock) move(value jsontext.Value) time.Time {
	var then time.Time
	if c.writtenAt.IsZero() || json.Unmarshal(value, &then) != nil {
		return c.now
	}
	return c.now.Add(then.Sub(c.writtenAt))
}

// writtenAt returns the time that the composer would have filled in, or the zero time.
func writtenAt(root *Field, example jsontext.Value) time.Time {
	for _, f := range root.Children {
		var at time.Time
		if f.Automatic && f.Kind == KindDateTime && json.Unmarshal(entry(example, f.Name), &at) == nil {
			return at
		}
	}
	return time.Time{}
}

// refresh returns value with new IDs and moved times.
func refresh(f *Field, value jsontext.Value, clock exampleClock) jsontext.Value {
	var parts [][]byte
	switch {
	case f == nil:
		return value
	case f.Kind == KindUUID, f.Kind == KindText && f.Automatic:
		return quote(uuid.NewString())
	case f.Kind == KindDateTime:
		return quote(clock.move(value).Format(time.RFC3339))
	case f.Kind == KindObject && value.Kind() == '{':
		for name, inner := range entries(value) {
			parts = append(parts, member(name, refresh(f.Child(name), inner, clock)))
		}
		return enclose("{", parts, "}")
	case f.Kind == KindList && value.Kind() == '[':
		for _, item := range entries(value) {
			parts = append(parts, refresh(f.Item, item, clock))
		}
		return enclose("[", parts, "]")
	default:
		return value.Clone()
	}
}

// maxInvented bounds the size of an invented text or list, whatever the schema demands.
const maxInvented = 1 << 12

// invent makes up a value with the required and essential parts of f.
func invent(f *Field, now time.Time) jsontext.Value {
	switch f.Kind {
	case KindObject:
		return inventObject(f, now)
	case KindList:
		item := invent(f.Item, now)
		return enclose("[", slices.Repeat([][]byte{item}, max(1, min(f.MinItems, maxInvented/len(item)))), "]")
	case KindText:
		return quote(sampleText(f.Pattern, min(f.MinLength, maxInvented)))
	case KindNumber, KindInteger:
		return jsontext.Value(cmp.Or(f.Minimum, f.Maximum, "1"))
	case KindBoolean:
		return jsontext.Value("false")
	case KindChoice:
		return jsontext.Value(f.Choices[0].JSON)
	case KindDateTime:
		return quote(now.Format(time.RFC3339))
	case KindDate:
		return quote(now.Format(time.DateOnly))
	case KindUUID:
		return quote(uuid.NewString())
	default:
		return jsontext.Value("{}")
	}
}

func inventObject(f *Field, now time.Time) jsontext.Value {
	var members [][]byte
	for _, child := range f.Children {
		if child.Required || child.Essential || slices.Index(f.Alternatives, child.Name) == 0 {
			members = append(members, member(child.Name, invent(child, now)))
		}
	}
	if len(members) == 0 && len(f.Children) > 0 { // An empty object shows nothing, and some are refused.
		members = append(members, member(f.Children[0].Name, invent(f.Children[0], now)))
	}
	return enclose("{", members, "}")
}

func quote(text string) jsontext.Value {
	quoted, _ := jsontext.AppendQuote(nil, text) // Invalid UTF-8, the only failure, is replaced.
	return quoted
}

func member(name string, value jsontext.Value) []byte {
	return slices.Concat(quote(name), []byte(":"), value)
}

func enclose(opening string, parts [][]byte, closing string) jsontext.Value {
	return slices.Concat([]byte(opening), bytes.Join(parts, []byte(",")), []byte(closing))
}
