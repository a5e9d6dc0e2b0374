package router_test

import (
	"context"
	"crypto/rsa"
	"database/sql"
	"log/slog"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/apps"
	"leitpult/engine/clock"
	"leitpult/engine/enginetest"
	"leitpult/engine/registry"
	"leitpult/engine/router"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

const (
	self    ucri.OID = "1.2.3.10"
	north   ucri.OID = "1.2.3.10.1"
	south   ucri.OID = "1.2.3.10.2"
	east    ucri.OID = "1.2.3.10.3"
	west    ucri.OID = "1.2.3.10.4"
	peer    ucri.OID = "1.2.3.20"
	faraway ucri.OID = "1.2.3.20.1"
)

var catalogue = sync.OnceValues(func() (*apps.Catalogue, error) { return apps.Load("no-such-folder") })

// rig is a router on a real database, with one account for all local participants.
type rig struct {
	*testing.T
	path          string
	locals, peers []ucri.OID
	maxWaiting    int
	clock         settableClock

	db       *store.Store
	registry *registry.Registry
	forms    *registry.Forms
	router   *router.Router
	session  *router.Session
	stop     func()
}

// settableClock can be set while its timers run on, as a computer's can.
type settableClock struct {
	clock.System
	ahead atomic.Int64
}

func (c *settableClock) Now() time.Time          { return time.Now().Add(time.Duration(c.ahead.Load())) }
func (c *settableClock) set(ahead time.Duration) { c.ahead.Store(int64(ahead)) }

// silentPeers never fetches or forwards anything; the tests play the peer's part.
type silentPeers struct{}

func (silentPeers) Queued(_, _ ucri.OID)                    {}
func (silentPeers) Refresh(context.Context, ucri.OID) error { return nil }

// inBubble runs a test on a fake clock.
func inBubble(t *testing.T, test func(*rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := &rig{T: t, path: filepath.Join(t.TempDir(), store.FileName), locals: []ucri.OID{north, south, east, west}, peers: []ucri.OID{peer}}
		r.start()
		defer func() { r.stop() }()
		test(r)
	})
}

func (r *rig) must(err error) {
	r.Helper()
	enginetest.Must(r, err)
}

func entry(oid ucri.OID, kind ucri.Kind) ucri.Participant {
	p := ucri.Participant{ID: oid, Kind: kind, Apps: []ucri.SupportedApp{
		{ID: "incident_transfer", Version: "1.0"}, {ID: ucri.TransportApp, Version: ucri.TransportVersion},
	}}
	if oid == north {
		p.Key = signature.PublicJWK(&enginetest.Key(oid).PublicKey)
	}
	return p
}

// open leaves the timers off, as they are in the first moment after a start.
func (r *rig) open() {
	known, err := catalogue()
	r.must(err)
	r.db, err = store.Open(r.path)
	r.must(err)
	r.stop = func() { r.must(r.db.Close()) }
	r.registry, err = registry.New(self, r.db, &r.clock)
	r.must(err)
	local := []ucri.Participant{entry(self, ucri.KindUCRM)}
	for _, oid := range r.locals {
		local = append(local, entry(oid, ucri.KindClient))
	}
	r.registry.Configure(local, r.peers)
	_, err = r.registry.ReplacePeer(peer, []ucri.Participant{entry(faraway, ucri.KindClient)}, 0)
	r.must(err)
	log := slog.New(slog.DiscardHandler)
	r.forms, err = registry.NewForms(r.db, log, func(ucri.OID) ucri.OID { return "" })
	r.must(err)
	r.router, err = router.New(router.Config{
		Store: r.db, Registry: r.registry, Forms: r.forms, Peers: silentPeers{}, Clock: &r.clock, Log: log, MaxWaiting: r.maxWaiting,
		Apps: func() *apps.Catalogue { return known }, Key: func() *rsa.PrivateKey { return enginetest.Key(self) },
	})
	r.must(err)
	r.session = r.router.Session("test", r.locals)
}

func (r *rig) start() {
	r.open()
	ctx, cancel := context.WithCancel(r.Context())
	var running sync.WaitGroup
	running.Go(func() { r.router.Run(ctx) })
	running.Go(func() { r.registry.Run(ctx) })
	closeStore := r.stop
	r.stop = func() { cancel(); running.Wait(); closeStore() }
	synctest.Wait()
}

