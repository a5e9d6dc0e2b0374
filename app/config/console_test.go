package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"leitpult/app/config"
	"leitpult/engine/settings"
)

const bareNode = `# kept
[node]
oid = "1.2.3.10"
system_name = "S"
operator_name = "O"
operator_short_name = "O"
support_phone = "+49 30 23125 001"
support_email = "technik@example.org"`

func TestSetConsoleKeepsTheRestOfTheFile(t *testing.T) {
	want := settings.Console{Language: settings.German, Theme: settings.Dark, TextSize: settings.LargeText, AnswerWithin: "90s"}
	for name, c := range map[string]struct{ text, kept string }{
		"no table":    {bareNode, "# kept"},
		"bare header": {bareNode + "\n[console]", "# kept"},
		"some values": {bareNode + "\r\n[console]\r\ntheme = 'light' # by day\r\n", `"dark" # by day`},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), config.FileName)
			if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
				t.Fatal(err)
			}
			if err := config.SetConsole(path, want); err != nil {
				t.Fatal(err)
			}
			if err := config.SetConsole(path, settings.Console{Language: settings.English, AnswerWithin: "2"}); err == nil {
				t.Error("a time without a unit was written")
			}
			if got, err := config.LoadConsole(path); got != want || err != nil {
				t.Errorf("read %+v, %v", got, err)
			}
			if text, _ := os.ReadFile(path); !strings.Contains(string(text), c.kept) {
				t.Errorf("%q is not in:\n%s", c.kept, text)
			}
		})
	}
}

func TestFaultyConsoleValuesAreNamedWithTheirLine(t *testing.T) {
	for _, setting := range []string{`language = "fr"`, `theme = "blue"`, `text_size = 14`, `answer_within = "1s"`, `answer_within = "25h"`} {
		key, _, _ := strings.Cut(setting, " ")
		_, err := config.Parse(config.FileName, []byte(bareNode+"\n[console]\n"+setting))
		if err == nil || !strings.Contains(err.Error(), "line 10: console."+key) {
			t.Errorf("%s gives %v", setting, err)
		}
	}
}
