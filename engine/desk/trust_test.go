package desk_test

import (
	"crypto/rsa"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/encryption"
	. "leitpult/engine/enginetest"
	"leitpult/engine/registry"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

func signedWith(t *testing.T, e *ucri.Envelope, key *rsa.PrivateKey) *ucri.Envelope {
	var err error
	e.Signature, err = signature.Sign(e, key, signature.JCS)
	Must(t, err)
	return e
}

// A seat's partners are not in its own settings, so their keys are pinned.
func TestAChangedKeyIsAWarningUntilAPersonAcceptsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, true).start()
		oldKey, newKey := Key(outsider), Key(plain)
		oldPrint, newPrint := signature.Fingerprint(&oldKey.PublicKey), signature.Fingerprint(&newKey.PublicKey)
		want := func(key *rsa.PrivateKey, verdict desk.Verdict) {
			t.Helper()
			if got := w.fromOutside(signedWith(t, Signed(t, outsider, north, "x", signature.JCS), key)); got.Verdict != verdict {
				t.Errorf("%s, want %s", got.Verdict, verdict)
			}
		}
		want(oldKey, desk.Verified)
		AddOutsider(t, &w.hub, plain)
		hub := &w.hub.Settings
		hub.Participants[2].PublicKeyFile, hub.Participants = string(plain)+".jwk", hub.Participants[:4]
		w.restart()

		changes := w.console.Pins().Changes()
		if len(changes) != 1 || changes[0].Pinned.Fingerprint != oldPrint || changes[0].Offered.Fingerprint != newPrint {
			t.Fatalf("warnings: %+v", changes)
		}
		want(newKey, desk.NewKey)
		want(oldKey, desk.Verified)
		if err := w.console.Pins().Accept(outsider, oldPrint); !errors.Is(err, registry.ErrNotOffered) {
			t.Errorf("accepting another fingerprint gave %v", err)
		}
		Must(t, w.console.Pins().Accept(outsider, newPrint))
		w.restart()
		want(newKey, desk.Verified)
		want(oldKey, desk.Verified) // still under way at the rotation
		w.stopSeat()                // or the days would be spent polling
		time.Sleep(registry.RetiredFor)
		w.startSeat()
		want(oldKey, desk.Wrong)

		inbox := Inbox(t, w.north)
		if len(w.console.Pins().Changes()) != 0 || inbox[0].Verdict != desk.Verified || inbox[0].KeyFingerprint != oldPrint || inbox[1].Verdict != desk.NewKey {
			t.Errorf("old messages are now %s and %s", inbox[0].Verdict, inbox[1].Verdict)
		}
	})
}

func TestAPartnerCannotStopSigningUnnoticed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, true).start()
		w.hub.Settings.Participants[2] = settings.Participant{OID: outsider, Unsigned: true}
		w.restart()
		unsigned := func() desk.Verdict {
			e := Signed(t, outsider, north, "x", signature.JCS)
			e.Signature = ""
			return w.fromOutside(e).Verdict
		}
		before := unsigned()
		Must(t, w.console.Pins().Accept(outsider, ""))
		if after := unsigned(); before != desk.Missing || after != desk.Unsigned {
			t.Errorf("%s before it was accepted, %s after", before, after)
		}
	})
}

func TestAnEncryptedMessageIsClearOnlyAtItsEnds(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		w.seat.Settings.Encryption.Recipients = []ucri.OID{south, plain}
		w.hub.Settings.Encryption = w.seat.Settings.Encryption
		w.restart()
		o := Incident(south, "Kellerbrand")
		o.MessageID = ucri.NewMessageID()
		Send(t, w.north, o)
		for _, m := range []desk.Message{AwaitState(t, w.north, Send(t, w.north, o).ID, desk.Delivered), AwaitInbox(t, w.south, 1)[0]} {
			if !m.Encrypted || m.Data != o.Data || m.Case == 0 || m.Verdict.Doubtful() || strings.Contains(string(m.Raw), "Kellerbrand") {
				t.Errorf("%+v", m)
			}
		}
		o.MessageID, o.Data = "", "{}"
		if _, err := w.north.Send(t.Context(), o); err == nil {
			t.Error("invalid data was encrypted and sent")
		}
		if _, err := w.north.Send(t.Context(), Incident(plain, "x")); !errors.Is(err, desk.ErrNoKeyToEncrypt) {
			t.Errorf("without a key: %v", err)
		}
		if Send(t, w.north, Incident(outsider, "x")).Encrypted {
			t.Error("encryption is on for a partner that the settings do not name")
		}
	})
}

func TestWhatIsWrongInsideAnEncryptedMessageIsShown(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		for want, c := range map[desk.Verdict]struct {
			data string
			to   ucri.OID
		}{desk.InvalidContent: {`{"issue":"x"}`, north}, desk.Undecryptable: {Incident(north, "x").Data, south}} {
			e := Signed(t, outsider, north, "x", signature.JCS)
			var err error
			e.Payload.ContentType = ucri.ContentJOSE
			e.Payload.Data, err = encryption.Encrypt(c.data, &Key(c.to).PublicKey)
			Must(t, err)
			if got := w.fromOutside(signedWith(t, e, Key(outsider))); got.Verdict != want || (got.Data == c.data) != (c.to == north) {
				t.Errorf("%s with %q, want %s", got.Verdict, got.Data, want)
			}
		}
		wantAlarms(t, w.north, desk.AlarmDoubtful, desk.AlarmDoubtful)
	})
}
