package sheet_test

import (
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
	want := sheet.Sheet{Sections: []sheet.Section{
		{Facts: []sheet.Fact{{"Stichworte", "B2, H1"}, {"Sondersignal", "Nein"}, {"vendor", "1, null"}}},
		{Title: "Einsatzort › Adresse", Facts: []sheet.Fact{{"Postleitzahl", "01234"}}},
		{Title: "Meldende 1", Facts: []sheet.Fact{{"Nachname", "Mustermann"}}},
		{Title: "Meldende 2", Facts: []sheet.Fact{{"Vorname", "Erika"}}},
		{Title: "Weitere Angaben", Facts: []sheet.Fact{{"Einsatzbeginn", "14.03.2026, 09:24:00"}}},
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

func TestLongDataIsCutAndSaysSo(t *testing.T) {
	got := read(t, "incident", `{"informers": [`+strings.Repeat(`{"name": "x"},`, 5000)+`{}]}`)
	if !got.Cut || len(got.Sections) != 150 {
		t.Errorf("cut is %t with %d sections", got.Cut, len(got.Sections))
	}
}
