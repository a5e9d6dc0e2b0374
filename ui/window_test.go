package ui_test

import (
	"errors"
	"fmt"
	"os"
	"testing"

	"fyne.io/fyne/v2"

	"leitpult/engine"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/training"
	"leitpult/ui"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

func TestAnExerciseIsMarkedAndEndsWhenItIsLeft(t *testing.T) {
	host := &uitest.Host{}
	w := uitest.Open(t, host, words.English)
	w.Tap("Start exercise")
	w.See("EXERCISE", "Play scenario")
	w.Ctrl(fyne.KeyD)
	w.See("EXERCISE", "No cases yet")
	if title := w.Frame.Title(); title != "EXERCISE · Feuerwehr Musterstadt · Leitpult" {
		t.Errorf("the title is %q", title)
	}

	x := host.Exercise.Load()
	enginetest.Must(t, x.SendIncident(t.Context(), training.Police, training.Fire))
	w.See("EXERCISE · New incident from Polizei Musterstadt")
	w.Ctrl(fyne.KeyE)
	w.Tap("Accept")
	w.See("No open alarm") // an answer acknowledges
	w.Tap("Polizei")
	w.See("Rauch aus einem Kellerfenster", "Accepted")

	folder := x.Run(training.Fire).Node.Home()
	w.Tap("Leave exercise")
	w.See("Leaving discards")
	w.Press(fyne.KeyReturn)
	w.See("Set up your centre")
	w.Until("the exercise's files to go", func() bool { _, err := os.Stat(folder); return os.IsNotExist(err) })
}

func TestFirstStart(t *testing.T) {
	host := &uitest.Host{Node: enginetest.Start(t, uitest.Network()), NoKeyring: true}
	w := uitest.Open(t, host, words.English)
	w.Fill("OID", "1.2.x")
	w.Fill("Support phone", "ask Erika")
	w.Fill("Support e-mail", "technik")
	w.Tap("Set up centre")
	w.See("Enter a name", "Enter numbers joined by dots", "Enter a phone number", "Enter an address")

	w.Fill("Name", " Leitstelle Süd ")
	w.Fill("OID", "1.2.3.10.")
	w.Fill("Support phone", "+49 (30) 23125-001")
	w.Fill("Support e-mail", "technik@example.org")
	w.Tap("Set up centre")
	w.See("keyring is not available")
	if host.Created != nil {
		t.Fatal("the centre was created before anyone agreed to the key file")
	}
	w.Tap("Back")
	w.See("Leitstelle Süd")
	w.Tap("Set up centre")
	w.Tap("Keep keys in a file")
	w.See("No cases yet")
	want := ui.Centre{Name: "Leitstelle Süd", OID: "1.2.3.10", Phone: "+49 (30) 23125-001", Email: "technik@example.org", Keystore: settings.File}
	if *host.Created != want {
		t.Errorf("created %+v, want %+v", *host.Created, want)
	}
}

func TestFailedStartsCanBeRetried(t *testing.T) {
	w := uitest.Open(t, &uitest.Host{
		Node: enginetest.Start(t, uitest.Network()), Created: &ui.Centre{}, NoKeyring: true,
		Failures: []error{fmt.Errorf("open: %w", engine.ErrLocked), errors.New("leitpult.toml:7: unknown key")},
	}, words.English)
	w.See("already running")
	w.Tap("Try again")
	w.See("could not start", "leitpult.toml:7: unknown key")
	w.Tap("Try again")
	w.See("keyring is not available", "the centre gets new ones")
	w.Tap("Keep keys in a file")
	w.See("No cases yet")
}

func TestRealMessagesShowDuringPractice(t *testing.T) {
	centre := enginetest.Start(t, uitest.Network())
	w := uitest.Open(t, &uitest.Host{Node: centre, Created: &ui.Centre{}}, words.English)
	w.Node = centre
	w.See("No cases yet")
	w.Menu("Start exercise")
	w.See("EXERCISE")

	w.Send(centre.Desks()[1], w.Incident(centre.Desks()[0].OID()))
	w.See("Real centre · 1 new", "Play scenario")
	w.Tap("Real centre")
	w.See("B2", "To answer")
	if w.Shows("EXERCISE") {
		t.Error("the real centre is marked as an exercise")
	}
	w.Menu("Back to the exercise")
	w.See("EXERCISE", "Paused")
}

func TestNodeWithoutDesk(t *testing.T) {
	s := uitest.Network()
	s.Participants = s.Participants[2:]
	uitest.Open(t, &uitest.Host{Node: enginetest.Start(t, s), Created: &ui.Centre{}}, words.English).See("without a desk")
}
