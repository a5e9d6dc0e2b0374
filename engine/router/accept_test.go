package router_test

import (
	"strings"
	"testing"
	"time"

	"leitpult/engine/ucri"
)

func TestSendingAWaitingMessageAgainLeavesItQueuedOnce(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		r.restartAfter(0)
		shouted := *r.send(e)
		shouted.MessageID = ucri.MessageID(strings.ToUpper(string(e.MessageID)))
		r.send(&shouted)
		r.wantQueue(south, 1)
		r.drain(south)
		r.wantStatuses(e, 200)
	})
}

func TestSendingACommittedMessageAgainNeitherDeliversNorReportsItAgain(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		r.drain(south)
		r.wantStatuses(e, 200)
		r.send(e)
		r.wantQueue(south)
		pass(time.Minute)
		r.wantStatuses(e)
	})
}

func TestSendingACommittedMessageAgainReportsItToASenderThatDoesNotKnow(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckNone))
		r.drain(south)
		e.Ack = ucri.AckAll
		r.send(r.send(e))
		r.wantQueue(south)
		r.wantStatuses(e, 200)
	})
}

func TestSendingAnExpiredMessageAgainIsANewAttemptWithItsOwnStatus(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		pass(time.Minute)
		r.send(e)
		pass(59 * time.Second)
		r.wantQueue(south, 2)
		r.drain(south)
		r.wantStatuses(e, 504, 200)
	})
}

func TestAMessagePastItsTimeCountsAsExpiredBeforeTheTimerHasRun(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		r.stop()
		pass(time.Minute)
		r.open()
		r.send(e)
		r.wantQueue(south, 2)
		r.drain(south)
		r.wantStatuses(e, 504, 200)
	})
}

func TestSendingARefusedMessageAgainIsANewAttemptWithItsOwnStatus(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(faraway, ucri.AckAll))
		r.refuseAtPeer()
		r.send(e)
		if waiting := r.outbound(); len(waiting) != 1 {
			r.Fatalf("%d messages wait for the peer", len(waiting))
		}
		pass(time.Minute)
		r.wantStatuses(e, 502, 504)
	})
}

func (r *rig) wantIDTaken(e *ucri.Envelope) {
	r.Helper()
	elsewhere, reworded := *e, *e
	elsewhere.Destination = east
	reworded.Payload.Data += " "
	r.wantCode(r.session.Send(r.Context(), &elsewhere), 460)
	r.wantCode(r.session.Send(r.Context(), &reworded), 460)
}

func TestAnIDCannotBeUsedForAnotherDestinationOrPayload(t *testing.T) {
	inBubble(t, func(r *rig) {
		committed := r.send(incident(south, ucri.AckNone))
		r.drain(south)
		expired := r.send(incident(south, ucri.AckNone))
		pass(time.Minute)
		waiting := r.send(incident(south, ucri.AckNone))
		for _, e := range []*ucri.Envelope{committed, expired, waiting} {
			r.wantIDTaken(e)
		}
		r.wantQueue(south, 3)
		r.wantQueue(east)
	})
}

func TestTheSameIDFromAnotherSourceIsAnotherMessage(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckNone))
		e.Source = east
		r.send(e)
		r.wantQueue(south, 1, 2)
	})
}

func TestAFullQueueIs491UntilThereIsRoom(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.maxWaiting = 2
		first := r.send(incident(south, ucri.AckNone))
		r.send(incident(south, ucri.AckNone))
		r.restartAfter(0)
		third := incident(south, ucri.AckNone)
		r.wantCode(r.session.Send(r.Context(), third), 491)
		r.send(first) // it needs no room
		r.send(incident(east, ucri.AckNone))
		r.wantQueue(south, 1, 2)
		r.commit(south, 1)
		r.send(third)
		r.wantQueue(south, 2, 3)
	})
}

func TestANewAttemptThatFindsTheQueueFullLeavesTheEarlierOneRemembered(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.maxWaiting = 1
		expired := r.send(incident(south, ucri.AckNone))
		r.restartAfter(time.Minute)
		r.send(incident(south, ucri.AckNone))
		r.wantCode(r.session.Send(r.Context(), expired), 491)
		r.wantIDTaken(expired)
	})
}

func TestASendThatCannotBeStoredIs491AndLeavesNoTrace(t *testing.T) {
	inBubble(t, func(r *rig) {
		e, repair := incident(south, ucri.AckAll), r.breakStore()
		r.wantCode(r.session.Send(r.Context(), e), 491)
		r.wantQueue(south)
		repair()
		r.send(e)
		r.wantQueue(south, 1)
	})
}

func TestAMessageThatOutgrowsTheLimitWhenCompletedIsNotAcceptedForAPeer(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := incident(faraway, ucri.AckNone)
		e.Description = "x"
		e.Description += strings.Repeat("x", ucri.MaxRequestBytes-len(e.JSON()))
		r.wantCode(r.session.Send(r.Context(), e), 460)
		e.Description = e.Description[len(e.JSON())-ucri.MaxRequestBytes:]
		r.send(e)
	})
}
