package engine_test

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine"
	"leitpult/engine/client"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
)

var seeds = flag.Int("seeds", 200, "how many networks TestSimulation plays")

const (
	simNodes = 3
	simSteps = 40
	// simPatience is a timeout that outlasts every fault of a run.
	simPatience = 2 * time.Hour
)

// TestSimulation plays three real nodes on a fake clock, through lost requests, lost answers, restarts and partitions.
// A seed fixes the steps and each link's series of faults; the scheduler and the retries' jitter vary on top of that.
func TestSimulation(t *testing.T) {
	count := *seeds
	if testing.Short() {
		count = min(count, 10)
	}
	var mu sync.Mutex
	seen := map[string]int{}
	t.Run("seed", func(t *testing.T) {
		for seed := range count {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				synctest.Test(t, func(t *testing.T) {
					s := newSimulation(t, uint64(seed))
					s.play()
					s.check()
					mu.Lock()
					defer mu.Unlock()
					for what, times := range s.tally {
						seen[what] += times
					}
				})
			})
		}
	})
	t.Log(seen)
	for _, what := range []string{"committed", "expired", "refused", "lost request", "lost answer", "restart", "partition"} {
		if seen[what] == 0 && count >= 10 && len(seen) > 0 {
			t.Errorf("no run had the case %q, so the simulation proves nothing about it", what)
		}
	}
}

type simNode struct {
	oid, member ucri.OID
	opts        engine.Options
	stop        func() // nil while it is down
	api         *client.Client
}

// simMessage is one accepted message and what became of it.
type simMessage struct {
	*ucri.Envelope
	from, to *simNode
	commits  int
	statuses []ucri.StatusCode
}

type simulation struct {
	t        *testing.T
	dice     *rand.Rand
	wires    Wires
	nodes    []*simNode
	messages []*simMessage // in the order of their acceptance
	arrived  []*simMessage // in the order of their commit

	mu       sync.Mutex
	lossRate float64
	cut      map[[2]ucri.OID]bool
	tally    map[string]int
}

func newSimulation(t *testing.T, seed uint64) *simulation {
	s := &simulation{t: t, dice: rand.New(rand.NewPCG(seed, 0)), cut: map[[2]ucri.OID]bool{}, tally: map[string]int{}}
	oidOf := func(i int) ucri.OID { return ucri.OID(fmt.Sprintf("1.2.3.%d0", i+1)) }
	address := func(i, api int) string { return fmt.Sprintf("127.0.0.1:%d", 8000+10*i+api) }
	for i := range simNodes {
		n := &simNode{oid: oidOf(i), member: oidOf(i) + ".1"}
		n.opts = Options(t, settings.Settings{
			Node:      settings.Node{OID: n.oid, Contact: Contact("Leitstelle")},
			ClientAPI: &settings.Listener{Listen: address(i, 1), TLS: settings.TLSOff},
			PeerAPI:   &settings.Listener{Listen: address(i, 2), TLS: settings.TLSOff},
		})
		AddOutsider(t, &n.opts, n.member)
		for j := range simNodes {
			if j != i {
				AddPeer(t, &n.opts, oidOf(j), "http://"+address(j, 2)+ucri.PeerBasePath, "")
			}
		}
		n.opts.Log, n.opts.Network = nil, s.wires.Network()
		n.opts.Network.Wrap = func(to ucri.OID, next http.RoundTripper) http.RoundTripper {
			return &faultyLine{s: s, ends: [2]ucri.OID{n.oid, to}, next: next, dice: rand.New(rand.NewPCG(seed, uint64(i+1)))}
		}
		n.api = Login(t, "http://"+address(i, 1)+ucri.ClientBasePath, n.member, client.Trust{}, s.wires.Dial)
		s.nodes = append(s.nodes, n)
		s.start(n)
	}
	time.Sleep(2 * time.Second)
	return s
}

func (s *simulation) start(n *simNode) {
	_, n.stop = Run(s.t, n.opts)
	synctest.Wait()
}

func (s *simulation) count(what string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.tally[what]++
}

// faultyLine is one direction between two nodes.
type faultyLine struct {
	s    *simulation
	ends [2]ucri.OID
	next http.RoundTripper
	dice *rand.Rand // needs s.mu
}

func (l *faultyLine) RoundTrip(r *http.Request) (*http.Response, error) {
	l.s.mu.Lock()
	cut, lost, answerOnly, silently := l.s.cut[l.ends], l.dice.Float64() < l.s.lossRate, l.dice.IntN(2) == 0, l.dice.IntN(3) == 0
	l.s.mu.Unlock()
	switch {
	case !cut && !lost:
		return l.next.RoundTrip(r)
	case !cut && answerOnly:
		l.s.count("lost answer")
		if answer, err := l.next.RoundTrip(r); err == nil {
			_, _ = io.Copy(io.Discard, answer.Body)
			_ = answer.Body.Close()
		}
	default:
		l.s.count("lost request")
	}
	if silently {
		<-r.Context().Done()
	}
	return nil, errors.New("lost on the line")
}

func (s *simulation) play() {
	s.setLoss([]float64{0, 0.1, 0.3, 0.5}[s.dice.IntN(4)])
	for range simSteps {
		s.step(s.nodes[s.dice.IntN(simNodes)], s.nodes[s.dice.IntN(simNodes)])
		time.Sleep([]time.Duration{0, 0, 300 * time.Millisecond, 2 * time.Second, 12 * time.Second}[s.dice.IntN(5)])
	}

	s.setLoss(0)
	s.mu.Lock()
	clear(s.cut)
	s.mu.Unlock()
	for _, n := range s.nodes {
		if n.stop == nil {
			s.start(n)
		}
	}
	for range 4 {
		time.Sleep(45 * time.Second) // a silent loss, and the longest wait before a retry
		for _, n := range s.nodes {
			s.drain(n)
		}
	}
}

