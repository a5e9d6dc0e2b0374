// Package training is a network of three invented centres to demonstrate and practise on. Each is a real node with its own
// store, and all that the log shows is their real traffic over loopback TLS. Faults and pace wrap the nodes from outside,
// at their transports and clocks. An exercise lives in a temporary folder with keys in memory, and reaches nothing but
// itself. An Exercise is safe for concurrent use.
package training

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"leitpult/engine/notify"
	"leitpult/engine/peer"
	"leitpult/engine/trace"
	"leitpult/engine/ucri"
)

const (
	keyBits      = 2048 // for a quick start; these keys protect nothing
	startTimeout = time.Minute
)

// Options is how to start an exercise. All of it is optional.
type Options struct {
	Version string
	Log     *slog.Logger
	Key     func(owner ucri.OID) (*rsa.PrivateKey, error) // nil makes new ones
}

// Exercise is a running network.
type Exercise struct {
	opts    Options
	dir     string
	secret  string
	centres []*centre
	changes notify.Hub
	log     entries
	// incidents counts the calls of SendIncident.
	incidents atomic.Int64
	// clock is the centres' time. stopwatch pauses with it but never hurries: it times calls and people.
	clock, stopwatch *pacedClock

	ctx   context.Context // ends with Close
	end   context.CancelFunc
	ports sync.WaitGroup

	mu        sync.Mutex
	paused    bool
	speed     float64
	held      []chan struct{}
	faults    []Fault
	automatic map[ucri.MessageID]bool // the answers that no person gave
	handedOut map[ucri.OID]trace.Step // by desk, for the commit that follows
	announced map[[2]CentreID]bool    // from one centre to another: that its desk is online
}

// Start runs the centres, and returns once each sees the others online. ctx only limits that wait.
func Start(ctx context.Context, o Options) (*Exercise, error) {
	if o.Key == nil {
		o.Key = func(ucri.OID) (*rsa.PrivateKey, error) { return rsa.GenerateKey(rand.Reader, keyBits) }
	}
	dir, err := os.MkdirTemp("", "leitpult-exercise-")
	if err != nil {
		return nil, fmt.Errorf("make a folder for the exercise: %w", err)
	}
	x := &Exercise{
		opts: o, dir: dir, secret: rand.Text(), clock: newPacedClock(), stopwatch: newPacedClock(), speed: 1,
		automatic: map[ucri.MessageID]bool{}, handedOut: map[ucri.OID]trace.Step{}, announced: map[[2]CentreID]bool{},
	}
	x.ctx, x.end = context.WithCancel(context.Background())
	for _, identity := range Identities() {
		x.centres = append(x.centres, &centre{Identity: identity, answering: Accepts})
	}
	if err := x.launch(ctx); err != nil {
		return nil, errors.Join(err, x.Close())
	}
	return x, nil
}

func (x *Exercise) launch(ctx context.Context) error {
	if err := x.forEach(x.prepare); err != nil {
		return err
	}
	for _, c := range x.centres {
		x.describe(c)
	}
	if err := x.forEach(x.start); err != nil {
		return err
	}
	for _, c := range x.centres { // only now, so that the first calls wait for their centre and are not hung up on
		x.ports.Go(c.clientAPI.run)
		x.ports.Go(c.peerAPI.run)
	}
	if err := x.forEach(x.stock); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	if !x.await(ctx, func() bool { return x.allAnnounced() && x.allOnline() }) {
		return fmt.Errorf("the centres did not find each other: %w", ctx.Err())
	}
	x.log.mu.Lock()
	defer x.log.mu.Unlock()
	x.log.open = true
	return nil
}

func (x *Exercise) forEach(do func(*centre) error) error {
	var all errgroup.Group
	for _, c := range x.centres {
		all.Go(func() error { return do(c) })
	}
	return all.Wait()
}

// allAnnounced can come after allOnline, since a registry tells who is online too. The log must not open in between.
func (x *Exercise) allAnnounced() bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	return len(x.announced) == len(x.centres)*(len(x.centres)-1)
}

