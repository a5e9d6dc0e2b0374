//go:build unix

package app_test

import (
	"context"
	"flag"
	"math/rand/v2"
	"sync"
	"syscall"
	"testing"
	"time"

	"leitpult/app/control"
	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
)

var killSeed = flag.Uint64("killseed", 1, "chooses which node TestKills kills, and when")

// tally holds what the nodes have accepted, by destination, and how often the outside systems were given each message.
type tally struct {
	mu        sync.Mutex
	accepted  map[ucri.OID][]ucri.MessageID
	sequences map[ucri.MessageID]int64 // under which an outside system received it
}

// produce sends until stop ends. Like a dispatch system, it repeats a message until it is accepted and never after that.
func (y *tally) produce(stop context.Context, t *testing.T, to ucri.OID, next func() (ucri.MessageID, func() error)) {
	for stop.Err() == nil {
		id, send := next()
		for send() != nil {
			if time.Sleep(10 * time.Millisecond); t.Context().Err() != nil {
				return
			}
		}
		y.mu.Lock()
		y.accepted[to] = append(y.accepted[to], id)
		y.mu.Unlock()
		time.Sleep(20 * time.Millisecond)
	}
}

// consume is an outside system. Until its commit is answered a message may come again, but only under the same number.
func (y *tally) consume(ctx context.Context, s station) {
	c, committed := s.login(), int64(0)
	for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		items, _ := c.Receive(ctx, ucri.ReceiveRequest{Destinations: []ucri.OID{s.outsider}, MaxMessages: 100, MaxDelay: time.Second})
		for _, item := range items {
			e, err := ucri.ParseEnvelope(item.JSON)
			if err != nil || item.SequenceID <= committed {
				s.Errorf("%s got number %d after it committed %d (%v)", s.outsider, item.SequenceID, committed, err)
				return
			}
			y.mu.Lock()
			if before, seen := y.sequences[e.MessageID]; seen && before != item.SequenceID {
				s.Errorf("%s got %s as %d and as %d", s.outsider, e.MessageID, before, item.SequenceID)
			}
			y.sequences[e.MessageID] = item.SequenceID
			y.mu.Unlock()
		}
		if n := len(items); n > 0 && c.Commit(ctx, ucri.Commit{Destination: s.outsider, SequenceID: items[n-1].SequenceID}) == nil {
			committed = items[n-1].SequenceID
		}
	}
}

func (y *tally) receivedAll(oid ucri.OID) bool {
	y.mu.Lock()
	defer y.mu.Unlock()
	for _, id := range y.accepted[oid] {
		if y.sequences[id] == 0 {
			return false
		}
	}
	return true
}

func (s station) throughDesk(to ucri.OID) func() (ucri.MessageID, func() error) {
	return func() (ucri.MessageID, func() error) {
		out := enginetest.Incident(to, "Probe")
		out.MessageID, out.Ack, out.Timeout = ucri.NewMessageID(), ucri.AckAll, time.Hour
		return out.MessageID, func() error {
			_, err := control.Send().Call(s.Context(), s.dir, control.AtDesk[desk.Outgoing]{Args: out})
			return err
		}
	}
}

func (s station) throughAPI(to ucri.OID) func() (ucri.MessageID, func() error) {
	c := s.login()
	return func() (ucri.MessageID, func() error) {
		e := s.incidentTo(to, "Probe")
		return e.MessageID, func() error { return c.Send(s.Context(), e) }
	}
}

func TestKillsUnderLoadLoseNothingAndShowNothingTwice(t *testing.T) {
	t.Parallel()
	kills := 100
	if testing.Short() {
		kills = 10
	}
	stations := [2]station{newStation(t, "1.2.3.10"), newStation(t, "1.2.3.20")}
	y := &tally{accepted: map[ucri.OID][]ucri.MessageID{}, sequences: map[ucri.MessageID]int64{}}
	load, endLoad := context.WithCancel(t.Context())
	defer endLoad()
	var servers [2]server
	var producers, consumers sync.WaitGroup
	t.Cleanup(func() { producers.Wait(); consumers.Wait() })
	for i, s := range stations {
		s.configure(stations[1-i])
		servers[i] = s.serve()
	}
	for i, s := range stations {
		other := stations[1-i]
		s.awaitInfo(s.login(), ucri.Info{})
		for _, to := range []ucri.OID{other.desk, other.outsider} {
			producers.Go(func() { y.produce(load, t, to, s.throughDesk(to)) })
		}
		for _, to := range []ucri.OID{s.desk, other.desk, other.outsider} {
			producers.Go(func() { y.produce(load, t, to, s.throughAPI(to)) })
		}
		consumers.Go(func() { y.consume(t.Context(), s) })
	}

	dice := rand.New(rand.NewPCG(*killSeed, 0))
	for range kills {
		time.Sleep(time.Duration(dice.Int64N(int64(500 * time.Millisecond))))
		i := dice.IntN(len(stations))
		if err := servers[i].stop(syscall.SIGKILL); err == nil || err.Error() != "signal: killed" {
			t.Fatalf("the node had ended by itself: %v", err)
		}
		servers[i] = stations[i].serve()
	}
	endLoad()
	producers.Wait()

	for _, s := range stations {
		enginetest.Eventually(t, "the outside system has all", func() bool { return y.receivedAll(s.outsider) })
		s.wantAllDelivered()
		s.wantInbox(y.accepted[s.desk])
		s.run("journal", "verify").is(0)
		t.Logf("%s: %d messages for the desk, %d for the outside system", s.oid, len(y.accepted[s.desk]), len(y.accepted[s.outsider]))
	}
}

func (s station) wantAllDelivered() {
	s.Helper()
	enginetest.Eventually(s.T, "all that the desk sent is delivered", func() bool {
		sent := s.list("outbox", "--limit", "1000000")
		for _, m := range sent {
			if m.State != string(desk.Delivered) {
				return false
			}
		}
		return len(sent) > 0
	})
}

// wantInbox requires the desk to show each of these messages once, and no other.
func (s station) wantInbox(accepted []ucri.MessageID) {
	s.Helper()
	var inbox []message
	enginetest.Eventually(s.T, "the desk has all", func() bool {
		inbox = s.list("inbox", "--limit", "1000000")
		return len(inbox) >= len(accepted)
	})
	shown := map[ucri.MessageID]int{}
	for _, m := range inbox {
		shown[ucri.MessageID(m.MessageID)]++
	}
	for _, id := range accepted {
		if shown[id] != 1 {
			s.Errorf("%s shows %s %d times", s.desk, id, shown[id])
		}
	}
	if len(inbox) != len(accepted) || len(accepted) == 0 {
		s.Errorf("%s shows %d messages of %d", s.desk, len(inbox), len(accepted))
	}
}
