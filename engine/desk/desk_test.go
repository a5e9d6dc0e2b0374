package desk_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/apps"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

func TestAnIncidentArrivesVerifiedAndIsReportedDelivered(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		o := Incident(south, "Öl <auf> Fahrbahn")
		sent := AwaitState(t, w.north, Send(t, w.north, o).ID, desk.Delivered)
		if sent.StatusCode != ucri.StatusDelivered || sent.SettledAt.IsZero() || sent.Envelope.Ack != ucri.AckAll {
			t.Errorf("sent: %+v", sent)
		}
		got := AwaitInbox(t, w.south, 1)[0]
		if got.Verdict != desk.Verified || got.Form != signature.JCS || got.Data != o.Data || got.MessageID != sent.MessageID ||
			got.KeyFingerprint != signature.Fingerprint(w.north.PublicKey()) {
			t.Errorf("received: %+v", got)
		}
		if got.PartnerName != "Leitstelle Nord" || got.Subject != "Öl <auf> Fahrbahn · Beispielweg" {
			t.Errorf("listed as %q, %q", got.PartnerName, got.Subject)
		}
		if n := len(Inbox(t, w.north)); n != 0 {
			t.Errorf("the status stands in the sender's inbox as %d messages", n)
		}
	})
}

func TestUnreadCountsUntilAMessageIsOpened(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		Send(t, w.north, Incident(south, "one"))
		Send(t, w.north, Incident(south, "two"))
		inbox := AwaitInbox(t, w.south, 2)
		Must(t, w.north.MarkRead(t.Context(), inbox[1].ID)) // another desk's message
		Must(t, w.south.MarkRead(t.Context(), inbox[0].ID))
		unread, err := w.south.List(t.Context(), desk.Query{Direction: desk.Inbound, Unread: true})
		count, countErr := w.south.Unread(t.Context())
		Must(t, errors.Join(err, countErr))
		if count != 1 || len(unread) != 1 || unread[0].ID != inbox[1].ID {
			t.Errorf("%d unread: %+v", count, unread)
		}
		if _, err := w.north.Message(t.Context(), inbox[0].ID); !errors.Is(err, desk.ErrNotFound) {
			t.Errorf("one desk reads another's message: %v", err)
		}
	})
}

func TestWhatTheUCRMWouldRefuseIsRefusedAtOnce(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		for code, change := range map[ucri.Code]func(*desk.Outgoing){
			ucri.UnknownDestination: func(o *desk.Outgoing) { o.To = "1.2.3.99" },
			ucri.BadClientRequest:   func(o *desk.Outgoing) { o.Timeout = time.Second },
			ucri.UnknownApp:         func(o *desk.Outgoing) { o.Type.App = "weather" },
			ucri.AppNotTaken:        func(o *desk.Outgoing) { o.Type.App = "patient_transfer" },
			ucri.TransportForbidden: func(o *desk.Outgoing) { o.Type.App = ucri.TransportApp },
		} {
			o := Incident(outsider, "x")
			change(&o)
			if _, err := w.north.Send(t.Context(), o); ucri.CodeOf(err) != code {
				t.Errorf("want %d, got %v", code, err)
			}
		}
		o := Incident(outsider, "x")
		o.Data = strings.Replace(o.Data, "street", "town", 1)
		_, err := w.north.Send(t.Context(), o)
		if faults, _ := errors.AsType[apps.Faults](err); len(faults) != 2 {
			t.Errorf("want a missing and an unknown field, got %v", err)
		}
		if outbox, _ := w.north.List(t.Context(), desk.Query{Direction: desk.Outbound}); len(outbox) != 0 {
			t.Errorf("the outbox has %+v", outbox)
		}
	})
}

func TestOneMessageIDIsSentOnce(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		o := Incident(outsider, "x")
		o.MessageID = ucri.NewMessageID()
		if first, second := Send(t, w.north, o), Send(t, w.north, o); first.ID != second.ID {
			t.Errorf("stored as %d and %d", first.ID, second.ID)
		}
		o.Data = Incident(outsider, "y").Data
		if _, err := w.north.Send(t.Context(), o); ucri.CodeOf(err) != ucri.BadClientRequest {
			t.Errorf("other content under the id gave %v", err)
		}
		if n := len(w.drainOutsider()); n != 1 {
			t.Errorf("%d arrived", n)
		}
	})
}

func TestATimeoutIsShownAndSendingAgainKeepsTheID(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		o := Incident(outsider, "x")
		o.Timeout = 20 * time.Second
		sent := AwaitState(t, w.north, Send(t, w.north, o).ID, desk.Waiting)
		Must(t, w.north.SendAgain(t.Context(), sent.ID)) // nothing to do yet
		late := AwaitState(t, w.north, sent.ID, desk.TimedOut)
		if late.StatusCode != ucri.StatusTimedOut || late.SettledAt.Sub(sent.At) != o.Timeout {
			t.Errorf("status %d after %s", late.StatusCode, late.SettledAt.Sub(sent.At))
		}
		Must(t, w.north.SendAgain(t.Context(), sent.ID))
		if got := w.drainOutsider(); len(got) != 1 || got[0].MessageID != sent.MessageID {
			t.Fatalf("arrived: %+v", got)
		}
		AwaitState(t, w.north, sent.ID, desk.Delivered)
	})
}

