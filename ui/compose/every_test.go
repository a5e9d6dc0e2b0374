package compose_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"leitpult/engine"
	"leitpult/engine/apps"
	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
	"leitpult/ui"
	"leitpult/ui/form"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

// sample returns what to type into a field, and what must then arrive.
func sample(f *apps.Field) (typed string, want any) {
	switch {
	case f.Kind == apps.KindBoolean:
		return "n", false
	case f.Kind == apps.KindChoice:
		last := f.Choices[len(f.Choices)-1]
		return last.Label.In("en"), last.Value
	case f.Kind == apps.KindNumber:
		return " 51,2971", 51.2971
	case f.Kind == apps.KindInteger:
		return "007", 7.0
	case f.Kind == apps.KindDate:
		return "4.7.1961", "1961-07-04"
	case f.Kind == apps.KindDateTime:
		return "14.03.2026 9:26", time.Date(2026, 3, 14, 9, 26, 0, 0, time.Local).Format(time.RFC3339)
	case f.Kind == apps.KindUUID:
		return "00000000-0000-4000-8000-000000000042 ", "00000000-0000-4000-8000-000000000042"
	case f.Name == "country":
		return "de", "DE"
	case f.Pattern != "":
		digits := "0123456789"[:max(f.MinLength, 2)]
		return "0 " + digits[1:], digits
	default:
		return " ü " + f.Label.In("en"), "ü " + f.Label.In("en")
	}
}

// whole returns the data with a sample in every field, and notes what to type under each label.
func whole(f *apps.Field, typing map[string]string) any {
	if f.Kind == apps.KindList {
		return []any{whole(f.Item, typing)}
	}
	if f.Kind == apps.KindObject {
		members := map[string]any{}
		for _, child := range f.Children {
			members[child.Name] = whole(child, typing)
		}
		return members
	}
	typed, want := sample(f)
	typing[f.Label.In("en")] = typed
	return want
}

// fillIn goes through the whole form with Tab, opens each fold on the way, and fills in each field.
func fillIn(t *testing.T, w *uitest.Window, typing map[string]string) {
	t.Helper()
	for end := w.Target("Form"); any(w.Frame.Canvas().Focused()) != end; w.Keys("\t") {
		entry, ok := w.Frame.Canvas().Focused().(*form.Entry)
		if !ok {
			if strings.HasPrefix(reflect.ValueOf(w.Frame.Canvas().Focused()).Elem().FieldByName("Text").String(), "More") {
				w.Press(fyne.KeySpace)
			}
			continue
		}
		text, ok := typing[strings.TrimSuffix(w.FocusedField(), " *")]
		if !ok {
			t.Fatalf("the schema has no field %q", w.FocusedField())
		}
		entry.SetText(text)
	}
}

func TestEveryMessageIsFilledInAndSentThroughItsForm(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	count := 0
	for _, kind := range w.Node.Apps().Types() {
		if kind.App == ucri.TransportApp {
			continue
		}
		count++
		schema, err := w.Node.Apps().Lookup(kind)
		enginetest.Must(t, err)
		typing := map[string]string{}
		want := whole(schema.Fields(), typing)

		begin(w, schema.AppLabel.EN+" › "+schema.Label.EN)
		fillIn(t, w, typing)
		var got any
		enginetest.Must(t, json.Unmarshal([]byte(sendAndReceive(t, w, kind).Data), &got))
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\ngot  %v\nwant %v", kind, got, want)
		}
	}
	if count != 23 {
		t.Errorf("sent %d kinds of message, want 23", count)
	}
}

const unusual = `{
  "title": "Flood gauge", "type": "object", "required": ["level", "grid", "a/b"], "x-app-label": {"en": "Water"},
  "properties": {
    "level": {"title": "Level", "enum": [1, 2, "top"]},
    "grid": {"title": "Grid", "type": "array", "items": {"type": "array", "items": {"type": "integer", "maximum": 9}}},
    "a/b": {"title": "Anything"},
    "station": {"type": "object", "properties": {"code": {"type": "string", "pattern": "^X[0-9]$"}, "next": {"$ref": "#/properties/station"}}}
  }
}`

func TestADroppedInAppGetsAForm(t *testing.T) {
	options := enginetest.Options(t, uitest.Network())
	folder := filepath.Join(options.Home, engine.AppsDir, "water", "2.0")
	enginetest.Must(t, os.MkdirAll(folder, 0o700))
	enginetest.Must(t, os.WriteFile(filepath.Join(folder, "gauge.schema.json"), []byte(unusual), 0o600))
	node, _ := enginetest.Run(t, options)
	w := uitest.Open(t, &uitest.Host{Node: node, Created: &ui.Centre{}}, words.English)
	w.Node = node
	w.See("Inbox")

	begin(w, "flood")
	w.Keys("2\t1\n12\t\t\t" + `{"free": [true]}` + "\t\n\tx 1")
	w.Menu("Send")
	w.See("at most 9")
	w.Press(fyne.KeyBackspace)
	got := sendAndReceive(t, w, ucri.MessageType{App: "water", Version: "2.0", Schema: "gauge"}).Data
	if want := `{"level":2,"grid":[[1,1]],"a/b":{"free":[true]},"station":{"code":"X1"}}`; got != want {
		t.Errorf("sent %s, want %s", got, want)
	}
}
