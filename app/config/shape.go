package config

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"leitpult/engine/settings"
)

// checkShape compares a decoded TOML value with the type that is to hold it. The decoder's own strict mode would
// overlook letter case, stop at the first wrong type and speak of Go types.
func checkShape(at settings.Path, value any, want reflect.Type) settings.Problems {
	if want.Kind() == reflect.Pointer {
		want = want.Elem()
	}
	switch value := value.(type) {
	case map[string]any:
		if settings.IsTable(want) {
			return checkTable(at, value, keysOf(want))
		}
	case []any:
		if want.Kind() == reflect.Slice {
			var problems settings.Problems
			for i, item := range value {
				problems = append(problems, checkShape(at.Item(i), item, want.Elem())...)
			}
			return problems
		}
	case time.Time:
		if want == reflect.TypeOf(value) {
			return nil
		}
	case int64:
		if reflect.Zero(want).CanInt() {
			return nil
		}
	default:
		if reflect.TypeOf(value).Kind() == want.Kind() && want.Kind() != reflect.Struct { // dates are structs too
			return nil
		}
	}
	return settings.Problems{{Path: at, Flaw: settings.Malformed, Text: "must be " + describe(at, want)}}
}

func checkTable(at settings.Path, table map[string]any, known map[string]reflect.Type) settings.Problems {
	var problems settings.Problems
	for _, key := range slices.Sorted(maps.Keys(table)) {
		if want, ok := known[key]; ok {
			problems = append(problems, checkShape(at.Key(key), table[key], want)...)
		} else {
			text := "unknown key; " + suggest(key, slices.Sorted(maps.Keys(known)))
			problems = append(problems, settings.Problem{Path: at.Key(key), Flaw: settings.Unknown, Text: text})
		}
	}
	return problems
}

func keysOf(table reflect.Type) map[string]reflect.Type {
	keys := map[string]reflect.Type{}
	for _, key := range keysIn(table) {
		keys[key.name] = key.Type
	}
	return keys
}

func describe(at settings.Path, want reflect.Type) string {
	switch kind := want.Kind(); {
	case kind == reflect.String:
		return "text in quotation marks"
	case kind == reflect.Bool:
		return "true or false, without quotation marks"
	case settings.IsTable(want):
		return fmt.Sprintf("a table, headed [%s]", at)
	case kind == reflect.Struct:
		return "a time with its zone and without quotation marks, such as 2027-01-01T00:00:00Z"
	case kind == reflect.Slice && want.Elem().Kind() == reflect.Struct:
		return fmt.Sprintf("tables, each headed [[%s]]", itemNumber.ReplaceAllString(string(at), ""))
	case kind == reflect.Slice:
		return `a list, such as ["a", "b"]`
	default:
		return "a number"
	}
}

// suggest names the known key that was probably meant, or else all of them.
func suggest(key string, known []string) string {
	key = strings.ToLower(key)
	distance := func(name string) int {
		if len(key) >= 4 && strings.Contains(name, key) {
			return min(2, len(name)-len(key)) // "secret" for "secret_file"
		}
		return levenshtein.ComputeDistance(key, name)
	}
	best := slices.MinFunc(known, func(a, b string) int { return distance(a) - distance(b) })
	if distance(best) <= max(2, len(best)/3) {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "known here: " + strings.Join(known, ", ")
}
