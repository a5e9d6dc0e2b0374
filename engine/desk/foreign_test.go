package desk_test

import (
	"context"
	"crypto/rsa"
	"errors"
	"log/slog"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/apps"
	"leitpult/engine/clock"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/notify"
	"leitpult/engine/registry"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// foreignUCRM is another vendor's, which checks nothing, never holds a poll, and hands out whatever a test gives it.
type foreignUCRM struct {
	mu       sync.Mutex
	items    []ucri.Item
	sequence int64
	polls    int
	send     func(*ucri.Envelope) error
	commit   func() error
}

func (u *foreignUCRM) handOut(envelope []byte) {
	u.mu.Lock()
	u.sequence++
	u.items = append(u.items, ucri.Item{Destination: north, SequenceID: u.sequence, JSON: envelope})
	u.mu.Unlock()
	time.Sleep(time.Second)
}

func (u *foreignUCRM) Send(_ context.Context, e *ucri.Envelope) error {
	if u.send != nil {
		return u.send(e)
	}
	return nil
}

func (u *foreignUCRM) Receive(context.Context, ucri.ReceiveRequest) ([]ucri.Item, error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.polls++
	return slices.Clone(u.items), nil
}

func (u *foreignUCRM) Commit(_ context.Context, c ucri.Commit) error {
	if u.commit != nil {
		if err := u.commit(); err != nil {
			return err
		}
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.items = slices.DeleteFunc(u.items, func(item ucri.Item) bool { return item.SequenceID <= c.SequenceID })
	return nil
}

func (*foreignUCRM) Registry(context.Context) (all []ucri.Participant, _ error) {
	for _, oid := range []ucri.OID{hubOID, north, outsider} {
		all = append(all, ucri.Participant{
			ID: oid, Key: signature.PublicJWK(&Key(oid).PublicKey), Apps: []ucri.SupportedApp{{ID: "incident_transfer", Version: "1.0"}},
		})
	}
	return all, nil
}

func (*foreignUCRM) Info(context.Context) (ucri.Info, error) { return ucri.Info{}, nil }

// deskAt runs the north desk at u.
func deskAt(t *testing.T, u *foreignUCRM) *desk.Desk {
	db, err := store.Open(filepath.Join(t.TempDir(), store.FileName))
	Must(t, err)
	log := slog.New(slog.DiscardHandler)
	forms, err := registry.NewForms(db, log, func(ucri.OID) ucri.OID { return "" })
	Must(t, err)
	catalogue, err := apps.Load("")
	Must(t, err)
	pins, err := registry.NewPins(db, clock.System{}, new(notify.Hub))
	Must(t, err)
	d := desk.New(desk.Config{
		Pins: pins, Vouched: func(ucri.OID) bool { return false },
		OID: north, UCRM: u, Store: db, Forms: forms, Clock: clock.System{}, Log: log, Changes: new(notify.Hub),
		Apps: func() *apps.Catalogue { return catalogue }, Key: func() *rsa.PrivateKey { return Key(north) },
	})
	var running sync.WaitGroup
	running.Go(func() { d.Run(t.Context()) })
	t.Cleanup(func() { running.Wait(); Must(t, db.Close()) })
	synctest.Wait()
	return d
}

func statusFor(t *testing.T, m desk.Message, code ucri.StatusCode, cause *ucri.Error, key *rsa.PrivateKey) []byte {
	e := ucri.DeliveryStatus{RefMessageID: m.MessageID, Destination: m.Partner, Code: code, Cause: cause}.Envelope(hubOID, north, time.Now())
	var err error
	e.Signature, err = signature.Sign(e, key, signature.JCS)
	Must(t, err)
	return e.JSON()
}

func TestAMessageIsStoredBeforeItsCommitAndOnceHoweverOftenItComes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		u, commits := new(foreignUCRM), 0
		d := deskAt(t, u)
		u.commit = func() error {
			if len(Inbox(t, d)) == 0 {
				t.Error("committed before it was stored")
			}
			if commits++; commits < 3 {
				return errors.New("the line broke")
			}
			return nil
		}
		e := Signed(t, outsider, north, "x", signature.JCS)
		u.handOut(e.JSON())
		time.Sleep(time.Minute)
		u.handOut(e.JSON())
		AwaitInbox(t, d, 1)

		other := Signed(t, outsider, north, "y", signature.JCS)
		other.MessageID = e.MessageID
		u.handOut(other.JSON())
		AwaitInbox(t, d, 2)
	})
}

func TestOddItemsAreShownAndHoldUpNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		u := new(foreignUCRM)
		d := deskAt(t, u)
		u.handOut([]byte(`{"source":17}`))
		u.handOut(Signed(t, "1.2.3.99", north, "stranger", signature.JCS).JSON())
		u.handOut(Signed(t, outsider, south, "meant for another", signature.JCS).JSON())
		u.handOut(ucri.AvailabilityUpdate{ID: outsider, Status: ucri.Online}.Envelope(hubOID, north, time.Now()).JSON())
		u.handOut(Signed(t, outsider, north, "good", signature.JCS).JSON())
		for i, m := range AwaitInbox(t, d, 4) {
			if want := []desk.Verdict{desk.Unreadable, desk.NoKey, desk.Wrong, desk.Verified}[i]; m.Verdict != want || len(m.Raw) == 0 {
				t.Errorf("item %d is %s, want %s", i, m.Verdict, want)
			}
		}
		u.mu.Lock()
		defer u.mu.Unlock()
		if len(u.items) != 0 || u.polls > 40 {
			t.Errorf("%d items are left after %d polls", len(u.items), u.polls)
		}
	})
}

func TestOnlyAGoodAndNewStatusChangesTheOutbox(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		u := new(foreignUCRM)
		d := deskAt(t, u)
		m := Send(t, d, Incident(outsider, "x"))
		u.handOut(statusFor(t, m, ucri.StatusDelivered, nil, Key(outsider)))
		AwaitState(t, d, m.ID, desk.Waiting)
		if forged := AwaitInbox(t, d, 1)[0]; forged.Verdict != desk.Wrong {
			t.Errorf("the forged status is %s", forged.Verdict)
		}

		refusal := statusFor(t, m, ucri.StatusRefused, &ucri.Error{Code: ucri.AppNotTaken, Reason: "withdrawn"}, Key(hubOID))
		u.handOut(refusal)
		if got := AwaitState(t, d, m.ID, desk.Refused); got.StatusCode != ucri.StatusRefused || got.Cause.Reason != "withdrawn" {
			t.Errorf("refused as %+v", got)
		}
		Must(t, d.SendAgain(t.Context(), m.ID))
		u.handOut(refusal)
		AwaitState(t, d, m.ID, desk.Waiting)

		u.handOut(statusFor(t, m, ucri.StatusDelivered, nil, Key(hubOID)))
		u.handOut(statusFor(t, m, ucri.StatusTimedOut, nil, Key(hubOID)))
		AwaitState(t, d, m.ID, desk.Delivered)
	})
}

func TestAMessageThatTheUCRMLostTimesOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := deskAt(t, new(foreignUCRM))
		o := Incident(outsider, "x")
		o.Timeout = time.Minute
		if m := AwaitState(t, d, Send(t, d, o).ID, desk.TimedOut); m.StatusCode != 0 || m.SettledAt.Sub(m.At) < o.Timeout {
			t.Errorf("timed out as %+v", m)
		}
	})
}

func TestARefusedSignatureIsTriedInEachOtherFormOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var tried []signature.Form
		taken := signature.JCSQuoted
		u := &foreignUCRM{send: func(e *ucri.Envelope) error {
			form, _ := signature.Verify(e, &Key(north).PublicKey)
			if tried = append(tried, form); form != taken {
				return ucri.Errorf(ucri.BadSignature, "no")
			}
			return nil
		}}
		d := deskAt(t, u)
		m := AwaitState(t, d, Send(t, d, Incident(outsider, "x")).ID, desk.Waiting)
		u.handOut(statusFor(t, m, ucri.StatusDelivered, nil, Key(hubOID)))
		taken = ""
		AwaitState(t, d, Send(t, d, Incident(outsider, "y")).ID, desk.Refused)
		want := []signature.Form{signature.JCS, signature.JCSQuoted, signature.JCSQuoted, signature.JCS, signature.JCSRaw}
		if !slices.Equal(tried, want) {
			t.Errorf("tried %v, want %v", tried, want)
		}
	})
}

func TestAFormLearntMeanwhileIsStillTried(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		u := new(foreignUCRM)
		d := deskAt(t, u)
		m := Send(t, d, Incident(outsider, "x"))
		u.handOut(Signed(t, outsider, north, "x", signature.JCSQuoted).JSON())
		u.handOut(statusFor(t, m, ucri.StatusRefused, ucri.Errorf(ucri.BadSignature, "no"), Key(hubOID)))
		if again := AwaitState(t, d, m.ID, desk.Waiting); again.Form != signature.JCSQuoted {
			t.Errorf("it was signed anew as %s", again.Form)
		}
	})
}

func TestAWellSignedCopyIsNoDuplicateOfADoubtfulOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		u := new(foreignUCRM)
		d := deskAt(t, u)
		good := Signed(t, outsider, north, "x", signature.JCS)
		stripped := *good
		stripped.Signature = ""
		for _, e := range []*ucri.Envelope{&stripped, &stripped, good, good, &stripped} {
			u.handOut(e.JSON())
		}
		if inbox := AwaitInbox(t, d, 2); inbox[0].Verdict != desk.Missing || inbox[1].Verdict != desk.Verified {
			t.Errorf("verdicts: %s, %s", inbox[0].Verdict, inbox[1].Verdict)
		}
	})
}
