package sequence_test

import (
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/ui/uitest"
)

func TestTheWayOpensFromOutboxInboxAndCase(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	north, south := w.Node.Desks()[0], w.Node.Desks()[1]
	enginetest.Must(t, w.Node.SetEncryption(south.OID(), true))
	enginetest.AwaitState(t, north, w.Send(north, enginetest.Incident(south.OID(), "outward")).ID, desk.Delivered)
	explains := func(key fyne.KeyName, sentence string) {
		t.Helper()
		w.See("The way of: ")
		w.Press(key)
		w.See(sentence)
		w.Tap("Close")
	}
	w.Tap("outward")
	w.See("encrypted end to end")
	uitest.Find(w, func(link *widget.Hyperlink) bool { return link.Text == "Way" }).OnTapped()
	explains(fyne.KeyUp, "sends North Control the status 200")

	w.Menu("Outbox")
	w.Tap("outward")
	w.See("Raw data")
	w.Ctrl(fyne.KeyW)
	explains(fyne.KeyDown, "North Control stores the message “Incident” in its outbox")

	w.Send(south, enginetest.Incident(north.OID(), "inward"))
	w.Menu("Inbox")
	w.Tap("inward")
	w.Tap("Way")
	explains(fyne.KeyDown, "South Control stores the message")
}
