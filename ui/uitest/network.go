package uitest

import (
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// The participants of Network, by name.
const (
	North  = "North Control"
	South  = "South Control"
	Clinic = "Clinic"
)

// ClinicOID is an outside system that takes text notes only, and never fetches them.
const ClinicOID ucri.OID = "1.2.3.10.3"

// Network is two desks, North and South, and the Clinic.
func Network() settings.Settings {
	s := enginetest.TwoDesks()
	s.Participants[0].OperatorName, s.Participants[1].OperatorName = North, South
	s.Participants = append(s.Participants, settings.Participant{
		OID: ClinicOID, Unsigned: true, Apps: []string{"notification_text/1.0"}, Contact: settings.Contact{OperatorName: Clinic},
	})
	return s
}

// Incident returns the example of an incident for a recipient.
func (w *Window) Incident(to ucri.OID) desk.Outgoing {
	w.t.Helper()
	return w.Example(to, ucri.MessageType{App: "incident_transfer", Version: "1.0", Schema: "incident"})
}

// Example returns the example of a message type for a recipient.
func (w *Window) Example(to ucri.OID, t ucri.MessageType) desk.Outgoing {
	w.t.Helper()
	schema, err := w.Node.Apps().Lookup(t)
	if err != nil {
		w.t.Fatal(err)
	}
	return desk.Outgoing{To: to, Type: t, Data: string(schema.Example(time.Now()))}
}

// Send sends from a desk without the window.
func (w *Window) Send(from *desk.Desk, o desk.Outgoing) desk.Message {
	w.t.Helper()
	sent, err := from.Send(w.t.Context(), o)
	if err != nil {
		w.t.Fatal(err)
	}
	return sent
}

// Stored returns what a desk holds in one direction, newest first.
func (w *Window) Stored(at *desk.Desk, direction desk.Direction) []desk.Summary {
	w.t.Helper()
	stored, err := at.List(w.t.Context(), desk.Query{Direction: direction, Limit: 1000})
	if err != nil {
		w.t.Fatal(err)
	}
	return stored
}