func (s *simulation) setLoss(rate float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lossRate = rate
}

func (s *simulation) step(n, other *simNode) {
	switch roll := s.dice.IntN(20); {
	case n.stop == nil:
		s.start(n)
	case roll < 10:
		s.send(n, other)
	case roll < 12:
		s.sendAgain(n)
	case roll < 16:
		s.drain(n)
	case roll < 18:
		s.count("partition")
		s.mu.Lock()
		defer s.mu.Unlock()
		for _, line := range [][2]ucri.OID{{n.oid, other.oid}, {other.oid, n.oid}}[:1+s.dice.IntN(2)] {
			s.cut[line] = !s.cut[line]
		}
	default:
		s.count("restart")
		n.stop()
		n.stop = nil
		if s.dice.IntN(3) == 0 { // its peers do not know yet, so it will refuse what they send
			n.opts.Settings.Participants[0].Apps = []string{"notification_text/1.0"}
		} else {
			n.opts.Settings.Participants[0].Apps = nil
		}
	}
}

func (s *simulation) send(from, to *simNode) {
	o := Incident(to.member, "x")
	e := &ucri.Envelope{
		Source: from.member, Destination: to.member, Payload: ucri.Payload{Type: o.Type, ContentType: ucri.ContentJSON, Data: o.Data},
		Ack:     []ucri.Ack{ucri.AckNone, ucri.AckFailures, ucri.AckAll}[s.dice.IntN(3)],
		Timeout: []time.Duration{10 * time.Second, 30 * time.Second, simPatience, simPatience}[s.dice.IntN(4)],
	}
	e.Complete(time.Now())
	switch err := from.api.Send(s.t.Context(), e); {
	case err == nil:
		s.messages = append(s.messages, &simMessage{Envelope: e, from: from, to: to})
	case ucri.CodeOf(err) != ucri.AppNotTaken:
		s.t.Fatalf("send: %v", err)
	}
}

// sendAgain repeats a message that has all the time it needs, as a participant does that missed the answer.
func (s *simulation) sendAgain(from *simNode) {
	for _, m := range slices.Backward(s.messages) {
		if m.from == from && m.Timeout == simPatience && s.ledger(from, m).Stage != store.Refused {
			if err := from.api.Send(s.t.Context(), m.Envelope); err != nil && ucri.CodeOf(err) != ucri.AppNotTaken {
				s.t.Fatalf("send again: %v", err)
			}
			return
		}
	}
}

func (s *simulation) drain(n *simNode) {
	synctest.Wait()
	all, err := Drain(s.t.Context(), n.api, n.member)
	Must(s.t, err)
	for _, e := range all {
		if !e.IsTransport() {
			m := s.message(e.MessageID)
			m.commits++
			s.arrived = append(s.arrived, m)
			continue
		}
		status, err := ucri.ParseDeliveryStatus(e.Payload.Data)
		Must(s.t, err)
		m := s.message(status.RefMessageID)
		m.statuses = append(m.statuses, status.Code)
	}
}

func (s *simulation) message(id ucri.MessageID) *simMessage {
	i := slices.IndexFunc(s.messages, func(m *simMessage) bool { return m.MessageID == id })
	if i < 0 {
		s.t.Fatalf("%s came, but was never accepted", id)
	}
	return s.messages[i]
}

// ledger returns a node's record of a message, read from its database once the node has come to rest.
func (s *simulation) ledger(n *simNode, m *simMessage) store.Entry {
	synctest.Wait()
	db, err := store.Open(n.opts.Home + "/" + store.FileName)
	Must(s.t, err)
	defer db.Close()
	entry, err := db.Entry(string(m.Source), string(m.MessageID))
	Must(s.t, err)
	return entry
}

func (s *simulation) check() {
	for i, m := range s.messages {
		if problem := s.judge(m, s.ledger(m.from, m)); problem != "" {
			s.t.Errorf("message %d (%s to %s, %s, %s): %s; committed %d times, statuses %v",
				i, m.Source, m.Destination, m.Ack, m.Timeout, problem, m.commits, m.statuses)
		}
	}
	last := map[[2]*simNode]int{}
	for _, m := range s.arrived {
		way, place := [2]*simNode{m.from, m.to}, slices.Index(s.messages, m)
		if place < last[way] {
			s.t.Errorf("message %d arrived after message %d", place, last[way])
		}
		last[way] = place
	}
}

// judge returns what is wrong with a message's end, or "".
func (s *simulation) judge(m *simMessage, entry store.Entry) string {
	short := m.Timeout < simPatience
	outcome, name := ucri.StatusDelivered, "committed"
	switch {
	case m.commits > 1:
		return "it was delivered more than once"
	case entry.Open():
		return "its sender's UCRM still waits"
	case entry.Stage == store.Refused:
		outcome, name = ucri.StatusRefused, "refused"
	case m.commits == 0 && !short:
		return "it was lost"
	case m.commits == 0, m.from != m.to && entry.Told == int(ucri.StatusTimedOut):
		// Between two UCRMs, the report of a delivery can come later than the timeout; the first word stands.
		outcome, name = ucri.StatusTimedOut, "expired"
	}
	s.count(name)
	var want []ucri.StatusCode
	if m.Ack.Wants(outcome) {
		want = append(want, outcome)
	}
	switch {
	case outcome == ucri.StatusRefused && m.commits > 0:
		return "it was delivered, but reported as refused"
	case outcome == ucri.StatusTimedOut && !short:
		return "it expired before its time"
	case !slices.Equal(m.statuses, want):
		return fmt.Sprintf("its sender should have heard %v", want)
	}
	return ""
}
