package settings

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
)

// The functions here walk the settings by their TOML tags, so that they cannot miss a setting that is added later.

// IsTable reports whether a setting of this type holds further ones. A time is a struct too, but one value.
func IsTable(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t != reflect.TypeFor[time.Time]()
}

// Clone returns a copy that shares nothing with s.
func (s Settings) Clone() Settings {
	detach(reflect.ValueOf(&s).Elem())
	return s
}

// Equal reports whether s and other are the same in every setting.
func (s Settings) Equal(other Settings) bool { return reflect.DeepEqual(s, other) }

func detach(v reflect.Value) {
	switch kind := v.Kind(); {
	case IsTable(v.Type()):
		for _, field := range v.Fields() {
			detach(field)
		}
	case kind == reflect.Pointer && !v.IsNil():
		own := reflect.New(v.Type().Elem())
		own.Elem().Set(v.Elem())
		v.Set(own)
		detach(own.Elem())
	case kind == reflect.Slice && !v.IsNil():
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := range v.Len() {
			detach(v.Index(i))
		}
	}
}

// value is one setting. Its table is named by what identifies it, such as "peer 1.2.3.20".
type value struct{ table, key, text string }

func (s Settings) values() []value { return appendValues(nil, "", reflect.ValueOf(s)) }

func appendValues(values []value, table string, v reflect.Value) []value {
	for field, content := range v.Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		inner := strings.TrimSpace(table + " " + key)
		switch content = reflect.Indirect(content); {
		case !content.IsValid():
		case IsTable(content.Type()):
			values = appendValues(values, inner, content)
		case content.Kind() == reflect.Slice && content.Type().Elem().Kind() == reflect.Struct:
			for _, item := range content.Seq2() { // the first setting of each is its OID or name
				values = appendValues(values, fmt.Sprint(inner, " ", item.Field(0)), item)
			}
		case !content.IsZero() || field.Type.Kind() == reflect.Pointer:
			values = append(values, value{table, key, fmt.Sprint(content)})
		}
	}
	return values
}

// Files returns the names of all files that the settings refer to.
func (s Settings) Files() (names []string) {
	for _, v := range s.values() {
		if strings.HasSuffix(v.key, "_file") {
			names = append(names, v.text)
		}
	}
	return names
}

// Differences names what was added, removed and changed, without any value but those that identify a table.
func Differences(before, after Settings) (changes []string) {
	compare := func(from, to []value, verb string) {
		tables, known := map[string]bool{}, map[value]bool{}
		for _, v := range to {
			tables[v.table], known[v] = true, true
		}
		for _, v := range from {
			change := v.table + ": " + v.key
			if !tables[v.table] {
				change = v.table + " " + verb
			}
			if !known[v] && !slices.Contains(changes, change) {
				changes = append(changes, change)
			}
		}
	}
	compare(before.values(), after.values(), "removed")
	compare(after.values(), before.values(), "added")
	return changes
}
