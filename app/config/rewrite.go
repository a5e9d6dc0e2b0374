package config

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode"

	"leitpult/engine/settings"
)

// ErrUnwritable means that a change cannot be put into the file as that is laid out.
var ErrUnwritable = errors.New("the change cannot be written into this file without harm to the rest; make it in a text editor")

// Rewrite returns text, which holds the settings from, with the fewest edits that make it hold the settings to.
// It goes by the TOML tags, so that it cannot miss a setting that is added later, and reads its result back.
func Rewrite(text []byte, from, to settings.Settings) ([]byte, error) {
	if err := to.Check(); err != nil {
		return nil, err
	}
	d := newDocument(text)
	d.update("", reflect.ValueOf(from), reflect.ValueOf(to))
	if back, err := Parse(FileName, d.text); err != nil || literal(reflect.ValueOf(back)) != literal(reflect.ValueOf(to)) {
		return nil, ErrUnwritable
	}
	return d.text, nil
}

func (d *document) update(at settings.Path, from, to reflect.Value) {
	switch kind := to.Kind(); {
	case isAbsent(from) == isAbsent(to) && literal(from) == literal(to):
	case settings.IsTable(to.Type()):
		for _, key := range keysIn(to.Type()) {
			d.update(at.Key(key.name), from.FieldByIndex(key.Index), to.FieldByIndex(key.Index))
		}
	case isAbsent(to):
		d.remove(at)
	case kind == reflect.Pointer && !settings.IsTable(to.Type().Elem()): // its zero is a value
		d.set(at, literal(to))
	case kind == reflect.Pointer && from.IsNil():
		d.update(at, reflect.Zero(to.Type().Elem()), to.Elem())
	case kind == reflect.Pointer:
		d.update(at, from.Elem(), to.Elem())
	case isTables(to.Type()) || kind == reflect.Slice && !from.IsNil():
		d.updateList(at, itemsOf(from), itemsOf(to))
	default:
		d.set(at, literal(to))
	}
}

// updateList leaves each item that stays where it is, with its comments.
func (d *document) updateList(at settings.Path, from, to []reflect.Value) {
	firstIsIn := func(list, other []reflect.Value) bool {
		return len(list) > 0 && slices.ContainsFunc(other, func(v reflect.Value) bool { return identity(v) == identity(list[0]) })
	}
	for i := 0; len(from) > 0 || len(to) > 0; {
		stays, known := firstIsIn(from, to), firstIsIn(to, from)
		switch {
		case len(from) > 0 && len(to) > 0 && (identity(from[0]) == identity(to[0]) || !stays && !known):
			d.update(at.Item(i), from[0], to[0])
			i, from, to = i+1, from[1:], to[1:]
		case len(from) > 0 && !stays:
			d.remove(at.Item(i))
			from = from[1:]
		case to[0].Kind() == reflect.Struct:
			d.insertTable(at, i, pairsOf(to[0]))
			i, to = i+1, to[1:]
		default:
			list, _ := d.find(at)
			d.insertInline(list, i, literal(to[0]))
			i, to = i+1, to[1:]
		}
	}
}

// identity tells the items of a list apart. The first setting of a table is its OID or name.
func identity(item reflect.Value) string {
	if item.Kind() == reflect.Struct {
		item = item.Field(0)
	}
	return literal(item)
}

type key struct {
	reflect.StructField
	name string
}

func keysIn(table reflect.Type) (keys []key) {
	for _, field := range reflect.VisibleFields(table) {
		if name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); name != "" {
			keys = append(keys, key{field, name})
		}
	}
	return keys
}

func itemsOf(list reflect.Value) (items []reflect.Value) {
	for _, item := range list.Seq2() {
		items = append(items, item)
	}
	return items
}

func isTables(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Struct
}

// isAbsent reports whether v is left out of a file. An empty list of values is not: apps = [] means none, not all.
func isAbsent(v reflect.Value) bool { return v.IsZero() || isTables(v.Type()) && v.Len() == 0 }

// literal writes v on one line, and a list of tables with a line for each.
func literal(v reflect.Value) string {
	switch v = reflect.Indirect(v); v.Kind() {
	case reflect.String:
		return quote(v.String())
	case reflect.Struct:
		if t, isTime := reflect.TypeAssert[time.Time](v); isTime {
			return t.Format(time.RFC3339Nano)
		}
		return braces(pairsOf(v))
	case reflect.Slice:
		var items []string
		for _, item := range itemsOf(v) {
			items = append(items, literal(item))
		}
		if isTables(v.Type()) {
			return "[\n  " + strings.Join(items, ",\n  ") + ",\n]"
		}
		return "[" + strings.Join(items, ", ") + "]"
	default:
		return fmt.Sprint(v)
	}
}

func pairsOf(table reflect.Value) (pairs []string) {
	for _, key := range keysIn(table.Type()) {
		if value := table.FieldByIndex(key.Index); !isAbsent(value) {
			pairs = append(pairs, key.name+" = "+literal(value))
		}
	}
	return pairs
}

func braces(pairs []string) string { return "{ " + strings.Join(pairs, ", ") + " }" }

// quote writes a TOML basic string on one line. Go's %q will not do: TOML lacks its \a, \v and \x escapes.
func quote(text string) string {
	var out strings.Builder
	out.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteByte('\\')
			out.WriteRune(r)
		case unicode.IsControl(r):
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String() + `"`
}
