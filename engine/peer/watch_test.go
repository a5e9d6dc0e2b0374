package peer_test

import (
	"errors"
	"net/http"
	"testing"
	"time"

	"leitpult/engine/clock"
	. "leitpult/engine/enginetest"
	"leitpult/engine/peer"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

func TestStoredEntriesTakeMessagesFromTheFirstMomentOfARestart(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		if status := b.node.Info().Status; status != ucri.Normal {
			t.Errorf("with all peers heard the status is %d", status)
		}
		b.stop()
		b.v.goAway()
		b.start()
		b.send(partner, ucri.AckNone, time.Hour)
		if status, listed := b.node.Info().Status, b.listed(partner).Status; status != ucri.Starting || listed != ucri.Unknown {
			t.Errorf("the status is %d and the participant %q", status, listed)
		}
		time.Sleep(peer.StartLimit)
		if status, state := b.node.Info().Status, b.status().State; status != ucri.Normal || state != peer.Unreachable {
			t.Errorf("the status is %d and the peer %s", status, state)
		}
		b.v.answer(nil)
		time.Sleep(clock.LastRetry + clock.FirstRetry)
		if n, listed := len(b.v.got("incident")), b.listed(partner).Status; n != 1 || listed != ucri.Online {
			t.Errorf("%d arrived, and the participant is %q", n, listed)
		}
	})
}

func TestTheRegistryFollowsThePeerEveryFiveMinutes(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.v.set(func() { b.v.entries[2] = entry(neighbour+".7", ucri.KindClient) })
		time.Sleep(6 * time.Minute)
		if syncs := len(b.v.times("/registry")); b.listed(partner2).ID != "" || b.listed(neighbour+".7").ID == "" || syncs != 2 {
			t.Errorf("after %d syncs: %+v", syncs, b.node.Registry())
		}
		b.stop()
		b.v.goAway()
		b.start()
		if b.listed(partner2).ID != "" || b.listed(neighbour+".7").ID == "" {
			t.Errorf("stored: %+v", b.node.Registry())
		}
	})
}

func TestAPeerSpeaksForItsOwnParticipantsOnly(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		const free, claimed ucri.OID = "9.1", "9.2"
		b.others.set(func() { b.others.entries = append(b.others.entries, entry(claimed, ucri.KindClient)) })
		b.node.RetryNow(third)
		time.Sleep(time.Second)
		stolen := []ucri.OID{ours, member, ours + ".9", third, third + ".1", third + ".9", claimed}
		b.v.set(func() {
			for _, oid := range append(stolen, free) {
				impostor := entry(neighbour, ucri.KindUCRM)
				impostor.ID, impostor.OperatorName = oid, "Impostor"
				b.v.entries = append(b.v.entries, impostor)
			}
		})
		b.node.RetryNow(neighbour)
		time.Sleep(time.Second)
		for _, oid := range stolen {
			if b.listed(oid).OperatorName == "Impostor" {
				t.Errorf("the peer took over %s", oid)
			}
			sendErr := b.v.as.Send(t.Context(), Signed(t, oid, member, "x", signature.JCS))
			updateErr := b.v.tell(t, ucri.AvailabilityUpdate{ID: oid, Status: ucri.Offline}.Envelope(neighbour, ours, time.Now()))
			if ucri.CodeOf(sendErr) != ucri.ForbiddenOID || ucri.CodeOf(updateErr) != ucri.ForbiddenOID {
				t.Errorf("as %s: %v; about it: %v", oid, sendErr, updateErr)
			}
		}
		if got, dropped := b.listed(free), b.status().Dropped; got.Kind != ucri.KindClient || len(dropped) != len(stolen) {
			t.Errorf("an OID of nobody's is listed as %+v; dropped: %q", got, dropped)
		}
		fromParticipant := ucri.AvailabilityUpdate{ID: partner2, Status: ucri.Offline}.Envelope(partner, ours, time.Now())
		if err := b.v.tell(t, fromParticipant); ucri.CodeOf(err) != ucri.ForbiddenOID {
			t.Errorf("a participant's transport message gave %v", err)
		}
	})
}

func TestADoubtFetchesTheRegistryOnceMoreAtALimitedRate(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.v.set(func() { b.v.entries[0].Key = entry(third, ucri.KindUCRM).Key })
		update := ucri.AvailabilityUpdate{ID: partner, Status: ucri.Offline}.Envelope(neighbour, ours, time.Now())
		update.Signature, _ = signature.Sign(update, Key(third), signature.JCS)
		Must(t, b.v.as.Send(t.Context(), update))

		stranger := Signed(t, neighbour+".7", member, "x", signature.JCS)
		for range 10 {
			_ = b.v.as.Send(t.Context(), stranger)
		}
		syncs := b.v.times("/registry")
		for i := range syncs[1:] {
			if gap := syncs[i+1].Sub(syncs[i]); gap < 500*time.Millisecond {
				t.Errorf("two syncs %s apart", gap)
			}
		}
		b.v.goAway()
		if err := b.v.as.Send(t.Context(), stranger); ucri.CodeOf(err) != ucri.Internal {
			t.Errorf("without a fresh registry the answer must allow a retry, but is %v", err)
		}
	})
}

