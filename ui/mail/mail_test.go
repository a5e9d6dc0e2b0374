package mail_test

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/uitest"
)

// arrive has South send North an incident with a keyword.
func arrive(w *uitest.Window, keyword string) desk.Message {
	incident := w.Incident(w.Node.Desks()[0].OID())
	incident.Data = strings.Replace(incident.Data, `"B2"`, `"`+keyword+`"`, 1)
	return w.Send(w.Node.Desks()[1], incident)
}

// identify waits until m is the message in the pane, whose id is among its technical details.
func identify(w *uitest.Window, m desk.Message) {
	defer w.Frame.Canvas().Focus(w.Frame.Canvas().Focused()) // a tap takes it away
	w.Until("the message "+string(m.MessageID), func() bool {
		if w.Shows("Technical details") {
			w.Tap("Technical details")
		}
		return w.Shows(string(m.MessageID))
	})
}

func TestArrivalLeavesSelectionAndUnreadAlone(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Menu("Inbox")
	first := arrive(w, "FIRST")
	w.Tap("FIRST")
	identify(w, first)
	w.Gone("1 new")

	second := arrive(w, "SECOND")
	w.See("SECOND", "1 new", string(first.MessageID))
	w.Press(fyne.KeyUp)
	identify(w, second)
	w.Gone("1 new")
}

func TestReceivedTextStaysText(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Menu("Inbox")
	arrive(w, `**{{.Name}}** \u202e`+strings.Repeat("x", 100_000))
	w.Tap("**{{.Name}}**")
	w.See("**{{.Name}}** \uFFFDxxx", "too long to show in full")
	w.Tap("Raw data")
	w.See(`"destination"`, "The message comes from this sender")
}

func TestAnswerSaysItsOutcomeAndLeadsToItsCase(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	north, south := w.Node.Desks()[0], w.Node.Desks()[1]
	w.Send(north, w.Incident(south.OID()))
	w.Until("the incident to arrive", func() bool { return len(w.Stored(south, desk.Inbound)) == 1 })
	if _, err := south.Act(t.Context(), w.Stored(south, desk.Inbound)[0].Case, cases.Reject{Reason: "no engine free"}); err != nil {
		t.Fatal(err)
	}
	w.Menu("Inbox")
	w.Tap("Rejection · no engine free")
	w.See("Transmission")
	if w.Shows(string(south.OID())) {
		t.Error("an OID is shown unasked")
	}
	w.Tap("Technical details")
	w.See(string(south.OID()))
	w.Tap("Go to the case")
	w.See("Rejected by " + uitest.South + ": still yours")
}

func TestSearchAndFilter(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Menu("Inbox")
	arrive(w, "Türöffnung")
	second := arrive(w, "Ölspur")
	w.See("Incident · Türöffnung", "Incident · Ölspur")
	w.Menu("Search")
	test.Type(w.Frame.Canvas().Focused(), "ölsp")
	w.Gone("Incident · Türöffnung")
	w.Press(fyne.KeyReturn)
	identify(w, second)
	w.Choose("Unread")
	w.See("No message matches", string(second.MessageID))
	w.Menu("Search")
	w.Press(fyne.KeyEscape)
	w.See("Incident · Türöffnung")
	w.Choose("Doubtful")
	w.See("No message matches")
}

func TestTimedOutMessageIsSentAgain(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	note := w.Example(uitest.ClinicOID, ucri.MessageType{App: "notification_text", Version: "1.0", Schema: "notification"})
	sent := w.Send(w.Node.Desks()[0], note)
	w.Menu("Outbox")
	w.Tap(uitest.Clinic)
	w.See("has not fetched the message yet", "It waits until")
	w.Clock.Skip(ucri.DefaultTimeout)
	w.See("Timed out · ", "Call the recipient")
	w.Tap("Send again")
	w.See("has not fetched the message yet")
	identify(w, sent)
	if stored := w.Stored(w.Node.Desks()[0], desk.Outbound); len(stored) != 1 {
		t.Errorf("the outbox has %d messages, want 1", len(stored))
	}
}

// BenchmarkOpenHugeMessage measures from the key that selects a message of 1 MiB until it is laid out in the pane.
func BenchmarkOpenHugeMessage(b *testing.B) {
	w := uitest.Console(b, uitest.Network())
	w.Menu("Inbox")
	huge := w.Incident(w.Node.Desks()[0].OID())
	remark := `{"timestamp":"2026-03-14T09:26:00Z","message":"` + strings.Repeat("Smoke seen. ", 88) + `"},`
	huge.Data = strings.Replace(huge.Data, `"protocolRemarks": [`, `"protocolRemarks": [`+strings.Repeat(remark, 900), 1)
	w.Send(w.Node.Desks()[1], huge)
	arrive(w, "SMALL")
	w.See("Incident · SMALL")
	for b.Loop() {
		w.Press(fyne.KeyEnd)
		w.See("too long to show in full")
		b.StopTimer()
		w.Press(fyne.KeyHome)
		w.Gone("too long to show in full")
		b.StartTimer()
	}
}
