package mail_test

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/uitest"
)

// arrive has South send North an incident with a keyword.
func arrive(w *uitest.Window, keyword string) desk.Message {
	incident := w.Incident(w.Node.Desks()[0].OID())
	incident.Data = strings.Replace(incident.Data, `"B2"`, `"`+keyword+`"`, 1)
	return w.Send(w.Node.Desks()[1], incident)
}

func TestArrivalLeavesSelectionAndUnreadAlone(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	first := arrive(w, "FIRST")
	w.Tap("FIRST")
	w.See(string(first.MessageID))
	w.Gone("1 new")

	second := arrive(w, "SECOND")
	w.See("SECOND", "1 new", string(first.MessageID))
	w.Press(fyne.KeyUp)
	w.See(string(second.MessageID))
	w.Gone("1 new")
}

func TestReceivedTextStaysText(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	arrive(w, `**{{.Name}}** \u202e`+strings.Repeat("x", 100_000))
	w.Tap("**{{.Name}}**")
	w.See("**{{.Name}}** \uFFFDxxx", "too long to show in full")
	w.Tap("Raw data")
	w.See(`"destination"`, "The message comes from this sender")
}

func TestRejectionNamesTheIncident(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	incident := arrive(w, "B3")
	w.Tap("B3")
	w.Tap("Reject …")
	w.See("Ready to send", "Rejected", uitest.South+" · ")
	w.Choose("Incident handover › Incident") // a slip
	w.Choose("Incident handover › Acceptance")
	_, rest, _ := strings.Cut(incident.Data, `"sharedIncidentId": "`)
	if draft := uitest.Find[*kit.Editor](w, nil).Value(); !strings.Contains(draft, rest[:36]) {
		t.Errorf("the answer %s does not name incident %s", draft, rest[:36])
	}
}

func TestEveryIncidentCanBeAccepted(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	for _, kind := range w.Node.Apps().Types() {
		if kind.Schema != "incident" {
			continue
		}
		sent := w.Send(w.Node.Desks()[1], w.Example(w.Node.Desks()[0].OID(), kind))
		w.Tap("Inbox")
		w.See("1 new")
		w.Until("the newest message", func() bool { w.Press(fyne.KeyHome); return w.Shows(string(sent.MessageID)) })
		w.Gone("1 new")
		w.Menu("Accept …")
		w.See("Ready to send")
		w.Tap("Send")
		w.See("The recipient's system has the message")
		if answer := w.Stored(w.Node.Desks()[0], desk.Outbound)[0].Type; answer.App != kind.App || answer.Schema != "acknowledgement" {
			t.Errorf("%s was answered with %s", kind, answer)
		}
		w.Tap(uitest.South + " · 1 new")
		w.Until("the answer to be read", func() bool { w.Press(fyne.KeyHome); return !w.Shows("1 new") })
		w.Menu(uitest.North)
	}
}

func TestTimedOutMessageIsSentAgain(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	note := w.Example(uitest.ClinicOID, ucri.MessageType{App: "notification_text", Version: "1.0", Schema: "notification"})
	sent := w.Send(w.Node.Desks()[0], note)
	w.Tap("Outbox")
	w.Tap(uitest.Clinic)
	w.See("has not fetched the message yet", "It waits until")
	w.Clock.Skip(ucri.DefaultTimeout)
	w.See("Timed out · ", "Call the recipient")
	w.Tap("Send again")
	w.See("has not fetched the message yet", string(sent.MessageID))
	if stored := w.Stored(w.Node.Desks()[0], desk.Outbound); len(stored) != 1 {
		t.Errorf("the outbox has %d messages, want 1", len(stored))
	}
}
