package app_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

// readAll returns the repository's files whose names match, by their paths from its root.
func readAll(t *testing.T, pattern string) map[string]string {
	t.Helper()
	repository, wanted, files := os.DirFS(".."), regexp.MustCompile(pattern), map[string]string{}
	err := fs.WalkDir(repository, ".", func(name string, _ fs.DirEntry, err error) error {
		if name == ".git" || name == "dist" {
			return fs.SkipDir
		}
		if err != nil || !wanted.MatchString(name) {
			return err
		}
		text, err := fs.ReadFile(repository, name)
		files[name] = string(text)
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("found %d files like %s: %v", len(files), pattern, err)
	}
	return files
}

func manual(t *testing.T) map[string]string { return readAll(t, `^(README|docs/.*)\.md$`) }

// captures returns what the pattern's first group matches, each time.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func TestEachTestThatTheManualNamesExists(t *testing.T) {
	exists := map[string]bool{}
	for _, source := range readAll(t, `_test\.go$`) {
		for _, name := range captures(`(?m)^func (Test\w+)\(`, source) {
			exists[name] = true
		}
	}
	pages := manual(t)
	for page, text := range pages {
		for _, name := range captures("`(Test[A-Z]\\w*)`", text) {
			if !exists[name] {
				t.Errorf("%s names %s, which does not exist", page, name)
			}
		}
	}
	if !strings.Contains(pages["docs/conformance.md"], "`Test") {
		t.Error("the page on conformance names no test")
	}
}

func TestTheManualsLinksResolve(t *testing.T) {
	pages, punctuation := manual(t), regexp.MustCompile(`[^\pL\pN _-]`)
	anchors := map[string]bool{}
	for page, text := range pages {
		for _, heading := range captures(`(?m)^#+ (.+)$`, text) {
			anchors[page+"#"+strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")] = true
		}
	}
	for page, text := range pages {
		for _, link := range captures(`\]\(([^):\s]+)\)`, text) {
			file, anchor, anchored := strings.Cut(link, "#")
			target := page
			if file != "" {
				target = path.Join(path.Dir(page), file)
			}
			if _, err := os.Stat(path.Join("..", target)); err != nil || anchored && !anchors[target+"#"+anchor] {
				t.Errorf("%s links to %s, which does not exist", page, link)
			}
		}
	}
}

func TestTheREADMEListsEachPage(t *testing.T) {
	pages := manual(t)
	_, table, _ := strings.Cut(pages["README.md"], "## Documentation")
	for page := range pages {
		if page != "README.md" && !strings.Contains(table, "("+page+")") {
			t.Errorf("the README's table lacks %s", page)
		}
	}
}
