package stage_test

import (
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/training"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

// room is the window on the stage, with a folder for its files.
type room struct {
	*uitest.Window
	t      *testing.T
	host   *uitest.Host
	folder string
}

func newRoom(t *testing.T) *room {
	r := &room{t: t, host: &uitest.Host{}, folder: t.TempDir()}
	t.Setenv("HOME", r.folder)
	r.Window = uitest.Open(t, r.host, words.English)
	r.Tap("Start exercise")
	r.See("EXERCISE", "Desk online", "Connected")
	return r
}

func (r *room) hurry() {
	for range 4 {
		r.Ctrl(fyne.KeyUp)
	}
	r.See("30×")
}

func (r *room) openFile(name, text string) {
	Must(r.t, os.WriteFile(filepath.Join(r.folder, name), []byte(text), 0o600))
	r.Menu("Open a scenario file …")
	r.Tap(name)
	r.Tap("Open")
}

func (r *room) save(command, name string) string {
	r.Menu(command)
	uitest.Find(r.Window, func(e *widget.Entry) bool { return strings.HasSuffix(e.Text, filepath.Ext(name)) }).SetText(name)
	r.Tap("Save")
	r.See("Saved as")
	r.Tap("Close")
	return filepath.Join(r.folder, name)
}

func TestEachScenarioStartsOnAFreshExercise(t *testing.T) {
	r := newRoom(t)
	r.hurry()
	r.Choose("Timeout (504)")
	r.See("Feuerwehr: delivery status 504")
	r.Tap("Play scenario")
	r.See("all as expected", "Now it is time for the phone")

	first := r.host.Exercise.Load()
	r.Choose("Rejected")
	r.Ctrl(fyne.KeyG)
	r.See("all as expected", "Delivered, and yet rejected", "30×")
	r.Until("the first exercise to close", func() bool { return first.Run(training.Fire) == nil })
}

func TestAScenarioPlaysOnInAnotherLanguageAndCanBeStopped(t *testing.T) {
	r := newRoom(t)
	r.Tap("Play scenario")
	r.Ctrl(fyne.KeyPeriod)
	r.See("An emergency call reaches", "Paused")
	r.Ctrl(fyne.KeyComma)
	r.Press(fyne.KeyRight) // the language has the keyboard
	r.Until("German", func() bool {
		return r.ShowsBehind("Ein Notruf geht") && r.host.Preferences().Language == settings.German
	})
	r.Press(fyne.KeyEscape)
	r.Tap("Szenario stoppen")
	r.See("Szenario gestoppt", "Szenario starten")
}

func TestTheManualsScenarioPlaysAndFaultyOnesAreToldApart(t *testing.T) {
	manual, err := os.ReadFile("../../docs/training.md")
	Must(t, err)
	r := newRoom(t)
	r.hurry()
	r.openFile("faulty.txt", "wait 1s\n\ncut fire fier\nwait soon\n")
	r.See("faulty.txt cannot be played", `Line 3: in place of "fier"`, `Line 4: in place of "soon"`)
	r.Tap("Close")

	r.openFile("manual.txt", string(regexp.MustCompile("(?s)```scenario(.*?)```").FindSubmatch(manual)[1]))
	r.See("File: The police are restarting")
	r.Tap("Play scenario")
	r.See("all as expected", "arrives by itself")

	r.openFile("unmet.txt", "expect fire inbox 1 within 1s")
	r.See("File: unmet.txt")
	r.Tap("Play scenario")
	r.See("Not as expected", "Feuerwehr: 1 in the inbox (found: 0)")
}

func TestEveryFaultIsAClickAwayAndCanBeUndone(t *testing.T) {
	r := newRoom(t)
	x := r.host.Exercise.Load()
	r.hurry()
	for _, c := range [][2]string{
		{"Connected", "cut the link"}, {"Connected", "delay by 5 seconds"}, {"Connected", "lose the next answer"},
		{"Connected", "alter the next message"}, {"Connected", "expire the token"}, {"Connected", "break the next file"},
		{"Desk online", "stop taking hand-overs"}, {"Desk online", "take the desk offline"}, {"Desk online", "stop the centre"},
	} {
		r.Tap(c[0])
		r.Pick(c[1])
		r.See(c[1], "Undo")
		r.Tap("Undo")
		r.Gone("Undo")
	}
	r.See("Desk online", "Connected")
	r.Tap("Connected")
	r.Pick("send an invalid message")
	r.Until("every kind of fault in the log", func() bool {
		log := x.Log()
		return !slices.ContainsFunc(training.FaultKinds(), func(kind training.FaultKind) bool {
			return !slices.ContainsFunc(log, func(e training.Entry) bool { return e.Fault != nil && e.Fault.Kind == kind })
		})
	})
	if left := x.Faults(); len(left) > 0 {
		t.Errorf("still in force: %v", left)
	}
}

func TestAStoppedCentreSaysSoAndComesBackWithItsCases(t *testing.T) {
	r := newRoom(t)
	x := r.host.Exercise.Load()
	r.Tap("Kreis")
	Must(t, x.SendIncident(t.Context(), training.Fire, training.District))
	r.See("To answer", "EXERCISE · New incident")
	Must(t, x.Inject(t.Context(), training.Fault{Kind: training.Stop, Centre: training.District}))
	r.See("This centre is stopped", "No open alarm")
	r.Tap("Start again")
	r.See("To answer", "EXERCISE · New incident")
}

func TestATraineeAnswersAndThePaperHasTheTime(t *testing.T) {
	r := newRoom(t)
	r.hurry()
	r.Choose("Trainee") // the first desk
	r.Tap("Send incident")
	r.Pick("Kreis to Polizei")
	r.Until("the police to accept by themselves", func() bool {
		return slices.ContainsFunc(r.host.Exercise.Load().Log(), func(e training.Entry) bool { return e.Step != nil && e.Step.Does == "acceptance" })
	})
	if r.See("No open alarm"); r.Speaker.Rings.Load() > 0 {
		t.Error("a desk rang at which nobody sits")
	}

	r.Tap("Pause")
	r.Tap("Send incident")
	r.Pick("Kreis to Feuerwehr")
	r.See("Paused, ")
	r.Until("the incident to arrive step by step", func() bool {
		if r.host.Exercise.Load().Pace().Held > 0 {
			r.Ctrl(fyne.KeyPageDown)
		}
		return r.Shows("EXERCISE · New incident from Leitstelle Beispielkreis")
	})
	r.Ctrl(fyne.KeyE)
	r.See("Baum auf der Fahrbahn", "TH-KLEIN", "H1", "Paused")
	r.Tap("Resume")
	r.Tap("Accept")
	r.See("Accepted", "No open alarm")
	r.Ctrl(fyne.KeyH)

	file, err := os.Open(r.save("Save the diagram as PNG …", "diagram.png"))
	Must(t, err)
	defer file.Close()
	if size, err := png.DecodeConfig(file); err != nil || size.Height < 800 {
		t.Errorf("the diagram is %+v: %v", size, err)
	}
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext, from poppler-utils, is not installed")
	}
	text, err := exec.Command("pdftotext", r.save("Save the exercise as PDF …", "report.pdf"), "-").Output()
	Must(t, err)
	for want, times := range map[string]int{"Acceptance after": 1, "Baum auf der Fahrbahn": 1, "What happened": 1} {
		if strings.Count(string(text), want) != times {
			t.Errorf("%q is not %d times in:\n%s", want, times, text)
		}
	}
}
