package casework_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"fyne.io/fyne/v2/widget"

	"leitpult/engine/cases"
	. "leitpult/engine/enginetest"
	"leitpult/engine/training"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

func wantOnPaper(t *testing.T, file string, texts ...string) {
	t.Helper()
	out, err := exec.Command("pdftotext", "-enc", "UTF-8", file, "-").Output()
	Must(t, err)
	for _, text := range texts {
		if !strings.Contains(string(out), text) {
			t.Errorf("%q is not in the PDF:\n%s", text, out)
		}
	}
}

func TestPracticeCaseIsPrintedAndSaved(t *testing.T) {
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext, from poppler-utils, is not installed")
	}
	host := &uitest.Host{}
	w := uitest.Open(t, host, words.English)
	w.Tap("Start exercise")
	w.Tap("Feuerwehr")
	w.See("No cases yet")
	x := host.Exercise.Load()
	w.Node = x.Run(training.Fire).Node
	r := &room{Window: w, t: t, north: w.Node.Desks()[0], south: x.Run(training.District).Node.Desks()[0]}
	r.Send(r.south, with(t, r.Incident(r.north.OID()), "informers", []map[string]string{{"name": "Łęcka-Şahin", "surname": "Işıl"}}))
	r.southDoes(1, cases.Note{Text: "Schlüssel beim Nachbarn. " + strings.Repeat("Rauch. ", 400) + "Hintereingang"})
	_, err := x.Run(training.District).Node.Attachments().Attach(t.Context(), r.south, r.theirs(2).CaseSummary, "Lageplan.pdf", strings.NewReader("plan"), 4)
	Must(t, err)
	r.pick("B2")
	r.See("Latest note", "Arrived")
	texts := []string{"EXERCISE", "Łęcka-Şahin, Işıl", "Musterstraße 12", "Timeline", "Schlüssel beim Nachbarn", "Hintereingang", "Signature valid", "Your answer is awaited", "File: Lageplan.pdf"}

	// The stand-in for the printer keeps what it is given, and where from.
	folder := t.TempDir()
	Must(t, os.WriteFile(filepath.Join(folder, "lp"), []byte("#!/bin/sh\ncp \"$1\" \"$0.pdf\" && printf %s \"$1\" >\"$0.from\"\n"), 0o700))
	t.Setenv("PATH", folder+string(os.PathListSeparator)+os.Getenv("PATH"))
	r.Menu("Print")
	r.See("Sent to the default printer")
	wantOnPaper(t, filepath.Join(folder, "lp.pdf"), texts...)
	temporary, err := os.ReadFile(filepath.Join(folder, "lp.from"))
	Must(t, err)
	if _, err := os.Stat(string(temporary)); !os.IsNotExist(err) {
		t.Errorf("%s is still there: %v", temporary, err)
	}

	t.Setenv("HOME", folder)
	r.Menu("Save as PDF …")
	uitest.Find(r.Window, func(e *widget.Entry) bool { return strings.HasSuffix(e.Text, ".pdf") }).SetText("saved.pdf")
	r.Tap("Save")
	r.See("Saved as " + folder)
	wantOnPaper(t, filepath.Join(folder, "saved.pdf"), texts...)
}

func TestCauseOfAFailedPrintIsShownOnRequest(t *testing.T) {
	r := newRoom(t)
	r.receive("Tree on the road")
	t.Setenv("PATH", t.TempDir())
	r.Menu("Print")
	r.See("Nothing was printed")
	technical := regexp.MustCompile(`exec:|[{}]|1\.2\.3\.|[0-9a-f]{8}-`)
	want(t, "what is technical on the screen", technical.FindString(strings.Join(r.Texts(), "\n")), "")
	r.Tap("Technical details")
	r.See(`exec: "lp"`)
}