func TestAnUpdateOutranksARegistryThatWasAlreadyOnItsWay(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.v.answer(func(_ http.ResponseWriter, r *http.Request, _ *ucri.Envelope) bool {
			if r.URL.Path == ucri.PeerBasePath+"/registry" {
				time.Sleep(5 * time.Second)
			}
			return false
		})
		_, err := b.v.as.Info(t.Context()) // its login makes us sync
		Must(t, err)
		time.Sleep(time.Second)
		Must(t, b.v.tell(t, ucri.AvailabilityUpdate{ID: partner, Status: ucri.Offline}.Envelope(neighbour, ours, time.Now())))
		time.Sleep(10 * time.Second)
		if status, syncs := b.listed(partner).Status, len(b.v.times("/registry")); status != ucri.Offline || syncs != 2 {
			t.Errorf("after %d syncs the participant is %s", syncs, status)
		}
	})
}

func TestOnlyTheNewestUpdateIsSentAfterAnOutage(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.v.goAway()
		for range 3 {
			b.heard()
			time.Sleep(2 * time.Minute)
		}
		b.heard()
		b.v.answer(nil)
		time.Sleep(clock.LastRetry + clock.FirstRetry)
		if all, missed := b.others.got(ucri.AvailabilitySchema), b.v.got(ucri.AvailabilitySchema); len(all) != 7 || len(missed) != 1 {
			t.Fatalf("one peer got %d updates, the one that was away %d", len(all), len(missed))
		}
		e := b.v.got(ucri.AvailabilitySchema)[0]
		if update, _ := ucri.ParseAvailabilityUpdate(e.Payload.Data); update.Status != ucri.Online || update.ID != member || e.Destination != neighbour {
			t.Errorf("it got %s", e.JSON())
		}
	})
}

func TestARequestFromAPeerOrAClickBringsTheRetryForward(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		fromPeer := func() { _, _ = b.v.as.Info(t.Context()) }
		fromPeer()
		for i, nudge := range []func(){fromPeer, func() { b.node.RetryNow(neighbour) }} {
			b.v.goAway()
			b.send(partner, ucri.AckNone, time.Hour)
			time.Sleep(5 * time.Minute)
			b.v.answer(nil)
			nudge()
			time.Sleep(clock.FirstRetry)
			if n, state := len(b.v.got("incident")), b.status().State; n != i+1 || state != peer.Connected {
				t.Errorf("nudge %d: %d arrived, and the peer is %s", i, n, state)
			}
		}
	})
}

func TestAURLThatLeadsToAnotherUCRMIsNamed(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.v.set(func() { b.v.entries = []ucri.Participant{entry("7.7", ucri.KindUCRM)} })
		time.Sleep(6 * time.Minute)
		if s := b.status(); !errors.Is(s.LastError, peer.ErrOtherUCRM) || b.listed("7.7").ID != "" || b.listed(partner).ID == "" {
			t.Errorf("the peer is %s: %v", s.State, s.LastError)
		}
	})
}

func TestMessagesForARemovedPeerFailWithAStatus(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.v.goAway()
		b.send(partner, ucri.AckFailures, time.Hour)
		b.stop()
		b.opts.Settings.Peers = b.opts.Settings.Peers[1:]
		b.start()
		b.wantHeard(ucri.StatusRefused)
		if b.listed(partner).ID != "" {
			t.Error("its participants are still listed")
		}
	})
}

func TestThePeerAPIRefusesWithItsOwnCodesAndRelaysNothing(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		update := func(signer ucri.OID) *ucri.Envelope {
			e := ucri.AvailabilityUpdate{ID: partner, Status: ucri.Offline}.Envelope(neighbour, ours, time.Now())
			if signer != "" {
				e.Signature, _ = signature.Sign(e, Key(signer), signature.JCS)
			}
			return e
		}
		incomplete := Signed(t, partner, member, "x", signature.JCS)
		incomplete.MessageID = ""
		for what, c := range map[string]struct {
			e    *ucri.Envelope
			want ucri.Code
		}{
			"no messageId":         {incomplete, ucri.BadPeerRequest},
			"for another peer":     {Signed(t, partner, third+".1", "x", signature.JCS), ucri.UnknownDestination},
			"an unsigned update":   {update(""), ucri.BadSignature},
			"another key's update": {update(third), ucri.BadSignature},
		} {
			if err := b.v.as.Send(t.Context(), c.e); ucri.CodeOf(err) != c.want {
				t.Errorf("%s: %v, want %d", what, err, c.want)
			}
		}
		if b.listed(partner).Status == ucri.Offline {
			t.Error("a refused update was applied")
		}
		Must(t, b.v.as.Send(t.Context(), update(neighbour)))
		time.Sleep(time.Second)
		if got := b.listed(partner).Status; got != ucri.Offline {
			t.Errorf("after a good update the participant is %s", got)
		}
		for _, e := range b.others.got(update("").Payload.Type.Schema) {
			if passed, _ := ucri.ParseAvailabilityUpdate(e.Payload.Data); passed.ID == partner {
				t.Error("the update was passed on")
			}
		}
	})
}
