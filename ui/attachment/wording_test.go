package attachment

import (
	"os"
	"regexp"
	"testing"

	"leitpult/engine/enginetest"
	"leitpult/ui/words"
)

func TestEachCauseAndStateHasItsWording(t *testing.T) {
	declaration := regexp.MustCompile(`(Cause|State) += "(\w+)"`)
	for _, language := range []words.Language{words.English, words.German} {
		w, err := words.New(language)
		enginetest.Must(t, err)
		for _, file := range []string{"failure.go", "attach/file.go"} {
			source, err := os.ReadFile("../../engine/gateway/files/" + file)
			enginetest.Must(t, err)
			found := declaration.FindAllStringSubmatch(string(source), -1)
			for _, match := range found {
				if key := map[string]string{"Cause": "attachment.cause.", "State": "attachment.state."}[match[1]] + match[2]; w.Or("", key) == "" {
					t.Errorf("%s is missing in %s", key, language)
				}
			}
			if len(found) == 0 {
				t.Errorf("%s declares none", file)
			}
		}
	}
}
