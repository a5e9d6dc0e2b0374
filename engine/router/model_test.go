package router_test

import (
	"flag"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"leitpult/engine/ucri"
)

// modelQueue is what the protocol says of one destination's queue.
type modelQueue struct {
	waiting         []modelMessage
	last, handedOut int64
}

type modelMessage struct {
	envelope ucri.Envelope
	sequence int64
	expires  time.Time
}

// queueModel plays each step on a router and on plain slices.
type queueModel struct {
	*rig
	queues map[ucri.OID]*modelQueue
}

type queueStep struct {
	Action string
	To     ucri.OID
	N      int
}

func (m queueModel) play(s queueStep) {
	q := m.queues[s.To]
	q.waiting = slices.DeleteFunc(q.waiting, func(w modelMessage) bool { return !w.expires.After(time.Now()) })
	switch s.Action {
	case "send":
		e := incident(s.To, ucri.AckNone)
		e.Timeout = time.Duration(s.N) * ucri.MinTimeout
		if len(q.waiting) == m.maxWaiting {
			m.wantCode(m.session.Send(m.Context(), e), ucri.Internal)
			return
		}
		q.last++
		q.waiting = append(q.waiting, modelMessage{*m.send(e), q.last, time.Now().Add(e.Timeout)})
	case "repeat":
		if len(q.waiting) > 0 {
			again := q.waiting[s.N%len(q.waiting)].envelope
			m.send(&again)
		}
	case "receive":
		m.receive(s.To, s.N)
	case "commit":
		upTo := max(q.last+2-int64(s.N), 1)
		m.commit(s.To, upTo)
		q.waiting = slices.DeleteFunc(q.waiting, func(w modelMessage) bool { return w.sequence <= min(upTo, q.handedOut) })
	case "wait":
		pass(time.Duration(s.N) * 5 * time.Second)
	case "restart":
		m.restartAfter(time.Duration(s.N) * time.Second)
		for _, q := range m.queues {
			q.handedOut = q.last
		}
	}
}

func (m queueModel) receive(oid ucri.OID, most int) {
	q := m.queues[oid]
	got, want := m.poll(most, 0, oid), q.waiting[:min(most, len(q.waiting))]
	if len(got) != len(want) {
		m.Fatalf("%s receives %d messages, want %d", oid, len(got), len(want))
	}
	for i, w := range want {
		e, err := ucri.ParseEnvelope(got[i].JSON)
		if err != nil || e.MessageID != w.envelope.MessageID || got[i].SequenceID != w.sequence {
			m.Fatalf("%s receives %s, want %s as %d", oid, got[i].JSON, w.envelope.MessageID, w.sequence)
		}
		q.handedOut = max(q.handedOut, w.sequence)
	}
}

var queueSeeds = flag.Int("queueseeds", 40, "how many seeds the queue is compared with its model for")

// The steps are drawn outside the fake clock's bubble, which rapid cannot run in. Each subtest is named by its seed.
func TestTheQueueBehavesLikeItsModel(t *testing.T) {
	step := rapid.Custom(func(t *rapid.T) queueStep {
		return queueStep{
			Action: rapid.SampledFrom([]string{"send", "receive", "send", "commit", "send", "wait", "repeat", "restart"}).Draw(t, "action"),
			To:     rapid.SampledFrom([]ucri.OID{south, east}).Draw(t, "to"),
			N:      rapid.IntRange(1, 6).Draw(t, "n"),
		}
	})
	for seed := range *queueSeeds {
		steps := rapid.SliceOfN(step, 50, 80).Example(seed)
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			inBubble(t, func(r *rig) {
				r.maxWaiting = 4
				r.restartAfter(0)
				m := queueModel{r, map[ucri.OID]*modelQueue{south: {}, east: {}}}
				for _, s := range append(steps, queueStep{"receive", south, 9}, queueStep{"receive", east, 9}) {
					m.play(s)
				}
			})
		})
	}
}
