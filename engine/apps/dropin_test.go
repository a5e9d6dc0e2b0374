package apps_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"leitpult/engine/apps"
)

const (
	reportType = "weather/1.0/report"
	reportFile = reportType + ".schema.json"
)

func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestAMissingFolderLeavesTheBuiltIns(t *testing.T) {
	if n := len(load(t, filepath.Join(t.TempDir(), "apps")).Types()); n != 25 {
		t.Errorf("%d types", n)
	}
}

func TestDropInsReplaceAndAdd(t *testing.T) {
	c := load(t, folder(t, map[string]string{
		incidentType + ".schema.json":              `{"required":["x"]}`,
		"incident_transfer/1.0/recall.schema.json": `true`,
		"weather/1.0/._report.schema.json":         "\x00",
		"weather/1.0/alert.schema.json":            `{}`,
		"weather/wind.json":                        "{\"title\":\"B\xf6e\",\"type\":\"integer\",\"minimum\":3}", // Windows-1252
		reportFile: "\uFEFF" + `{
			"$id": "https://example.org/schemas/weather/1.0/report.schema.json",
			"x-app-label": {"de": "Wetter", "en": "Weather"},
			"required": ["wind", "station", "sky / ä", "code"],
			"properties": {
				"wind": {"$ref": "../wind.json"},
				"station": {"type": "string", "pattern": "^[A-Z]{2}-[0-9]+$", "minLength": 6},
				"sky / ä": {"x-label": {"de": "Himmel"}, "enum": ["clear", 7], "x-choices": {"7": {"en": "seven"}}},
				"code": {"type": ["string", "null"], "format": "uuid"}
			}}`,
	}))
	if types := c.Types(); len(types) != 28 || types[3].Schema != "recall" || len(c.Apps()) != 11 {
		t.Errorf("types = %v", types)
	}
	if err := lookup(t, c, incidentType).Validate([]byte(`{"x":1}`)); err != nil {
		t.Errorf("the built-in schema was not replaced: %v", err)
	}
	if got := lookup(t, c, "weather/1.0/alert").AppLabel.DE; got != "Wetter" {
		t.Errorf("app label %q", got)
	}

	m := lookup(t, c, reportType)
	var got []string
	for _, f := range m.Fields().Children {
		got = append(got, f.Label.In("en")+" "+string(f.Kind))
	}
	if want := "Böe integer, station text, Himmel choice, code uuid"; strings.Join(got, ", ") != want {
		t.Errorf("fields %q, want %s", got, want)
	}
	if got := m.Fields().Children[2].Choices; got[0].JSON != `"clear"` || got[1].JSON != "7" || got[1].Label.EN != "seven" {
		t.Errorf("choices %v", got)
	}
	if err := m.Validate(m.Example(now())); err != nil {
		t.Errorf("invented example: %v", err)
	}
}

func TestABrokenDropInNamesFileAndCause(t *testing.T) {
	for text, cause := range map[string]string{
		"{\n\"type\": }":                  "line 2",
		`{"type":"object","type":"x"}`:    "/type is repeated",
		`{"type":"text"}`:                 "/type",
		`{"pattern":"("}`:                 "missing closing )",
		`{"$ref":"gone.json"}`:            "gone.json",
		`{"$ref":"#"}`:                    "circle",
		`{"x-label":"Wetter"}`:            "x-label",
		`{"minimum":1e999999999}`:         "exponent",
		strings.Repeat(" ", 1<<20) + "{}": "larger than 1 MiB",
	} {
		_, err := apps.Load(folder(t, map[string]string{reportFile: text}))
		if err == nil || !strings.Contains(err.Error(), filepath.FromSlash(reportFile)) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.40q: %v, want %q", text, err, cause)
		}
	}
}

func TestDropInsReachNothingOutsideTheirFolder(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		t.Error("a schema made a request")
		fmt.Fprint(w, "{}")
	}))
	defer server.Close()
	outside := filepath.Join(folder(t, map[string]string{"outside.json": "{}"}), "outside.json")

	for _, text := range []string{
		fmt.Sprintf(`{"$ref":%q}`, server.URL+"/a.json"),
		fmt.Sprintf(`{"$schema":%q}`, server.URL+"/a.json"),
		fmt.Sprintf(`{"$id":%q,"$ref":"a.json"}`, server.URL+"/report.json"),
		fmt.Sprintf(`{"$ref":%q}`, "file://"+filepath.ToSlash(outside)),
		`{"$ref":"../../../outside.json"}`,
		`{"$id":"https://example.org/a/b/c/d.json","$ref":"../../../outside.json"}`,
		`{"$ref":"link.json"}`,
	} {
		home := folder(t, map[string]string{"apps/" + reportFile: text, "outside.json": "{}"})
		if err := os.Symlink(outside, filepath.Join(home, "apps/weather/1.0/link.json")); err != nil {
			t.Skipf("no symbolic links here: %v", err)
		}
		if _, err := apps.Load(filepath.Join(home, "apps")); err == nil {
			t.Errorf("%s loaded", text)
		}
	}
}

func TestRecursiveSchemasEnd(t *testing.T) {
	m := lookup(t, load(t, folder(t, map[string]string{
		reportFile: `{"type":"object","properties":{"n":{"type":"integer"},"parts":{"type":"array","items":{"$ref":"#"}}}}`,
	})), reportType)
	if item := m.Fields().Child("parts").Item; item.Kind != apps.KindAny {
		t.Errorf("the recursive item is %s", item.Kind)
	}
	err := m.Validate([]byte(`{"parts":[{"parts":[{"n":"x"}]}]}`))
	if err == nil || err.Error() != "/parts/0/parts/0/n must be of type integer" {
		t.Errorf("got %v", err)
	}
}

func TestDefinitionsThatMultiplyAreCutOff(t *testing.T) {
	var defs strings.Builder
	for level := range 40 {
		fmt.Fprintf(&defs, `"d%d":{"properties":{"a":{"$ref":"#/$defs/d%[2]d"},"b":{"$ref":"#/$defs/d%[2]d"}}},`, level, level+1)
	}
	text := `{"$ref":"#/$defs/d0","$defs":{` + defs.String() + `"d40":{"type":"string"}}}`
	fields := 0
	root := lookup(t, load(t, folder(t, map[string]string{reportFile: text})), reportType).Fields()
	walk(root, "", func(string, *apps.Field) { fields++ })
	if fields < 2000 || fields > 2100 {
		t.Errorf("%d fields", fields)
	}
}

func TestRulesBesideAReferenceCount(t *testing.T) {
	m := lookup(t, load(t, folder(t, map[string]string{reportFile: `{
		"$defs": {"text": {"type": "string"}, "alias": {"title": "Alias", "$ref": "#/$defs/text"}},
		"properties": {"a": {"$ref": "#/$defs/alias"}, "b": {"$ref": "#/$defs/alias", "maxLength": 1}},
		"unevaluatedProperties": false}`,
	})), reportType)
	const want = "/a must be of type string; /b is too long (maximum length 1); /c is not allowed here (unknown member)"
	if err := m.Validate([]byte(`{"a":1,"b":"xx","c":1}`)); err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
}
