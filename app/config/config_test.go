package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"leitpult/engine/enginetest/property"
	"leitpult/engine/settings"
)

// node takes up lines 1 to 7.
const node = `[node]
oid = "1.2.3.10"
system_name = "UCRM"
operator_name = "Leitstelle Süd"
operator_short_name = "LST"
support_phone = "+49 30 23125 001"
support_email = "technik@example.org"
`

func TestFaultsNameLineAndCause(t *testing.T) {
	const desk = "[[participant]]\noid = \"1.2.3.10.1\"\ndesk = true\n"
	for text, want := range map[string]string{
		node + `keystor = "file"`:                       `f, line 8: node.keystor: unknown key; did you mean "keystore"?`,
		node + `Keystore = "file"`:                      `f, line 8: node.Keystore: unknown key; did you mean "keystore"?`,
		node + `colour = "red"`:                         "f, line 8: node.colour: unknown key; known here: keystore, oid,",
		node + "\n[[participants]]":                     `f, line 9: participants: unknown key; did you mean "participant"?`,
		node + "[[account]]\nsecret = 'x'":              `f, line 9: account[1].secret: unknown key; did you mean "secret_file"?`,
		node + "[participant]":                          "f, line 8: participant: must be tables, each headed [[participant]]",
		node + "[[client_api]]":                         "f, line 8: client_api: must be a table, headed [client_api]",
		node + "[client_api]\nlisten = 8443":            "f, line 9: client_api.listen: must be text in quotation marks",
		node + "[client_api]":                           "f, line 8: client_api.listen: is missing",
		node + desk + `unsigned = "no"`:                 "f, line 11: participant[1].unsigned: must be true or false",
		node + desk + `apps = "a/1.0"`:                  "f, line 11: participant[1].apps: must be a list",
		node + desk + "apps = [\n'a/1',\n'b',\n]":       `f, line 13: participant[1].apps[2]: "b" is not APP/VERSION`,
		node + desk + desk:                              "f, line 12: participant[2].oid: 1.2.3.10.1 is already the OID of participant[1]",
		"participant = [\n{oid = '1.1'},\n]\n" + node:   "f, line 2: participant[1]: needs one of",
		node + `oid = "1.2"`:                            "f, line 8: ",
		node + "[[peer]]\noid = 1.2.3":                  "text and OIDs stand in quotation marks",
		node + "keystore = „file“":                      "use straight quotation marks",
		node + `private_key_file = "C:\Users\a\my.pem"`: "write a Windows path in single quotation marks",
		"node = 2026-01-01":                             "f, line 1: node: must be a table",
		"":                                              "f: node.oid: is missing",
	} {
		if _, err := Parse("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot  %v\nwant %s", strings.TrimPrefix(text, node), err, want)
		}
	}
}

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), FileName)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFilesFromWindowsReadTheSame(t *testing.T) {
	crlf := strings.ReplaceAll(node, "\n", "\r\n")
	for _, text := range []string{"\uFEFF" + crlf, strings.ReplaceAll(crlf, "ü", "\xfc")} {
		if s, err := Load(write(t, text)); err != nil || s.Node.OperatorName != "Leitstelle Süd" {
			t.Errorf("got %q, %v", s.Node.OperatorName, err)
		}
	}
}

func TestAnyNameStaysTextInTheFirstFile(t *testing.T) {
	pieces := rapid.SampledFrom([]string{`"`, `'''`, `\`, "\n", "\r", "\x00", "\x7f", "\a", "#", "[[peer]]", "{{.}}", "ü", "\u2028", "🚑"})
	property.Check(t, func(t *rapid.T) {
		name := "x" + strings.Join(rapid.SliceOf(pieces).Draw(t, "name"), "")
		want := settings.Node{OID: "1.2.3.", Keystore: settings.File, Contact: settings.Contact{
			SystemName: name, OperatorName: name, OperatorShortName: name, SupportPhone: name, SupportEmail: name,
		}}
		text, err := First(want, "127.0.0.1:8443")
		if err != nil {
			t.Fatal(err)
		}
		s, err := Parse("f", text)
		if err != nil || s.Node != want || len(s.Participants) != 1 || s.Participants[0].OID != "1.2.3.1" {
			t.Fatalf("got %+v, %v", s, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add(node + "[[participant]]\noid = '1.1'\napps = ['a/1']\ndesk = true\n[participant.x]\ny.z = [{a = 1}]")
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := Parse("f", []byte(text)); err == nil && s.Check() != nil {
			t.Errorf("accepted settings with problems: %v", s.Check())
		}
	})
}
