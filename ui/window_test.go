package ui_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"leitpult/engine"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/ui"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

func TestPracticeHandover(t *testing.T) {
	w := uitest.Open(t, &uitest.Host{Practice: enginetest.Start(t, uitest.Network())}, words.English)
	w.Tap("Start practice")
	w.See("PRACTICE", "No messages yet")
	if title := w.Frame.Title(); !strings.HasPrefix(title, "PRACTICE") {
		t.Errorf("the title %q does not say that this is practice", title)
	}

	w.Tap("New message")
	w.Choose(uitest.South)
	w.See("This is an invented example", "Musterstraße")
	w.Tap("Send")
	w.See("To "+uitest.South, "Delivered is not accepted")

	w.Tap(uitest.South + " · 1 new")
	w.Tap("Incident · B2")
	w.See("From "+uitest.North, "The message comes from this sender", "Lights and siren", "Yes")
	w.Gone("1 new")

	w.Tap("Accept …")
	w.See("Ready to send", "Accepted")
	w.Tap("Send")
	w.Tap(uitest.North + " · 1 new")
	w.Tap("Inbox")
	w.Tap("Acceptance or rejection")
	w.See("From "+uitest.South, "Accepted")

	w.Tap("Leave practice")
	w.See("Set up your centre")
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
	w.See("No messages yet")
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
	w.See("No messages yet")
}

func TestRealMessagesShowDuringPractice(t *testing.T) {
	centre := enginetest.Start(t, uitest.Network())
	w := uitest.Open(t, &uitest.Host{Node: centre, Created: &ui.Centre{}, Practice: enginetest.Start(t, uitest.Network())}, words.English)
	w.Node = centre
	w.See("No messages yet")
	w.Menu("Start practice")
	w.See("PRACTICE")

	w.Send(centre.Desks()[1], w.Incident(centre.Desks()[0].OID()))
	w.See("Real centre · 1 new", "No messages yet")
	w.Tap("Real centre")
	w.See("Incident · B2")
	if w.Shows("PRACTICE") {
		t.Error("the real centre is marked as practice")
	}
}

func TestNodeWithoutDesk(t *testing.T) {
	s := uitest.Network()
	s.Participants = s.Participants[2:]
	uitest.Open(t, &uitest.Host{Node: enginetest.Start(t, s), Created: &ui.Centre{}}, words.English).See("without a desk")
}

func TestEveryPageFitsASmallScreen(t *testing.T) {
	for _, language := range []words.Language{words.English, words.German} {
		t.Run(string(language), func(t *testing.T) {
			w := uitest.Open(t, &uitest.Host{Node: enginetest.Start(t, uitest.Network()), Created: &ui.Centre{}}, language)
			w.See(uitest.North)
			for _, page := range w.Frame.MainMenu().Items[1].Items {
				if page.IsSeparator {
					break
				}
				page.Action()
				if size := w.Frame.Content().MinSize(); size.Width > 1280 || size.Height > 650 {
					t.Errorf("%s needs %v", page.Label, size)
				}
			}
		})
	}
}
