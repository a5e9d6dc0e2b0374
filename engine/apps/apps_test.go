package apps_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
)

const incidentType = "incident_transfer/1.0/incident"

func now() time.Time { return time.Date(2031, 7, 1, 8, 0, 0, 0, time.UTC) }

func load(t testing.TB, dir string) *apps.Catalogue {
	t.Helper()
	catalogue, err := apps.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return catalogue
}

func messageType(name string) ucri.MessageType {
	parts := strings.Split(name, "/")
	return ucri.MessageType{App: parts[0], Version: parts[1], Schema: parts[2]}
}

func lookup(t testing.TB, c *apps.Catalogue, name string) *apps.Message {
	t.Helper()
	m, err := c.Lookup(messageType(name))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func walk(f *apps.Field, path string, visit func(path string, f *apps.Field)) {
	visit(path, f)
	if f.Item != nil {
		walk(f.Item, path+"/0", visit)
	}
	for _, child := range f.Children {
		walk(child, path+"/"+child.Name, visit)
	}
}

func TestCatalogue(t *testing.T) {
	c := load(t, "")
	if len(c.Apps()) != 10 || len(c.Types()) != 25 || c.Types()[0].String() != incidentType {
		t.Errorf("apps %v, types %v", c.Apps(), c.Types())
	}
	for name, want := range map[string]error{
		"weather/1.0/incident":           apps.ErrUnknownApp,
		"incident_transfer/2.0/incident": apps.ErrUnknownVersion,
		"incident_transfer/1.0/Incident": apps.ErrUnknownMessage,
	} {
		if _, err := c.Lookup(messageType(name)); !errors.Is(err, want) {
			t.Errorf("%s: %v, want %v", name, err, want)
		}
	}
}

func TestEverythingIsLabelledInBothLanguages(t *testing.T) {
	c := load(t, "")
	for _, typ := range c.Types() {
		check := func(path, name string, l apps.Label) {
			if l.DE == "" || l.EN == "" || l.DE == name && name != "online" && name != "offline" {
				t.Errorf("%s: label %v", path, l)
			}
		}
		m := lookup(t, c, typ.String())
		check(typ.App, typ.App, m.AppLabel)
		check(typ.String(), typ.Schema, m.Label)
		walk(m.Fields(), typ.String(), func(path string, f *apps.Field) {
			check(path, f.Name, f.Label)
			for _, choice := range f.Choices {
				check(path+"="+choice.Value, choice.Value, choice.Label)
			}
			if f.Kind == apps.KindAny {
				t.Errorf("%s: a form cannot show it", path)
			}
		})
	}
}

func TestFieldsComeInReadingOrder(t *testing.T) {
	c := load(t, "")
	var got []string
	for _, f := range lookup(t, c, incidentType).Fields().Children[:5] {
		got = append(got, fmt.Sprint(f.Name, " ", f.Kind, " ", f.Required, f.Essential, f.Multiline))
	}
	want := []string{
		"classifications list false true false",
		"issue text false true true",
		"missionLocation object true false false",
		"flashingLights boolean false true false",
		"informers list false true false",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	patient := lookup(t, c, "patient_transfer/1.0/incident").Fields().Child("patient")
	if patient.Children[0].Name != "name" || !patient.Child("phone").Required || !patient.Child("address").Essential {
		t.Error("refinements beside $ref must merge and keep the order")
	}
}

func TestLabelPath(t *testing.T) {
	m := lookup(t, load(t, ""), incidentType)
	for _, c := range []struct{ path, lang, want string }{
		{"missionLocation address street", "de", "Einsatzort › Adresse › Straße"},
		{"informers 0 name", "de-DE", "Meldende › 1 › Nachname"},
		{"informers 1 surname", "en", "Callers › 2 › Given name"},
		{"informers 0 hat 7", "fr", "Callers › 1 › hat › 7"},
		{"", "de", "Einsatz"},
	} {
		if got := m.LabelPath(strings.Fields(c.path), c.lang); got != c.want {
			t.Errorf("%q: %q, want %q", c.path, got, c.want)
		}
	}
}

func TestExamplesAreValidAndFresh(t *testing.T) {
	c := load(t, "")
	for _, typ := range c.Types() {
		m := lookup(t, c, typ.String())
		example := m.Example(now())
		if err := m.Validate(example); err != nil {
			t.Errorf("%s: %v", typ, err)
		}
		for _, stale := range []string{"2026-03-14", "00000000-", `"Beispiel"`} {
			if bytes.Contains(example, []byte(stale)) {
				t.Errorf("%s: not the schema's example, refreshed:\n%s", typ, example)
			}
		}
	}
	m := lookup(t, c, "patient_transport/1.0/incident")
	example := m.Example(now())
	for _, want := range []string{`  "sentByDispatcherAt": "2031-07-01T08:00:00Z"`, `"pickupTime": "2031-07-01T10:00:00Z"`, "1961-07-04"} {
		if !bytes.Contains(example, []byte(want)) {
			t.Errorf("%s is not in\n%s", want, example)
		}
	}
	if bytes.Equal(example, m.Example(now())) {
		t.Error("two examples share their ID")
	}
}

// incident returns an incident that is valid but for members, which must include the location.
func incident(members string) []byte {
	return []byte(`{"sharedIncidentId":"00000000-0000-4000-8000-000000000001","sentByDispatcherAt":"2026-03-14T09:26:00Z",` + members + `}`)
}

func TestFaultsNameFieldAndRuleButNoValue(t *testing.T) {
	m := lookup(t, load(t, ""), incidentType)
	const place = `"missionLocation":{"address":{"street":"SECRET"}},`
	nested := func(levels int) string { return strings.Repeat("[", levels) + strings.Repeat("]", levels) }
	for _, c := range []struct{ members, want string }{
		{`"issue":"SECRET"`, "/missionLocation is required"},
		{`"missionLocation":{}`, "/missionLocation requires one of: address, coordinate"},
		{
			`"missionLocation":{"address":{"postalCode":"SECRET"}}`,
			"/missionLocation/address/postalCode must match the pattern ^[0-9]+$; /missionLocation/address/street is required",
		},
		{`"missionLocation":{"coordinate":{"lat":90.00000000000000001,"lon":0}}`, "/missionLocation/coordinate/lat is above the maximum of 90"},
		{`"missionLocation":{"coordinate":{"lat":1e999999999,"lon":0}}`, "/missionLocation/coordinate/lat is a number with a length or exponent above 400"},
		{place + `"issue":` + strings.Repeat("9", 401), "/issue is a number with a length or exponent above 400"},
		{place + `"startTimestamp":"SECRET"`, "/startTimestamp must have the format date-time"},
		{place + `"informers":[]`, "/informers has too few items (minimum 1)"},
		{place + `"informers":[{"name":"a"},{"name":null}]`, "/informers/1/name must be of type string"},
		{place + `"informers":[{"name":"a","n\u0061me":"b"}]`, "/informers/0/name is repeated"},
		{place + `"Issue":"SECRET"`, "/Issue is not allowed here (unknown member)"},
		{place + `"a/b\n":1`, `"/a~1b\n" is not allowed here (unknown member)`},
		{place + `"issue":` + nested(ucri.MaxDepth-1), "/issue must be of type string"},
		{place + `"issue":` + nested(ucri.MaxDepth), "the message is nested deeper than 64 levels"},
	} {
		faults, ok := errors.AsType[apps.Faults](m.Validate(incident(c.members)))
		if !ok || faults.Error() != c.want {
			t.Errorf("%.80s:\n got %v\nwant %s", c.members, faults, c.want)
		}
	}
}

func TestFaultsAreBoundedAndOrdered(t *testing.T) {
	m := lookup(t, load(t, ""), incidentType)
	data := incident(`"` + strings.Repeat("a", 9999) + `":1,"classifications":[` + strings.Repeat("1,", 999) + `1]`)
	faults, _ := errors.AsType[apps.Faults](m.Validate(data))
	if len(faults) != apps.MaxFaults || len(faults.Error()) > 2000 {
		t.Fatalf("%d faults in %d bytes", len(faults), len(faults.Error()))
	}
	for i, f := range faults[1:] {
		if f.Pointer() != fmt.Sprint("/classifications/", i) || f.Rule != apps.RuleType {
			t.Errorf("fault %d = %v", i+1, f)
		}
	}
}

func TestSyntaxErrorsGiveThePlace(t *testing.T) {
	m := lookup(t, load(t, ""), incidentType)
	for text, want := range map[string]string{
		"":                  "line 1, column 1: the text ends too early",
		"{\n \"ä\": x}":     "line 2, column 7: invalid character 'x'",
		`{"a":1,"a":[`:      "line 1, column 13: the text ends too early",
		"{}\n{}":            "line 2, column 1: more text follows",
		"[1,]":              "line 1, column 3: invalid character ','",
		"[1}":               "line 1, column 3: invalid character '}'",
		"{\"a\":\"\xe4b\"}": "line 1, column 7: invalid UTF-8",
	} {
		err, ok := errors.AsType[*apps.SyntaxError](m.Validate([]byte(text)))
		if !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %s", text, err, want)
		}
	}
}

func TestByteOrderMarkAndWholeDecimalsPass(t *testing.T) {
	m := lookup(t, load(t, ""), ucri.TransportApp+"/1.0/message_delivery_status")
	data := "\uFEFF" + `{"refMessageId":"00000000-0000-4000-8000-000000000001","destination":"1.2","statusCode":200.0}` + "\r\n"
	if err := m.Validate([]byte(data)); err != nil {
		t.Error(err)
	}
}

func BenchmarkValidateIncident(b *testing.B) {
	m := lookup(b, load(b, ""), incidentType)
	data := m.Example(now())
	b.ReportAllocs()
	for b.Loop() {
		if err := m.Validate(data); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(len(data)), "bytes")
}

func BenchmarkLoad(b *testing.B) {
	for b.Loop() {
		load(b, "")
	}
}
