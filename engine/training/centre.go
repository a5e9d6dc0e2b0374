package training

import (
	"context"
	"crypto/rand"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"sync"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/desk"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/atomicfile"
	"leitpult/store/keys"
)

// CentreID is how a scenario names a centre.
type CentreID string

// The three centres.
const (
	Fire     CentreID = "fire"
	District CentreID = "district"
	Police   CentreID = "police"
)

// Identity is who a centre is. All of it is invented, and sector 99 marks the OIDs as those of tests.
type Identity struct {
	ID              CentreID
	Name, ShortName string
	Phone           string
	UCRM, Desk      ucri.OID
}

// Identities returns the centres, in the order in which they are drawn.
func Identities() []Identity {
	identity := func(n int, id CentreID, name, shortName string) Identity {
		ucrm := ucri.OID(fmt.Sprintf("1.2.3.1.276.0.99.%d", n))
		return Identity{ID: id, Name: name, ShortName: shortName, Phone: fmt.Sprintf("+49 30 23125 00%d", n), UCRM: ucrm, Desk: ucrm + ".1"}
	}
	return []Identity{
		identity(1, Fire, "Feuerwehr Musterstadt", "Feuerwehr"),
		identity(2, District, "Leitstelle Beispielkreis", "Kreis"),
		identity(3, Police, "Polizei Musterstadt", "Polizei"),
	}
}

const (
	secretFile  = "secret"
	deskAccount = "desk"
)

// centre is a real node, with what it needs to be stopped and started again.
type centre struct {
	Identity
	options            engine.Options
	authority          *pki.Authority
	clientAPI, peerAPI *port
	desk               *client.Client // its desk's way to its own Client API

	switching sync.Mutex // held while it starts or stops
	// These need Exercise.mu.
	run       *Run
	answering Answering
	seated    bool
}

// Run is one life of a centre's node, from a start to the next stop.
type Run struct {
	Node *engine.Node
	Done <-chan struct{} // closed once the node has stopped

	stop func() error
}

// prepare gives a centre its ports, keys and CA. Its peers need those before any node can be described.
func (x *Exercise) prepare(c *centre) (err error) {
	c.options = engine.Options{
		Home: filepath.Join(x.dir, string(c.ID)), Keys: keys.NewMemory(), KeyBits: keyBits, Version: x.opts.Version, Log: x.opts.Log, Clock: x.clock,
	}
	if c.clientAPI, err = newPort(); err != nil {
		return err
	}
	if c.peerAPI, err = newPort(); err != nil {
		return err
	}
	if c.authority, err = pki.OpenAuthority(filepath.Join(c.options.Home, "ca"), c.options.Keys, c.UCRM, c.Name); err != nil {
		return err
	}
	for name, oid := range map[string]ucri.OID{engine.NodeKeyName: c.UCRM, engine.DeskKeyName(c.Desk): c.Desk} {
		key, err := x.opts.Key(oid)
		if err != nil {
			return err
		}
		der, err := x509.MarshalPKCS8PrivateKey(key)
		if err := errors.Join(err, c.options.Keys.Set(name, der)); err != nil {
			return err
		}
	}
	return errors.Join(
		c.options.Keys.Set(engine.TokenKeyName, []byte(rand.Text())),
		atomicfile.Write(filepath.Join(c.options.Home, secretFile), []byte(x.secret)))
}

