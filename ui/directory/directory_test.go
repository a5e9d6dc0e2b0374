package directory_test

import (
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"leitpult/engine/signature"
	"leitpult/ui/uitest"
)

func TestRegistry(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Tap("Registry")
	w.See("Is not fetching messages", "sends without a signature", string(uitest.ClinicOID), "This desk", "Participants online: 1 of 2")
	w.Press(fyne.KeyDown)
	w.See("Is connected", signature.Fingerprint(w.Node.Desks()[1].PublicKey()), "Incident handover 1.0")
	w.Tap("Write a message")
	w.See("Recipient", uitest.South, "Online", "What happened")
}

func TestSearchingNarrowsTheListAndNeverLeavesAHiddenRecipient(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Tap("Registry")
	w.See(uitest.Clinic)
	search := w.Frame.Canvas().Focused()
	test.Type(search, "incident handover south")
	w.See("Message router (UCRM) · 1.2.3.10", "Is connected", "Write a message")
	w.Gone(uitest.Clinic)
	test.Type(search, "x")
	w.See("Nobody matches")
	w.Menu("Write a message")
	w.See("Nobody matches")
	w.Press(fyne.KeyEscape)
	w.See(uitest.Clinic, uitest.South)
}
