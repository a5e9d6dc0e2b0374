package router_test

import (
	"testing"
	"time"

	"leitpult/engine/enginetest"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

func TestTheSenderIsToldWhatItsAckAsksForAndOnlyOnce(t *testing.T) {
	type told = map[ucri.Ack][]ucri.StatusCode
	for name, event := range map[string]struct {
		to     ucri.OID
		happen func(*rig)
		told   told
	}{
		"the recipient commits": {south, func(r *rig) { r.drain(south) }, told{"ALL": {200}}},
		"the peer refuses":      {faraway, (*rig).refuseAtPeer, told{"NACK": {502}, "ALL": {502}}},
		"the timeout passes":    {south, func(*rig) { pass(time.Minute) }, told{"NACK": {504}, "ALL": {504}}},
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(r *rig) {
				for _, ack := range []ucri.Ack{ucri.AckNone, ucri.AckFailures, ucri.AckAll} {
					e := r.send(incident(event.to, ack))
					r.wantStatuses(e)
					event.happen(r)
					r.wantStatuses(e, event.told[ack]...)
					pass(2 * time.Minute)
					r.wantStatuses(e)
					r.wantQueue(south)
				}
			})
		})
	}
}

func TestARefusalCarriesThePeersErrorAsItsCause(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(faraway, ucri.AckFailures))
		r.refuseAtPeer()
		if cause := r.wantStatuses(e, 502).Cause; cause == nil || cause.Code != 466 || cause.Message != "no longer" {
			r.Errorf("the cause is %v", cause)
		}
	})
}

// wantStatusForm delivers a message of north's, signed in one form or not at all, and verifies its status.
func (r *rig) wantStatusForm(signed, want signature.Form) {
	r.Helper()
	e := incident(south, ucri.AckAll)
	var err error
	if signed != "" {
		e.Signature, err = signature.Sign(e, enginetest.Key(north), signed)
		r.must(err)
	}
	r.send(e)
	r.drain(south)
	status := r.drain(north)[0]
	if got, err := signature.Verify(status, &enginetest.Key(self).PublicKey); err != nil || got != want {
		r.Fatalf("the status verifies as %q (%v), want %s", got, err, want)
	}
	known, _ := catalogue()
	schema, err := known.Lookup(status.Payload.Type)
	r.must(err)
	r.must(schema.Validate([]byte(status.Payload.Data)))
	if status.Source != self || status.Ack != ucri.AckNone || status.Timeout != ucri.MaxTimeout {
		r.Fatalf("the status is %s", status.JSON())
	}
}

func TestAStatusIsSignedInTheFormConfiguredElseLastUsedElseJCS(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.wantStatusForm("", signature.JCS)
		for _, form := range signature.Forms() {
			r.wantStatusForm(form, form)
			r.restartAfter(0)
			r.wantStatusForm("", form)
		}
		r.forms.Configure(map[ucri.OID]signature.Form{north: signature.JCSQuoted})
		r.wantStatusForm(signature.JCS, signature.JCSQuoted)
	})
}

func TestAMessageExpiresExactlyItsTimeoutAfterItWasAcceptedWhateverItsSentDate(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.send(incident(east, ucri.AckNone)) // so that the timer already sleeps for a later one
		pass(time.Second)
		e := incident(south, ucri.AckFailures)
		e.Timeout, e.SentDate = 10*time.Second, "1990-01-01T00:00:00Z"
		r.send(e)
		start := time.Now()
		if r.poll(1, ucri.MaxDelay, north); time.Since(start) != 10*time.Second {
			r.Errorf("the sender heard after %v", time.Since(start))
		}
		r.wantStatuses(e, 504)
		r.wantQueue(south)
		r.wantQueue(east, 1)
	})
}

func TestACommitAfterTheTimeoutBringsNoSecondStatus(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		r.wantQueue(south, 1)
		pass(time.Minute)
		r.commit(south, 1)
		r.wantStatuses(e, 504)
	})
}

func TestATimeoutRunsOnThroughARestart(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		r.restartAfter(45 * time.Second)
		pass(15*time.Second - time.Millisecond)
		r.wantStatuses(e)
		pass(time.Millisecond)
		r.wantStatuses(e, 504)

		e = r.send(incident(south, ucri.AckAll))
		r.restartAfter(time.Hour)
		r.restartAfter(0) // the status is on disk too
		r.wantStatuses(e, 504)
	})
}

func TestAMessagePastItsTimeIsNotHandedOutBeforeTheTimerHasRun(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		r.stop()
		pass(time.Minute)
		r.open()
		r.send(incident(south, ucri.AckNone))
		r.wantQueue(south, 2)
		r.commit(south, 2)
		r.wantStatuses(e, 504)
	})
}

func TestAnUnreadStatusExpiresWithoutCausingAnother(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.send(incident(south, ucri.AckAll))
		r.drain(south)
		r.restartAfter(24*time.Hour - time.Second)
		r.wantQueue(north, 1)
		pass(time.Second)
		if lanes, err := r.db.Lanes(); err != nil || len(lanes) != 0 {
			r.Errorf("something waits in %v (%v)", lanes, err)
		}
	})
}

func TestMessagesForARemovedParticipantOrPeerAreRefusedAndOthersStay(t *testing.T) {
	inBubble(t, func(r *rig) {
		local, far := r.send(incident(south, ucri.AckAll)), r.send(incident(faraway, ucri.AckAll))
		r.send(incident(east, ucri.AckAll))
		r.locals = []ucri.OID{north, east}
		r.restartAfter(0)
		r.must(r.router.FailOrphans())
		if cause := r.wantStatuses(local, 502).Cause; cause == nil || cause.Code != 470 {
			r.Errorf("the cause is %v", cause)
		}
		r.peers = nil
		r.restartAfter(0)
		r.must(r.router.FailOrphans())
		r.wantStatuses(far, 502)
		r.wantQueue(east, 1)
	})
}

func TestACommitThatCannotBeStoredIs491AndLosesNothing(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		r.wantQueue(south, 1)
		repair := r.breakStore()
		r.wantCode(r.session.Commit(r.Context(), ucri.Commit{Destination: south, SequenceID: 1}), 491)
		r.wantQueue(south, 1)
		r.wantStatuses(e)
		repair()
		r.commit(south, 1)
		r.wantStatuses(e, 200)
	})
}

func TestATimeoutThatCannotBeStoredIsReportedOnceTheStoreWorks(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		repair := r.breakStore()
		pass(65 * time.Second)
		r.wantStatuses(e)
		repair()
		pass(time.Second)
		r.wantStatuses(e, 504)
	})
}
