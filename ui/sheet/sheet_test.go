package sheet_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
	"leitpult/ui/sheet"
	"leitpult/ui/words"
)

func read(t *testing.T, schema, data string) sheet.Sheet {
	t.Helper()
	german, err := words.New(words.German)
	if err != nil {
		t.Fatal(err)
	}
	catalogue, err := apps.Load("")
	if err != nil {
		t.Fatal(err)
	}
	message, err := catalogue.Lookup(ucri.MessageType{App: "incident_transfer", Version: "1.0", Schema: schema})
	if err != nil {
		t.Fatal(err)
	}
	return sheet.Read(german, message.Fields(), []byte(data))
}

func TestIncidentInReadingOrder(t *testing.T) {
	start := time.Date(2026, 3, 14, 9, 24, 0, 0, time.Local).In(time.FixedZone("", -7*3600)).Format(time.RFC3339)
	got := read(t, "incident", `{"startTimestamp": "`+start+`", "flashingLights": false, "vendor": [1, null],
		"informers": [{"name": "Mustermann"}, {"surname": "Erika"}],
		"missionLocation": {"address": {"postalCode": "01234"}}, "classifications": [ "B2", "H1" ]}`)
	want := sheet.Sheet{Keywords: []sheet.Keyword{{Code: "B2"}, {Code: "H1"}}, Lights: sheet.LightsOff, Sections: []sheet.Section{
		{Facts: []sheet.Fact{{Label: "Einsatzort", Lead: "01234"}}},
		{Facts: []sheet.Fact{{Label: "Meldende 1", Lead: "Mustermann"}, {Label: "Meldende 2", Lead: "Erika"}}},
		{Title: "Weitere Angaben", Facts: []sheet.Fact{{Label: "vendor", Value: "1, null"}, {Label: "Einsatzbeginn", Value: "14.03.2026, 09:24:00"}}},
	}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestOddDataIsShown(t *testing.T) {
	for data, want := range map[string]string{
		`{"status": "rejected"}`:       "Abgelehnt",
		"\uFEFF" + `{"cause": "voll"}`: "voll",
		`{"status": "perhaps"}`:        "perhaps",
		`{"status": {"a": 1.50}}`:      "1.50",
		`not JSON`:                     "not JSON",
		`null`:                         "null",
	} {
		if got := read(t, "acknowledgement", data).Sections[0].Facts[0].Value; got != want {
			t.Errorf("%s reads as %q, want %q", data, got, want)
		}
	}
}

// filled returns a value for f in which every text is a new marker, and every object has a member of no schema.
func filled(f *apps.Field, markers *[]string) any {
	switch f.Kind {
	case apps.KindObject:
		object := map[string]any{"vendor": filled(&apps.Field{}, markers)}
		for _, child := range f.Children {
			object[child.Name] = filled(child, markers)
		}
		return object
	case apps.KindList:
		return []any{filled(f.Item, markers), filled(f.Item, markers)}
	default:
		*markers = append(*markers, fmt.Sprintf("<%d %s>", len(*markers), f.Name))
		return (*markers)[len(*markers)-1]
	}
}

func TestEveryValueOfEveryMessageIsOnTheSheetOnce(t *testing.T) {
	english, err := words.New(words.English)
	if err != nil {
		t.Fatal(err)
	}
	catalogue, err := apps.Load("")
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range catalogue.Types() {
		message, _ := catalogue.Lookup(kind)
		var markers []string
		data, _ := json.Marshal(filled(message.Fields(), &markers))
		for _, fields := range []*apps.Field{message.Fields(), nil} { // nil as for an app that is unknown here
			read := sheet.Read(english, fields, data)
			text := read.Text(english)
			if strings.Contains(text, "sharedIncidentId") {
				t.Errorf("%s: the incident's ID is in view", kind)
			}
			for _, id := range read.IDs {
				text += "\n" + id.Value
			}
			for _, marker := range markers {
				if n := strings.Count(text, marker); n != 1 {
					t.Errorf("%s: %s is on the sheet %d times", kind, marker, n)
				}
			}
		}
	}
}
