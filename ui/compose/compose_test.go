package compose_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/uitest"
)

func compose(t *testing.T) (*uitest.Window, *kit.Editor) {
	t.Helper()
	w := uitest.Console(t, uitest.Network())
	w.Tap("New message")
	w.Choose(uitest.South)
	return w, uitest.Find[*kit.Editor](w, nil)
}

func TestOffersOnlyWhatTheRecipientTakes(t *testing.T) {
	w, _ := compose(t)
	if got := w.Options("Recipient"); len(got) != 2 {
		t.Errorf("the recipients are %q, want neither this desk nor the UCRM", got)
	}
	if got := w.Options("Message type"); len(got) != 23 {
		t.Errorf("%d types are on offer, want the 23 for participants: %q", len(got), got)
	}
	w.Choose(uitest.Clinic)
	w.See(uitest.Clinic + " is offline")
	if got := w.Options("Message type"); len(got) != 1 {
		t.Errorf("the clinic is offered %q, want notes only", got)
	}
}

func TestFaultsAreShownByFieldAndNothingIsSent(t *testing.T) {
	w, editor := compose(t)
	editor.SetText(strings.NewReplacer(`"01234"`, `1234`, `"flashingLights"`, `"lights"`).Replace(editor.Text))
	w.See("Incident location › Address › Postcode", "Expected: text in quotation marks", "has no such field")
	w.Tap("Send")
	w.See("has not been sent")
	editor.SetText("{\n  \"issue\": ,\n}")
	w.See("Line 2, column")
	w.Gone("has not been sent")
	if stored := w.Stored(w.Node.Desks()[0], desk.Outbound); len(stored) != 0 {
		t.Errorf("sent %v", stored)
	}
}

func TestDoubleClickSendsOnceWithTheChosenDelivery(t *testing.T) {
	w, _ := compose(t)
	w.Choose("Failure only")
	w.Choose("15 minutes")
	send := w.Target("Send")
	test.Tap(send)
	w.Menu("Send")
	w.See("To " + uitest.South)
	test.Tap(send) // the second click, after the first has been dealt with
	w.Tap("New message")
	w.Choose(uitest.South)
	w.See("This is an invented example", "Delivery and failure", "1 hour")

	north := w.Node.Desks()[0]
	stored := w.Stored(north, desk.Outbound)
	if len(stored) != 1 {
		t.Fatalf("sent %d messages, want 1", len(stored))
	}
	sent, err := north.Message(t.Context(), stored[0].ID)
	if err != nil || sent.Envelope.Ack != ucri.AckFailures || sent.Envelope.Timeout != 15*time.Minute {
		t.Errorf("sent %+v, %v", sent.Envelope, err)
	}
}

func TestEditsSurviveOtherChoicesAndAskBeforeTheyGo(t *testing.T) {
	w, editor := compose(t)
	editor.SetText(strings.Replace(editor.Text, "Musterstraße", "Am Anger", 1))
	w.Choose("Police incident handover")
	w.Gone("Am Anger")
	w.Tap("Inbox")
	w.Tap("New message")
	w.Choose("Incident handover › Incident")
	w.See("Am Anger", "Ready to send")

	w.Menu("Start again from the example")
	w.Tap("Cancel")
	w.See("Am Anger")
	w.Menu("Start again from the example")
	w.Tap("Replace")
	w.See("Musterstraße")
}

func TestHugePasteIsSentWhole(t *testing.T) {
	w, editor := compose(t)
	street := strings.Repeat("ä", 200_000)
	clipboard := test.NewClipboard()
	clipboard.SetContent(strings.Replace(editor.Text, "Musterstraße", street, 1))
	editor.TypedShortcut(&fyne.ShortcutSelectAll{})
	editor.TypedShortcut(&fyne.ShortcutPaste{Clipboard: clipboard})
	w.See("too much to edit here", "Ready to send")
	w.Tap("Send")
	w.See("To " + uitest.South)
	north := w.Node.Desks()[0]
	if sent, err := north.Message(t.Context(), w.Stored(north, desk.Outbound)[0].ID); err != nil || !strings.Contains(sent.Data, `"street":"`+street+`"`) {
		t.Errorf("sent %d bytes without the whole street (%v)", len(sent.Data), err)
	}
}

func TestRecipientIsNeeded(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Tap("New message")
	w.Tap("Send")
	if !slices.Contains(w.Texts(), "Choose a recipient first.") {
		t.Errorf("the window shows %q", w.Texts())
	}
}
