package compose_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
	"leitpult/ui/form"
	"leitpult/ui/kit"
	"leitpult/ui/uitest"
)

func TestMain(m *testing.M) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		panic(err)
	}
	time.Local = berlin
	m.Run()
}

func incident() ucri.MessageType {
	return ucri.MessageType{App: "incident_transfer", Version: "1.0", Schema: "incident"}
}

func console(t *testing.T) *uitest.Window {
	t.Helper()
	w := uitest.Console(t, uitest.Network())
	w.Until("South to be online", func() bool {
		south, _ := w.Node.Desks()[0].Lookup(w.Node.Desks()[1].OID())
		return south.Status == ucri.Online
	})
	return w
}

func focused(w *uitest.Window) *form.Entry {
	entry, _ := w.Frame.Canvas().Focused().(*form.Entry)
	return entry
}

// begin starts a message to South, and leaves the focus on its first field.
func begin(w *uitest.Window, kind string) {
	w.Menu("New incident")
	if kind != "" {
		w.Frame.Canvas().FocusPrevious()
		focused(w).SetText(kind)
		w.Keys("\t")
	}
	w.Keys("sou\t")
}

func sendAndReceive(t *testing.T, w *uitest.Window, kind ucri.MessageType) desk.Message {
	t.Helper()
	south := w.Node.Desks()[1]
	before := w.Stored(south, desk.Inbound)
	w.Menu("Send")
	var arrived desk.Summary
	w.Until(kind.String()+" to arrive", func() bool {
		for _, arrived = range w.Stored(south, desk.Inbound) {
			if arrived.Type == kind && !slices.ContainsFunc(before, func(s desk.Summary) bool { return s.ID == arrived.ID }) {
				return true
			}
		}
		return false
	})
	w.Gone("Message type")
	m, err := south.Message(t.Context(), arrived.ID)
	enginetest.Must(t, err)
	return m
}

func contains(t *testing.T, data string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(data, part) {
			t.Errorf("%s is not in %s", part, ucri.Shorten(data, 900))
		}
	}
}

func tabTo(t *testing.T, w *uitest.Window, label string) {
	t.Helper()
	for range 60 {
		if w.FocusedField() == label {
			return
		}
		w.Keys("\t")
	}
	t.Fatalf("Tab does not reach %s", label)
}

func nothingSent(t *testing.T, w *uitest.Window) {
	t.Helper()
	if stored := w.Stored(w.Node.Desks()[0], desk.Outbound); len(stored) != 0 {
		t.Errorf("sent %v", stored)
	}
}

func TestHandOverByKeyboard(t *testing.T) {
	w := console(t)
	enginetest.Must(t, w.Node.Catalogues().Import(t.Context(), catalogue.Keywords, []catalogue.Entry{{Abbreviation: "B2", Description: "Kellerbrand", Group: "Brand"}}))
	begin(w, "")
	w.Until("the catalogue's keyword", func() bool {
		focused(w).SetText("")
		w.Keys("kel")
		return w.Shows("B2 · Kellerbrand")
	})
	w.Press(fyne.KeyDown)
	w.Keys("\tRauch\tAm Anger \t12\t01 234\tBeispielstadt\t\t\ty\tMuster\tErika\t+49 30 23125 101")
	technical := regexp.MustCompile(`[{}]|\d+\.\d+\.\d+\.\d+|[0-9a-f]{8}-`)
	if shown := strings.Join(w.Texts(), "\n"); technical.MatchString(shown) {
		t.Errorf("the dispatcher sees %q", technical.FindString(shown))
	}
	w.Clock.Skip(20 * time.Second)
	at := w.Clock.Now().Truncate(time.Second)
	m := sendAndReceive(t, w, incident())
	contains(t, m.Data, `{"classifications":["B2"],"issue":"Rauch","missionLocation":{"address":{"street":"Am Anger","houseNumber":"12",`+
		`"postalCode":"01234","city":"Beispielstadt"}},"flashingLights":true,"informers":[{"name":"Muster","surname":"Erika","phone":"+49 30 23125 101"}],"sentBy`)
	_, rest, _ := strings.Cut(m.Data, `"sentByDispatcherAt":"`)
	if stamp, err := time.Parse(time.RFC3339, rest[:25]); err != nil || stamp.Before(at) || m.Envelope.Ack != ucri.AckAll {
		t.Errorf("stamped %s (%v) with ack %s, want %s and ALL", stamp, err, m.Envelope.Ack, at)
	}
}