func (x *Exercise) allOnline() bool {
	for _, c := range x.centres {
		d := x.Run(c.ID).Node.Desks()[0]
		for _, other := range x.centres {
			if p, _ := d.Lookup(other.Desk); p.Status != ucri.Online {
				return false
			}
		}
	}
	return true
}

// await reports whether holds came true before ctx ended.
func (x *Exercise) await(ctx context.Context, holds func() bool) bool {
	changed, cancel := x.changes.Subscribe()
	defer cancel()
	for !holds() {
		select {
		case <-changed:
		case <-ctx.Done():
			return false
		}
	}
	return true
}

// Close stops the centres and removes all that they stored.
func (x *Exercise) Close() error {
	x.end()
	err := x.forEach(x.stop)
	for _, c := range x.centres {
		for _, p := range []*port{c.clientAPI, c.peerAPI} {
			if p != nil {
				_ = p.socket.Close()
			}
		}
	}
	x.ports.Wait()
	return errors.Join(err, os.RemoveAll(x.dir))
}

// Changes is woken when the log, the pace, a fault or anything in a centre has changed.
func (x *Exercise) Changes() *notify.Hub { return &x.changes }

func (x *Exercise) centre(id CentreID) *centre {
	if at := slices.IndexFunc(x.centres, func(c *centre) bool { return c.ID == id }); at >= 0 {
		return x.centres[at]
	}
	return nil
}

func (x *Exercise) centreWith(ucrm ucri.OID) *centre {
	if at := slices.IndexFunc(x.centres, func(c *centre) bool { return c.UCRM == ucrm }); at >= 0 {
		return x.centres[at]
	}
	return nil
}

// Run returns a centre's node, or nil while it is stopped. After a restart it is another.
func (x *Exercise) Run(id CentreID) *Run {
	x.mu.Lock()
	defer x.mu.Unlock()
	if c := x.centre(id); c != nil {
		return c.run
	}
	return nil
}

// Parties returns the lines of the sequence diagram. The first centre's desk stands outside, like the others'.
func Parties() (parties []trace.Party) {
	for i, c := range Identities() {
		pair := []trace.Party{{OID: c.UCRM, Name: c.ShortName, UCRM: true}, {OID: c.Desk, Name: c.ShortName}}
		if i == 0 {
			slices.Reverse(pair)
		}
		parties = append(parties, pair...)
	}
	return parties
}

// CentreState is a centre on the map, as its own node sees things.
type CentreState struct {
	Identity
	Running   bool
	Answering Answering
	Seated    bool
	Presence  ucri.Availability // of its desk, in its own registry
	Outbox    int               // messages at the desk that its UCRM does not have yet
	Mailbox   int               // messages in its UCRM that wait for the desk
	Links     map[CentreID]LinkState
}

// LinkState is the way from one centre to another.
type LinkState struct {
	State   peer.State
	Waiting int
}

// Map returns the centres as they are now. It reads their databases.
func (x *Exercise) Map() []CentreState {
	states := make([]CentreState, len(x.centres))
	for i, c := range x.centres {
		x.mu.Lock()
		run := c.run
		states[i] = CentreState{Identity: c.Identity, Running: run != nil, Answering: c.answering, Seated: c.seated, Presence: ucri.Unknown}
		x.mu.Unlock()
		if run != nil {
			x.fillIn(&states[i], run)
		}
	}
	return states
}

// fillIn passes over errors: they mean that the centre has just been stopped, which the next look will show.
func (x *Exercise) fillIn(s *CentreState, run *Run) {
	d := run.Node.Desks()[0]
	own, _ := d.Lookup(d.OID())
	s.Presence, s.Links = own.Status, map[CentreID]LinkState{}
	s.Outbox, _ = d.Queued()
	s.Mailbox, _ = run.Node.Waiting(d.OID())
	peers, _ := run.Node.Peers()
	for _, p := range peers {
		if other := x.centreWith(p.OID); other != nil {
			s.Links[other.ID] = LinkState{State: p.State, Waiting: p.Waiting}
		}
	}
}
