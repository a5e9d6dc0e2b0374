package router_test

import (
	"context"
	"maps"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"leitpult/engine/ucri"
)

func TestAPollAnswersTheMomentAMessageArrives(t *testing.T) {
	inBubble(t, func(r *rig) {
		start := time.Now()
		var polls sync.WaitGroup
		for range 2 {
			polls.Go(func() {
				if items := r.poll(10, 30*time.Second, east, south); len(items) != 1 || time.Since(start) != 1234*time.Millisecond {
					r.Errorf("%d messages after %v", len(items), time.Since(start))
				}
			})
		}
		pass(1234 * time.Millisecond)
		r.send(incident(south, ucri.AckNone))
		polls.Wait()
	})
}

func TestAnEmptyPollHoldsExactlyMaxDelay(t *testing.T) {
	inBubble(t, func(r *rig) {
		time.AfterFunc(3*time.Second, func() { r.send(incident(east, ucri.AckNone)) })
		for _, delay := range []time.Duration{0, 7 * time.Second, 30 * time.Second} {
			start := time.Now()
			if items := r.poll(10, delay, south); len(items) != 0 || time.Since(start) != delay {
				r.Errorf("%d messages after %v, want none after %v", len(items), time.Since(start), delay)
			}
		}
	})
}

func TestAPollEndsWhenItsCallerGoes(t *testing.T) {
	inBubble(t, func(r *rig) {
		ctx, cancel := context.WithTimeout(r.Context(), time.Second)
		defer cancel()
		start := time.Now()
		_, err := r.session.Receive(ctx, ucri.ReceiveRequest{Destinations: []ucri.OID{south}, MaxMessages: 1, MaxDelay: ucri.MaxDelay})
		if err != nil || time.Since(start) != time.Second {
			r.Errorf("ended after %v with %v", time.Since(start), err)
		}
	})
}

func TestEachDestinationCountsByItselfAndNeverStartsAgain(t *testing.T) {
	inBubble(t, func(r *rig) {
		for _, to := range []ucri.OID{south, east, south} {
			r.send(incident(to, ucri.AckNone))
		}
		r.wantQueue(east, 1)
		r.wantQueue(south, 1, 2)
		r.wantQueue(south, 1, 2) // a receive removes nothing
		r.commit(south, 2)
		r.restartAfter(0)
		r.send(incident(south, ucri.AckNone))
		r.wantQueue(south, 3)
	})
}