func TestFaultsStandAtTheirFieldsAndTheFirstGetsTheFocus(t *testing.T) {
	w := console(t)
	begin(w, "")
	w.Menu("Send")
	w.See("Fill in one of these: Address, Coordinates.")
	w.Keys("Am Anger\t\tD-1\t\t\t\n")
	w.See("Digits only")
	tabTo(t, w, "Latitude")
	w.Keys("91")
	w.Tap("More: Incident location")
	w.Frame.Canvas().Unfocus()
	w.See("More: Incident location · 2 faults")
	w.Menu("Send")
	if w.FocusedField() != "Postcode" {
		t.Errorf("the focus is on %q", w.FocusedField())
	}
	w.See("at most 90")
	nothingSent(t, w)

	focused(w).SetText("")
	tabTo(t, w, "Latitude")
	focused(w).SetText("51.2971, 9.48")
	contains(t, sendAndReceive(t, w, incident()).Data, `{"address":{"street":"Am Anger"},"coordinate":{"lat":51.2971,"lon":9.48}}`)
}

func TestATimeThatOccursTwiceIsAskedAbout(t *testing.T) {
	w := console(t)
	begin(w, "")
	w.Keys("\t\tAm Anger")
	w.Tap("More details")
	tabTo(t, w, "Incident start")
	w.Keys("25.10.2026 2:30")
	w.Menu("Send")
	w.See("occurs twice", "Not sent")
	w.Tap("The second 02:30")
	contains(t, sendAndReceive(t, w, incident()).Data, `"startTimestamp":"2026-10-25T02:30:00+01:00"`)
}

func TestListsGrowAndShrink(t *testing.T) {
	w := console(t)
	begin(w, "")
	w.Keys("B2\nH1\n\t\tAm Anger")
	tabTo(t, w, "Family name")
	w.Keys("First")
	w.Tap("Add: Caller")
	w.Keys("Second")
	w.Tap("Remove")
	contains(t, sendAndReceive(t, w, incident()).Data, `"classifications":["B2","H1"]`, `"informers":[{"name":"Second"}]`)
}

func TestOnlyThoseThatTakeTheMessageAreOfferedAndOfflineOnesAskFirst(t *testing.T) {
	w := console(t)
	w.Menu("New incident")
	w.See(uitest.South)
	w.Keys("cli\t")
	w.See("Choose from the list")
	w.Menu("New incident")
	w.Keys("nor\t") // this desk
	w.See("Choose from the list")

	w.Menu("New incident")
	w.Frame.Canvas().FocusPrevious()
	w.Keys("note\tcli\t")
	w.See(uitest.Clinic + " is offline")
	w.Menu("Fill in an example")
	w.Menu("Send")
	w.Tap("Cancel")
	nothingSent(t, w)
	w.Menu("Send")
	w.See("Send anyway")
	w.Keys("\n")
	w.Until("the note", func() bool { return len(w.Stored(w.Node.Desks()[0], desk.Outbound)) == 1 })
}

func TestDoubleClickSendsOnceWithTheChosenDelivery(t *testing.T) {
	w := console(t)
	begin(w, "")
	w.Keys("\t\tAm Anger")
	w.Menu("Delivery options")
	w.Choose("Failure only")
	w.Choose("15 minutes")
	w.Menu("Delivery options")
	w.See("Delivery · Failure only · 15 minutes")
	send := w.Target("Send")
	test.Tap(send)
	m := sendAndReceive(t, w, incident())
	test.Tap(send) // the second click, after the first has been dealt with
	begin(w, "")
	w.Gone("Failure only")
	if sent := w.Stored(w.Node.Desks()[0], desk.Outbound); len(sent) != 1 || m.Envelope.Ack != ucri.AckFailures || m.Envelope.Timeout != 15*time.Minute {
		t.Errorf("sent %d messages, the first as %+v", len(sent), m.Envelope)
	}
}

func TestJSONAndFormStayInStep(t *testing.T) {
	w := console(t)
	begin(w, "")
	w.Keys("\t\tAm Anger")
	w.Menu("JSON or form")
	editor := uitest.Find[*kit.Editor](w, nil)
	good := strings.Replace(editor.Text, `"Am Anger"`, `"Am Teich", "vendor": [1]`, 1)
	editor.SetText("{\n  \"issue\": ,\n}")
	w.See("Line 2, column")
	w.Menu("JSON or form")
	w.See("The form cannot show this JSON")
	w.Tap("Mend the JSON")
	editor.SetText(good)
	w.Menu("JSON or form")
	w.See("Am Teich", "1 fault")
	w.Menu("Send")
	w.See("has no such field", "[1]")
	focused(w).SetText("")
	contains(t, sendAndReceive(t, w, incident()).Data, `{"street":"Am Teich"}`)
}

func TestHugePasteIsSentWhole(t *testing.T) {
	w := console(t)
	begin(w, "")
	w.Keys("\t\tAm ")
	clipboard := test.NewClipboard()
	clipboard.SetContent(strings.Repeat("ä", 200_000))
	focused(w).TypedShortcut(&fyne.ShortcutPaste{Clipboard: clipboard})
	w.See("It is kept as it is")
	contains(t, sendAndReceive(t, w, incident()).Data, `"street":"Am `+clipboard.Content()+`"`)
}
