package form

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
	"leitpult/ui/words"
)

type rig struct {
	*testing.T
	apps  *apps.Catalogue
	words *words.Words
	now   time.Time
}

func newRig(t *testing.T) *rig {
	t.Helper()
	catalogue, err := apps.Load("")
	if err != nil {
		t.Fatal(err)
	}
	german, err := words.New(words.German)
	if err != nil {
		t.Fatal(err)
	}
	return &rig{T: t, apps: catalogue, words: german, now: time.Date(2026, 3, 14, 9, 26, 0, 0, time.FixedZone("", 3600))}
}

func (r *rig) document(app, schema string) *Document {
	r.Helper()
	m, err := r.apps.Lookup(ucri.MessageType{App: app, Version: "1.0", Schema: schema})
	if err != nil {
		r.Fatal(err)
	}
	return NewDocument(r.words, m, func() time.Time { return r.now })
}

func (r *rig) incident() *Document { return r.document("incident_transfer", "incident") }

func (r *rig) enter(d *Document, path, text string) {
	d.root.at(strings.Split(path, "/")).set(r.words, text, r.now)
}

func (r *rig) contains(data string, parts ...string) {
	r.Helper()
	for _, part := range parts {
		if !strings.Contains(data, part) {
			r.Errorf("%s is not in %s", part, ucri.Shorten(data, 600))
		}
	}
}

func (r *rig) same(got, want string) {
	r.Helper()
	var values [2]any
	for i, text := range []string{got, want} {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		if err := decoder.Decode(&values[i]); err != nil {
			r.Fatal(err)
		}
	}
	if !reflect.DeepEqual(values[0], values[1]) {
		r.Errorf("got  %s\nwant %s", ucri.Shorten(got, 900), ucri.Shorten(want, 900))
	}
}

func TestEveryExamplePassesThroughUnchanged(t *testing.T) {
	r := newRig(t)
	for _, kind := range r.apps.Types() {
		d := r.document(kind.App, kind.Schema)
		if !d.Empty() {
			t.Errorf("a new %s is not empty", kind)
		}
		example := string(d.schema.Example(r.now.Add(-time.Hour)))
		d.SetJSON(example)
		r.same(d.Final(), example)
	}
}

func TestWhatNoControlCanShowSurvivesAnEdit(t *testing.T) {
	r := newRig(t)
	d := r.incident()
	odd := `{"vendor":{"a/b":[1e400,null]},"issue":"` + strings.Repeat("ä", 50_000) + `","classifications":"B2","flashingLights":"yes",` +
		`"informers":[{},7],"protocolRemarks":[],"internalId":"","startTimestamp":"2026-03-14T08:24:00.123Z","sharedIncidentId":null,` +
		`"sentByDispatcherAt":"soon","missionLocation":{"address":{"postalCode":1234,"x":" y ","street":"%"}}}`
	d.SetJSON(odd)
	r.enter(d, "missionLocation/address/street", " Am Anger ")
	r.same(d.Final(), strings.Replace(odd, "%", "Am Anger", 1))
}

func TestUnreadableJSONIsKeptBesideTheLastGoodState(t *testing.T) {
	r := newRig(t)
	for _, text := range []string{`{"issue": ,}`, `{"issue":"a","issue":"b"}`, `{} {}`} {
		d := r.incident()
		r.enter(d, "issue", "Rauch")
		d.SetJSON(text)
		again := r.incident()
		again.Restore(d.JSON(), d.Typed())
		if again.Final() != text || again.Check() == nil {
			t.Errorf("%s came back as %s, %v", text, again.Final(), again.Check())
		}
		again.Revert()
		r.contains(again.Final(), `"issue":"Rauch"`)
	}
}

func TestEmptiedPartsAreLeftOut(t *testing.T) {
	r := newRig(t)
	d := r.incident()
	d.SetJSON(`{"classifications":["B2"],"informers":[{"name":"Muster"}],"missionLocation":{"address":{"street":"A"},"object":{"name":"B"}}}`)
	for _, path := range []string{"classifications/0", "informers/0/name", "missionLocation/object/name"} {
		r.enter(d, path, "  ")
	}
	r.same(Entered(r.words, d.schema, d.Final()), `{"missionLocation":{"address":{"street":"A"}}}`)
}

func TestADraftKeepsItsFaultsAndIsStampedWhenSent(t *testing.T) {
	r := newRig(t)
	d := r.incident()
	r.enter(d, "missionLocation/address/street", "Am Anger")
	r.enter(d, "missionLocation/coordinate/lat", "51,2x")
	r.enter(d, "startTimestamp", "9:20")
	d.SetJSON(d.JSON()) // as a visit to the JSON view does

	r.now = r.now.Add(48 * time.Hour)
	again := r.incident()
	again.Restore(d.JSON(), d.Typed())
	lat := again.root.at([]string{"missionLocation", "coordinate", "lat"})
	if lat.text != "51,2x" || again.faults()[lat] != "Bitte eine Zahl wie 51,2971." {
		t.Errorf("the latitude is %q with the fault %q", lat.text, again.faults()[lat])
	}
	r.contains(again.Final(), `"startTimestamp":"2026-03-14T09:20:00+01:00"`, `"sentByDispatcherAt":"2026-03-16T09:26:00+01:00"`,
		d.root.member("sharedIncidentId").json)
}

func TestATemplateForgetsTheIncidentThatItWasMadeFor(t *testing.T) {
	r := newRig(t)
	for _, d := range []*Document{r.incident(), r.document("notification_text", "notification")} {
		d.SetJSON(string(d.schema.Example(r.now)))
		old := d.root.member("sharedIncidentId").text
		if d.Renew(); strings.Contains(d.Final(), old) {
			t.Errorf("%s still has the ID %s", d.Final(), old)
		}
	}
}

func TestSwitchCarriesOverAndBringsBack(t *testing.T) {
	r := newRig(t)
	d := r.incident()
	incident := d.schema
	r.enter(d, "missionLocation/address/street", "Am Anger")
	d.Switch(r.document("resource_request", "resource_request").schema)
	r.contains(d.Final(), "Am Anger")
	d.Switch(r.document("incident_transfer", "completion").schema)
	if r.same(Entered(r.words, d.schema, d.Final()), `{}`); !reflect.DeepEqual(d.Aside(), []string{"Einsatzort"}) {
		t.Errorf("set aside: %q", d.Aside())
	}
	d.Switch(incident)
	if r.contains(d.Final(), "Am Anger"); d.Check() != nil {
		t.Error(d.Check())
	}
}
