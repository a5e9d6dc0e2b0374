package enginetest

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

// Incident returns a small valid incident with a fresh id. The issue must need no escaping in JSON.
func Incident(to ucri.OID, issue string) desk.Outgoing {
	return desk.Outgoing{
		To: to, Type: ucri.MessageType{App: "incident_transfer", Version: "1.0", Schema: "incident"},
		Data: fmt.Sprintf(`{"sharedIncidentId":"%s","sentByDispatcherAt":"2026-03-14T09:26:53+01:00","issue":"%s",`+
			`"missionLocation":{"address":{"street":"Beispielweg"}}}`, uuid.NewString(), issue),
	}
}

// Send has a desk send a message that it must accept.
func Send(t testing.TB, from *desk.Desk, o desk.Outgoing) desk.Message {
	t.Helper()
	m, err := from.Send(t.Context(), o)
	Must(t, err)
	return m
}

// AwaitState returns a sent message once it is in the given state.
func AwaitState(t testing.TB, d *desk.Desk, id desk.ID, want desk.State) desk.Message {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	m, err := d.Await(ctx, id, func(m desk.Message) bool { return m.State == want })
	if err != nil {
		t.Fatalf("the message is %s (%v), want %s: %v", m.State, m.Cause, want, err)
	}
	return m
}

// Inbox returns a desk's received messages, oldest first.
func Inbox(t testing.TB, d *desk.Desk) []desk.Message {
	t.Helper()
	page, err := d.List(t.Context(), desk.Query{Direction: desk.Inbound, Limit: 100_000})
	Must(t, err)
	messages := make([]desk.Message, len(page))
	for i, summary := range page {
		messages[len(page)-1-i], err = d.Message(t.Context(), summary.ID)
		Must(t, err)
	}
	return messages
}

// AwaitInbox returns a desk's received messages once there are that many.
func AwaitInbox(t testing.TB, d *desk.Desk, count int) (messages []desk.Message) {
	t.Helper()
	Eventually(t, fmt.Sprintf("%d messages for %s", count, d.OID()), func() bool {
		messages = Inbox(t, d)
		return len(messages) >= count
	})
	if len(messages) != count {
		t.Fatalf("%s has %d messages, want %d", d.OID(), len(messages), count)
	}
	return messages
}

// AwaitStatus waits until a desk's registry gives a participant this status.
func AwaitStatus(t testing.TB, d *desk.Desk, oid ucri.OID, want ucri.Availability) {
	t.Helper()
	Eventually(t, fmt.Sprintf("%s sees %s %s", d.OID(), oid, want), func() bool {
		p, _ := d.Lookup(oid)
		return p.Status == want
	})
}
