package apps_test

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"leitpult/engine/apps"
)

// publishedApps returns the folder of the schemas that UCRI2 publishes. They have no licence,
// so they lie beside the repository.
func publishedApps(t *testing.T) string {
	t.Helper()
	dir, err := filepath.Abs("../../../shared/ucri2/official/apps")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the published schemas are not at ../shared/ucri2/official/apps")
	}
	return dir
}

func TestVerdictsAgreeWithThePublishedSchemas(t *testing.T) {
	dir := publishedApps(t)
	catalogue := load(t, "")
	files, err := filepath.Glob(filepath.Join(dir, "*", "*", "*.schema.json"))
	if err != nil || len(files) != len(catalogue.Types()) {
		t.Fatalf("%d published schemas (%v), %d built in", len(files), err, len(catalogue.Types()))
	}
	total := 0
	for _, typ := range catalogue.Types() {
		t.Run(typ.String(), func(t *testing.T) {
			compiler := jsonschema.NewCompiler()
			compiler.AssertFormat()
			published, err := compiler.Compile(filepath.Join(dir, typ.String()+".schema.json"))
			if err != nil {
				t.Fatal(err)
			}
			if err := published.Validate(full(published)); err != nil {
				t.Fatalf("the full instance is invalid: %v", err)
			}
			ours := lookup(t, catalogue, typ.String())
			sameMembers(t, "", published, ours.Fields())
			verdicts := map[bool]int{}
			for _, instance := range variants(published) {
				data, err := json.Marshal(instance)
				if err != nil {
					t.Fatal(err)
				}
				want, got := published.Validate(instance), ours.Validate(data)
				if _, isFaults := errors.AsType[apps.Faults](got); isFaults != (want != nil) {
					t.Fatalf("%s\npublished: %v\nours: %v", data, want, got)
				}
				verdicts[want == nil]++
				total++
			}
			if verdicts[true] == 0 || verdicts[false] == 0 {
				t.Errorf("verdicts %v: want both", verdicts)
			}
		})
	}
	t.Logf("%d instances compared", total)
	if total < 30000 {
		t.Errorf("only %d instances compared", total)
	}
}

// sameMembers finds what instances made from the published schema cannot: a field or choice
// that only we have.
func sameMembers(t *testing.T, path string, published *jsonschema.Schema, ours *apps.Field) {
	t.Helper()
	s := resolved(published)
	if len(ours.Children) != len(s.Properties) || s.Enum != nil && len(ours.Choices) != len(s.Enum.Values) {
		t.Fatalf("%s: the members or choices differ in number", path)
	}
	for name, member := range s.Properties {
		if ours.Child(name) == nil {
			t.Fatalf("%s/%s is missing", path, name)
		}
		sameMembers(t, path+"/"+name, member, ours.Child(name))
	}
	if s.Items2020 != nil {
		sameMembers(t, path+"/0", s.Items2020, ours.Item)
	}
}

func resolved(s *jsonschema.Schema) *jsonschema.Schema {
	for s.Ref != nil {
		s = s.Ref
	}
	return s
}

// probes are values of every type, on both sides of every bound, format and pattern in the apps.
func probes() []any {
	return []any{
		nil, true, map[string]any{}, []any{}, []any{"x"}, []any{1},
		0, -0.5, 1.5, 90, 90.5, -90, -90.5, 180, 180.5, -180, -180.5, 500, 1e12,
		"", "text", "DE", "de", "DEU", "1.2.3", "1..2", "1a3", "12345a", "12345678a",
		"1", "12", "012", "1234", "12345", "012345", "1234567", "12345678", "012345678", "1234567890",
		strings.Repeat("ä", 100), strings.Repeat("ä", 101),
		"2026-03-14", "2026-02-30", "2026-03-14T09:26:00+01:00", "2026-03-14T09:26:00",
		"00000000-0000-4000-8000-000000000001", "00000000-0000-4000-8000-00000000000g",
	}
}

// full returns a valid instance with every member present.
func full(s *jsonschema.Schema) any {
	s = resolved(s)
	switch {
	case s.Enum != nil:
		return s.Enum.Values[0]
	case s.Items2020 != nil:
		return []any{full(s.Items2020)}
	case s.Properties != nil:
		object := map[string]any{}
		for name, member := range s.Properties {
			object[name] = full(member)
		}
		return object
	}
	values := probes()
	return values[slices.IndexFunc(values, func(v any) bool { return s.Validate(v) == nil })]
}

// variants returns instances with each field, at every depth, absent, alone, misspelt or replaced.
func variants(referrer *jsonschema.Schema) []any {
	s := resolved(referrer)
	whole := full(s)
	all := append(probes(), whole)
	if s.Enum != nil {
		all = append(all, s.Enum.Values...)
	}
	if s.Items2020 != nil {
		all = append(all, []any{full(s.Items2020), full(s.Items2020)})
		for _, item := range variants(s.Items2020) {
			all = append(all, []any{item})
		}
	}
	object, isObject := whole.(map[string]any)
	if !isObject {
		return all
	}
	least := maps.Clone(object) // Small instances keep the test quick.
	for _, name := range slices.Sorted(maps.Keys(object)) {
		if delete(least, name); referrer.Validate(least) != nil {
			least[name] = object[name]
		}
	}
	with := func(name string, value any) map[string]any {
		changed := maps.Clone(least)
		changed[name] = value
		return changed
	}
	all = append(all, with("extra", "x"))
	for name, member := range s.Properties {
		without := maps.Clone(object)
		delete(without, name)
		all = append(all, without, map[string]any{name: object[name]}, with(strings.ToUpper(name), object[name]))
		for _, value := range variants(member) {
			all = append(all, with(name, value))
		}
	}
	return all
}

func TestThePublishedSchemasWorkWhenDroppedIn(t *testing.T) {
	builtIn, droppedIn := load(t, ""), load(t, publishedApps(t))
	if !slices.Equal(droppedIn.Types(), builtIn.Types()) {
		t.Fatalf("types = %v", droppedIn.Types())
	}
	for _, typ := range builtIn.Types() {
		ours, theirs := lookup(t, builtIn, typ.String()), lookup(t, droppedIn, typ.String())
		if theirs.Label == ours.Label || theirs.AppLabel != ours.AppLabel {
			t.Errorf("%s: labels %v, %v; want the file's title and the built-in app label", typ, theirs.Label, theirs.AppLabel)
		}
		if err := errors.Join(theirs.Validate(ours.Example(now())), ours.Validate(theirs.Example(now()))); err != nil {
			t.Errorf("%s: %v", typ, err)
		}
		walk(theirs.Fields(), typ.String(), func(path string, f *apps.Field) {
			if f.Kind == apps.KindAny || f.Label.In("de") == "" {
				t.Errorf("%s: kind %s, label %v", path, f.Kind, f.Label)
			}
		})
	}
	patient := lookup(t, droppedIn, "patient_transfer/1.0/incident").Fields().Child("patient")
	if !patient.Child("phone").Required || patient.Child("email").Required {
		t.Error("the required list beside $ref was not merged")
	}
}