func (x *Exercise) describe(c *centre) {
	s := settings.Settings{
		Node: settings.Node{OID: c.UCRM, Contact: settings.Contact{
			SystemName: "Leitpult", OperatorName: c.Name, OperatorShortName: c.ShortName, SupportPhone: c.Phone, SupportEmail: "uebung@example.org",
		}},
		ClientAPI:    &settings.Listener{Listen: c.clientAPI.address()},
		PeerAPI:      &settings.Listener{Listen: c.peerAPI.address()},
		Participants: []settings.Participant{{OID: c.Desk, Desk: true}},
		Accounts:     []settings.Account{{Name: deskAccount, SecretFile: secretFile, OIDs: []ucri.OID{c.Desk}}},
	}
	for _, other := range x.centres {
		if other != c {
			s.Accounts = append(s.Accounts, settings.Account{Name: string(other.ID), SecretFile: secretFile, Peer: other.UCRM})
			s.Peers = append(s.Peers, settings.Peer{OID: other.UCRM, Name: other.Name, Phone: other.Phone, Remote: settings.Remote{
				URL: "https://" + other.peerAPI.address() + ucri.PeerBasePath, User: string(c.ID), SecretFile: secretFile,
				CAFile: filepath.Join(other.options.Home, "ca", pki.AuthorityFile),
			}})
		}
	}
	c.options.Settings = s
	c.desk = client.New(client.Config{
		URL: "https://" + c.clientAPI.address() + ucri.ClientBasePath, User: deskAccount, Secret: x.secret, Clock: x.clock, Deadlines: x.stopwatch,
		Transport: &line{x: x, from: c, next: client.NewTransport(client.Trust{Roots: c.authority.Pool()}, x.dial)},
	})
	c.options.Network = engine.Network{
		Listen: c.listen, Dial: x.dial, Deadlines: x.stopwatch,
		Wrap: func(peer ucri.OID, next http.RoundTripper) http.RoundTripper {
			if to := x.centreWith(peer); to != nil {
				return &line{x: x, from: c, to: to, next: next}
			}
			return next
		},
		Road: func(inProcess desk.UCRM) desk.UCRM { return road{UCRM: inProcess, api: c.desk} },
	}
}

var errOutside = errors.New("an exercise reaches nothing outside itself")

func (c *centre) listen(address string) (net.Listener, error) {
	for _, p := range []*port{c.clientAPI, c.peerAPI} {
		if p.address() == address {
			return p.lend(), nil
		}
	}
	return nil, errOutside
}

// dial keeps the exercise to itself, whatever a trainee enters in the settings.
func (x *Exercise) dial(ctx context.Context, network, address string) (net.Conn, error) {
	for _, c := range x.centres {
		if address == c.clientAPI.address() || address == c.peerAPI.address() {
			return new(net.Dialer).DialContext(ctx, network, address)
		}
	}
	return nil, errOutside
}

// road takes a desk's messages through its UCRM's Client API, as an outside system's go, so that there are requests to show.
type road struct {
	desk.UCRM
	api *client.Client
}

func (r road) Send(ctx context.Context, e *ucri.Envelope) error { return r.api.Send(ctx, e) }
func (r road) Commit(ctx context.Context, c ucri.Commit) error  { return r.api.Commit(ctx, c) }

func (r road) Receive(ctx context.Context, q ucri.ReceiveRequest) ([]ucri.Item, error) {
	q.MaxMessages = 1 // one arrow, one request
	return r.api.Receive(ctx, q)
}

// start runs a centre, unless it is running.
func (x *Exercise) start(c *centre) error {
	c.switching.Lock()
	defer c.switching.Unlock()
	if x.Run(c.ID) != nil || x.ctx.Err() != nil {
		return x.ctx.Err()
	}
	node, err := engine.Open(c.options)
	if err != nil {
		return fmt.Errorf("start %s: %w", c.Name, err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	var parts sync.WaitGroup
	var runErr error
	parts.Go(func() { runErr = node.Run(ctx) })
	parts.Go(func() { x.attend(ctx, c, node) })
	x.setRun(c, &Run{Node: node, Done: done, stop: func() error {
		cancel()
		parts.Wait()
		c.desk.Close()
		c.options.Settings = node.Settings() // with what was changed in this life
		defer close(done)
		return errors.Join(runErr, node.Close())
	}})
	return nil
}

func (x *Exercise) stop(c *centre) error {
	c.switching.Lock()
	defer c.switching.Unlock()
	run := x.Run(c.ID)
	if run == nil {
		return nil
	}
	x.setRun(c, nil)
	return run.stop()
}

func (x *Exercise) setRun(c *centre, run *Run) {
	x.mu.Lock()
	defer x.mu.Unlock()
	c.run = run
	x.changes.Notify()
}