func TestMaxMessagesIsSharedAmongTheDestinations(t *testing.T) {
	inBubble(t, func(r *rig) {
		for range 10 {
			r.send(incident(south, ucri.AckNone))
			r.send(incident(east, ucri.AckNone))
		}
		r.send(incident(west, ucri.AckNone))
		got := map[ucri.OID]int64{}
		for _, item := range r.poll(9, 0, south, south, east, west, north) {
			if got[item.Destination]++; item.SequenceID != got[item.Destination] {
				r.Errorf("%s: message %d comes in place %d", item.Destination, item.SequenceID, got[item.Destination])
			}
		}
		if want := map[ucri.OID]int64{south: 4, east: 4, west: 1}; !maps.Equal(got, want) {
			r.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestNoDestinationStarvesWhenOneMessageIsFetchedAtATime(t *testing.T) {
	inBubble(t, func(r *rig) {
		all, served := []ucri.OID{south, east, west}, map[ucri.OID]int{}
		for _, to := range all {
			r.send(incident(to, ucri.AckNone))
		}
		for range 6 {
			for _, item := range r.poll(1, 0, all...) {
				served[item.Destination]++
			}
		}
		if want := map[ucri.OID]int{south: 2, east: 2, west: 2}; !maps.Equal(served, want) {
			r.Errorf("served %v, want %v", served, want)
		}
	})
}

func TestAnAnswerStaysWithinItsSizeAndTheRestFollows(t *testing.T) {
	inBubble(t, func(r *rig) {
		for range 5 {
			e := incident(south, ucri.AckNone)
			e.Description = strings.Repeat("x", 7<<20)
			r.send(e)
		}
		r.send(incident(east, ucri.AckNone))
		first := r.poll(100, 0, south, east)
		if size := len(ucri.ReceiveAnswer(first, 100)); len(first) == 0 || size > ucri.MaxAnswerBytes {
			r.Fatalf("%d messages in %d bytes", len(first), size)
		}
		r.commit(south, math.MaxInt64)
		r.commit(east, math.MaxInt64)
		if rest := r.poll(100, 0, south, east); len(first)+len(rest) != 6 || rest[0].Destination != east {
			r.Errorf("%d messages and then %d, want 6 in all with the one left out first", len(first), len(rest))
		}
	})
}

func TestACommitSparesWhatWasNotHandedOutAndMayBeRepeated(t *testing.T) {
	inBubble(t, func(r *rig) {
		first := r.send(incident(south, ucri.AckAll))
		r.send(incident(south, ucri.AckAll))
		r.commit(south, 2)
		r.wantStatuses(first)
		r.poll(1, 0, south)
		for _, upTo := range []int64{-1, math.MaxInt64, math.MaxInt64, 1} {
			r.commit(south, upTo)
		}
		r.wantStatuses(first, 200)
		r.wantQueue(south, 2)
	})
}

func TestAMessageReceivedBeforeARestartCanBeCommittedAfterIt(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := r.send(incident(south, ucri.AckAll))
		r.wantQueue(south, 1)
		r.restartAfter(time.Second)
		r.send(incident(south, ucri.AckAll))
		r.commit(south, 2)
		r.wantStatuses(e, 200)
		r.wantQueue(south, 2)
	})
}

func TestConcurrentSendersLoseAndDoubleNothingAndKeepTheirOrder(t *testing.T) {
	const senders, each = 8, 15
	inBubble(t, func(r *rig) {
		var sending sync.WaitGroup
		defer sending.Wait()
		for sender := range senders {
			sending.Go(func() {
				for i := range each {
					e := incident(south, ucri.AckNone)
					e.Description, e.Tags = strings.Repeat("s", sender+1), make([]string, i)
					r.send(r.send(e))
				}
			})
		}
		next := map[string]int{}
		for count := int64(0); count < senders*each; r.commit(south, count) {
			items := r.poll(7, ucri.MaxDelay, south)
			if len(items) == 0 {
				r.Fatalf("only %d messages came", count)
			}
			for _, item := range items {
				e, err := ucri.ParseEnvelope(item.JSON)
				r.must(err)
				if count++; item.SequenceID != count || len(e.Tags) != next[e.Description] {
					r.Fatalf("in place %d comes %s", count, item.JSON)
				}
				next[e.Description]++
			}
		}
		sending.Wait()
		r.wantQueue(south)
	})
}

func (r *rig) wantAvailability(oid ucri.OID, want ucri.Availability) {
	r.Helper()
	if got, _ := r.registry.Lookup(oid); got.Status != want {
		r.Fatalf("%s is %s, want %s", oid, got.Status, want)
	}
}

func TestASendKeepsAParticipantOnlineForSixtySeconds(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.wantAvailability(north, ucri.Offline)
		for range 2 {
			pass(17 * time.Second)
			r.send(incident(south, ucri.AckNone))
			r.wantAvailability(south, ucri.Offline)
			pass(time.Minute - time.Millisecond)
			r.wantAvailability(north, ucri.Online)
			pass(time.Millisecond)
			r.wantAvailability(north, ucri.Offline)
		}
	})
}

func TestAPollIsASignOfLifeForAsLongAsItIsOpen(t *testing.T) {
	inBubble(t, func(r *rig) {
		go r.poll(1, 30*time.Second, south, east)
		pass(0)
		r.wantAvailability(east, ucri.Online)
		pass(90*time.Second - time.Millisecond)
		r.wantAvailability(south, ucri.Online)
		pass(time.Millisecond)
		r.wantAvailability(south, ucri.Offline)
	})
}

func TestARefusedAccountIsNoSignOfLifeForTheOIDThatItNamed(t *testing.T) {
	inBubble(t, func(r *rig) {
		other := r.router.Session("other", []ucri.OID{west})
		r.wantCode(other.Send(r.Context(), incident(south, ucri.AckNone)), 478)
		_, err := other.Receive(r.Context(), ucri.ReceiveRequest{Destinations: []ucri.OID{north}, MaxMessages: 1})
		r.wantCode(err, 478)
		r.wantAvailability(north, ucri.Offline)
	})
}