func TestWithoutAReportOfDeliveryAMessageIsOnlySent(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		for i, ack := range []ucri.Ack{ucri.AckNone, ucri.AckFailures} {
			o := Incident(south, "x")
			o.Ack, o.Timeout = ack, time.Minute
			id := Send(t, w.north, o).ID
			AwaitInbox(t, w.south, i+1)
			time.Sleep(10 * time.Minute)
			AwaitState(t, w.north, id, desk.Sent)
		}
	})
}

func TestEachSignatureGetsItsVerdictAndNoMessageIsHidden(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		check := func(what string, e *ucri.Envelope, want desk.Verdict) desk.Message {
			got := w.fromOutside(e)
			if got.Verdict != want || got.Data != e.Payload.Data {
				t.Errorf("%s: %s, want %s", what, got.Verdict, want)
			}
			return got
		}
		for _, form := range signature.Forms() {
			if got := check(string(form), Signed(t, outsider, north, "x", form), desk.Verified); got.Form != form {
				t.Errorf("%s was taken for %s", form, got.Form)
			}
		}
		e := Signed(t, outsider, north, "original", signature.JCS)
		check("original", e, desk.Verified)
		e.MessageID = ucri.NewMessageID()
		check("under a new id", e, desk.Replay)
		e.MessageID, e.Payload.Data = ucri.NewMessageID(), strings.Replace(e.Payload.Data, "original", "altered", 1)
		check("altered", e, desk.Wrong)
		e.MessageID = ucri.NewMessageID()
		e.Signature, _ = signature.Sign(e, Key(south), signature.JCS)
		check("another's key", e, desk.Wrong)
		e.MessageID, e.Signature = ucri.NewMessageID(), ""
		check("no signature", e, desk.Missing)
		e.MessageID, e.Source = ucri.NewMessageID(), plain
		check("declared", e, desk.Unsigned)
	})
}

func TestTheDeskSignsInTheFormThatAPartnerUses(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		w.fromOutside(Signed(t, outsider, north, "x", signature.JCSQuoted))
		w.restart()
		Send(t, w.north, Incident(outsider, "answer"))
		if form, err := signature.Verify(w.drainOutsider()[0], w.north.PublicKey()); form != signature.JCSQuoted {
			t.Errorf("signed as %q (%v)", form, err)
		}
	})
}

func TestOrderAndStatusesOutlastARestart(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		var sent []desk.Message
		for i := range 30 {
			sent = append(sent, Send(t, w.north, Incident(outsider, fmt.Sprint(i))))
		}
		w.restart()
		got := w.drainOutsider()
		if len(got) != len(sent) {
			t.Fatalf("%d of %d arrived", len(got), len(sent))
		}
		for i, m := range sent {
			if got[i].MessageID != m.MessageID {
				t.Errorf("place %d has another message", i)
			}
			AwaitState(t, w.north, m.ID, desk.Delivered)
		}
	})
}

func TestTheRegistryShowsWhoIsOnline(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		AwaitStatus(t, w.north, south, ucri.Online)
		AwaitStatus(t, w.north, outsider, ucri.Offline)
		w.drainOutsider()
		AwaitStatus(t, w.north, outsider, ucri.Online)
		time.Sleep(time.Minute)
		AwaitStatus(t, w.north, outsider, ucri.Offline)
	})
}

func TestASeatQueuesWhileItsUCRMIsAwayAndReconnects(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, true).start()
		w.stopHub()
		patient, hasty := Send(t, w.north, Incident(south, "patient")), Incident(south, "hasty")
		hasty.Timeout = time.Minute
		if m := AwaitState(t, w.north, Send(t, w.north, hasty).ID, desk.TimedOut); !m.AcceptedAt.IsZero() {
			t.Error("a message that never left counts as accepted")
		}
		if link := w.north.Link(); link.Up || link.Err == nil {
			t.Errorf("the link is %+v", link)
		}
		AwaitStatus(t, w.north, south, ucri.Unknown)
		w.stopSeat()
		w.startSeat()
		AwaitState(t, w.north, patient.ID, desk.Queued)
		w.startHub()
		AwaitState(t, w.north, patient.ID, desk.Delivered)
		AwaitInbox(t, w.south, 1)
		AwaitStatus(t, w.north, south, ucri.Online)
	})
}

func TestOnUnknownDestinationASeatWaitsWhileItsUCRMIsStarting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, true)
		AddPeer(t, &w.hub, "1.2.3.20", "http://127.0.0.1:8002"+ucri.PeerBasePath, "") // nobody answers there
		w.start()
		far := Send(t, w.north, Incident("1.2.3.20.1", "x"))
		near := AwaitState(t, w.north, Send(t, w.north, Incident(south, "x")).ID, desk.Delivered)
		if near.SettledAt.Sub(far.At) > time.Second {
			t.Error("one recipient held up another")
		}
		refused := AwaitState(t, w.north, far.ID, desk.Refused)
		if waited := refused.SettledAt.Sub(far.At); refused.Cause.Code != ucri.UnknownDestination || waited < 30*time.Second {
			t.Errorf("refused after %s with %v", waited, refused.Cause)
		}
	})
}

func TestParticipantsOfOneCentreAreToldApartByName(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, false)
		w.hub.Settings.Participants[2].SystemName = "ELS"
		w.start()
		for oid, want := range map[ucri.OID]string{
			south: "Leitstelle Süd", outsider: "Leitstelle Beispielkreis (ELS)", plain: "Leitstelle Beispielkreis (Leitpult)",
		} {
			if p, _ := w.north.Lookup(oid); p.Name() != want {
				t.Errorf("%s is called %q, want %q", oid, p.Name(), want)
			}
		}
	})
}
