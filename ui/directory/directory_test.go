package directory_test

import (
	"testing"

	"fyne.io/fyne/v2"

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
	w.See(uitest.South+" · Online", "This is an invented example")
}