func (r *rig) restartAfter(down time.Duration) {
	r.stop()
	time.Sleep(down)
	r.start()
}

// pass lets time go by, and the router do all that falls due.
func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// breakStore makes each transaction fail at its last step, after all its other changes were made.
func (r *rig) breakStore() (repair func()) {
	exec := func(statement string) {
		db, err := sql.Open("sqlite3", r.path)
		r.must(err)
		defer db.Close()
		_, err = db.ExecContext(r.Context(), statement)
		r.must(err)
	}
	exec(`CREATE TRIGGER broken BEFORE UPDATE ON journal_head BEGIN SELECT RAISE(ABORT, 'broken'); END`)
	return func() { exec(`DROP TRIGGER broken`) }
}

// incident is from north, with a timeout of a minute.
func incident(to ucri.OID, ack ucri.Ack) *ucri.Envelope {
	o := enginetest.Incident(to, "Probe")
	return &ucri.Envelope{
		Source: north, Destination: to, MessageID: ucri.NewMessageID(), Ack: ack, Timeout: time.Minute,
		Payload: ucri.Payload{Type: o.Type, ContentType: ucri.ContentJSON, Data: o.Data},
	}
}

func (r *rig) send(e *ucri.Envelope) *ucri.Envelope {
	r.Helper()
	r.must(r.session.Send(r.Context(), e))
	return e
}

func (r *rig) wantCode(err error, want ucri.Code) {
	r.Helper()
	if ucri.CodeOf(err) != want {
		r.Fatalf("got %v, want code %d", err, want)
	}
}

func (r *rig) poll(most int, delay time.Duration, oids ...ucri.OID) []ucri.Item {
	r.Helper()
	items, err := r.session.Receive(r.Context(), ucri.ReceiveRequest{Destinations: oids, MaxMessages: most, MaxDelay: delay})
	if err != nil {
		r.Errorf("receive: %v", err)
	}
	return items
}

func (r *rig) commit(oid ucri.OID, upTo int64) {
	r.Helper()
	r.must(r.session.Commit(r.Context(), ucri.Commit{Destination: oid, SequenceID: upTo}))
}

// wantQueue receives, and checks the sequence numbers.
func (r *rig) wantQueue(oid ucri.OID, want ...int64) {
	r.Helper()
	var got []int64
	for _, item := range r.poll(ucri.MostMessages, 0, oid) {
		got = append(got, item.SequenceID)
	}
	if !slices.Equal(got, want) {
		r.Fatalf("%s receives %v, want %v", oid, got, want)
	}
}

// drain receives and commits all that waits.
func (r *rig) drain(oid ucri.OID) (all []*ucri.Envelope) {
	r.Helper()
	for items := r.poll(ucri.MostMessages, 0, oid); len(items) > 0; items = r.poll(ucri.MostMessages, 0, oid) {
		for _, item := range items {
			e, err := ucri.ParseEnvelope(item.JSON)
			r.must(err)
			all = append(all, e)
		}
		r.commit(oid, items[len(items)-1].SequenceID)
	}
	return all
}

// wantStatuses drains north, which must have been told just this about e.
func (r *rig) wantStatuses(e *ucri.Envelope, want ...ucri.StatusCode) (last ucri.DeliveryStatus) {
	r.Helper()
	var got []ucri.StatusCode
	for _, message := range r.drain(north) {
		var err error
		last, err = ucri.ParseDeliveryStatus(message.Payload.Data)
		r.must(err)
		if last.RefMessageID != e.MessageID || last.Destination != e.Destination {
			r.Fatalf("a status about another message: %+v", last)
		}
		got = append(got, last.Code)
	}
	if !slices.Equal(got, want) {
		r.Fatalf("the sender is told %v, want %v", got, want)
	}
	return last
}

func farLane() router.Lane { return router.Lane{Peer: peer, Destination: faraway} }

func (r *rig) outbound() []router.Outbound {
	r.Helper()
	waiting, err := r.router.Outbound(farLane(), 100)
	r.must(err)
	return waiting
}

// refuseAtPeer has the peer refuse the oldest message that waits for it.
func (r *rig) refuseAtPeer() {
	r.Helper()
	r.must(r.router.Refused(farLane(), r.outbound()[0].Sequence, ucri.Errorf(ucri.AppNotTaken, "no longer")))
}
