package audit

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"leitpult/store"
	"leitpult/ui/words"
)

// The events are declared beside the code that records them, so they are looked for in the sources.
func TestEveryEventHasASentenceAndAKind(t *testing.T) {
	w, err := words.New(words.German)
	if err != nil {
		t.Fatal(err)
	}
	repository, declaration, found := os.DirFS("../.."), regexp.MustCompile(`\bEvent\w+ +(?:store\.)?Event = "(\w+)"`), 0
	err = fs.WalkDir(repository, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") {
			return err
		}
		source, err := fs.ReadFile(repository, name)
		for _, match := range declaration.FindAllStringSubmatch(string(source), -1) {
			found++
			if w.Or("", "journal.event."+match[1]) == "" || !slices.ContainsFunc(kinds(), func(k kind) bool { return k.has(store.Event(match[1])) }) {
				t.Errorf("%s of %s lacks its wording or its kind", match[1], name)
			}
		}
		return err
	})
	if err != nil || found == 0 {
		t.Fatalf("found %d events: %v", found, err)
	}
}
