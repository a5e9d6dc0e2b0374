package printout_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"leitpult/ui/printout"
)

func textOf(t *testing.T, d printout.Document) string {
	t.Helper()
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext, from poppler-utils, is not installed")
	}
	pdf, err := d.PDF()
	if err != nil {
		t.Fatal(err)
	}
	reader := exec.Command("pdftotext", "-enc", "UTF-8", "-", "-")
	reader.Stdin = bytes.NewReader(pdf)
	text, err := reader.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestNamesSurvive(t *testing.T) {
	for name, want := range map[string]string{
		"Jürgen Weiß, ÄÖÜ ẞ":            "",
		"Żółć Łęcka-Wiśniewska, Gdańsk": "",
		"Işıl Şahin, İğdır Çağlayan":    "",
		"Ștefan Nguyễn Олена":           "",
		`a) \ (b {nb} %s`:               "",
		"Mu\u0308ller":                  "Müller",
		"李 🚑 \u202e\x00\xff\uffff end":  "[U+674E] [U+1F691] [U+202E][U+0000][U+FFFD][U+FFFF] end",
	} {
		if want == "" {
			want = name
		}
		text := textOf(t, printout.Document{Title: "T", Sections: []printout.Section{{Rows: []printout.Row{{Label: "Name", Lead: name, Text: name}}}}})
		if strings.Count(strings.ReplaceAll(text, "\uFFFD", "[U+FFFD]"), want) != 2 {
			t.Errorf("want %q in bold and plain, got %q", want, text)
		}
	}
}

func TestLongTextIsAllPrintedAndEachPageStamped(t *testing.T) {
	var all []string
	for i := range 3000 {
		all = append(all, fmt.Sprintf("w%04d", i))
	}
	text := textOf(t, printout.Document{Title: "Title", Stamp: "ÜBUNG", Footer: "Nord", Sections: []printout.Section{{Rows: []printout.Row{
		{Label: strings.Repeat("y", 500), Text: strings.Join(all, " ")}, {Text: strings.Repeat("x", 5000)},
	}}}})
	for _, word := range all {
		if !strings.Contains(text, word) {
			t.Fatalf("%s is missing", word)
		}
	}
	if x, y := strings.Count(text, "x"), strings.Count(text, "y"); x != 5000 || y != 500 {
		t.Errorf("%d of 5000 and %d of 500 letters are on the pages", x, y)
	}
	pages := strings.Count(text, "\f")
	if pages < 3 || strings.Count(text, "ÜBUNG") != pages || !strings.Contains(strings.ReplaceAll(text, " ", ""), fmt.Sprintf("2/%d", pages)) {
		t.Errorf("%d pages have %d stamps, or no numbers", pages, strings.Count(text, "ÜBUNG"))
	}
}

func TestPrintFallsBackToTheViewer(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the stand-ins are Linux commands")
	}
	const works, fails = `test -s "$1"`, `echo no default destination; exit 1`
	for _, c := range []struct {
		lp, viewer      string
		printed, failed bool
	}{{works, fails, true, false}, {fails, works, false, false}, {fails, fails, false, true}} {
		commands, home := t.TempDir(), t.TempDir()
		temp := filepath.Join(home, "print")
		for name, script := range map[string]string{"lp": c.lp, "xdg-open": c.viewer} {
			if err := os.WriteFile(filepath.Join(commands, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
				t.Fatal(err)
			}
		}
		t.Setenv("PATH", commands)
		job, err := printout.Print(t.Context(), home, []byte("%PDF"))
		if job.Printed != c.printed || (err != nil) != c.failed || c.failed && !strings.Contains(err.Error(), "no default destination") {
			t.Fatalf("%+v gave %+v, %v", c, job, err)
		}
		if err == nil {
			files, _ := filepath.Glob(filepath.Join(temp, "*", "*.pdf"))
			if info, err := os.Stat(files[0]); err != nil || info.Mode().Perm() != 0o600 {
				t.Errorf("the file is %v, %v", info, err)
			}
			if err := job.Remove(); err != nil {
				t.Error(err)
			}
		}
		if left, _ := os.ReadDir(temp); len(left) > 0 {
			t.Errorf("%+v left %v behind", c, left)
		}
	}
}
