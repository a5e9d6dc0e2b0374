package engine_test

import (
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/peer"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

// centre is a node with one desk and its own CA, on real sockets.
type centre struct {
	opts      engine.Options
	authority *pki.Authority
	url       string
	node      *engine.Node
	stop      func()
	desk      *desk.Desk
}

// newCentres prepares centres that are all each other's peers, with nothing set but what the default of mutual TLS needs.
func newCentres(t *testing.T, count int) []*centre {
	centres := make([]*centre, count)
	for i := range centres {
		oid := ucri.OID(fmt.Sprintf("1.2.3.%d0", i+1))
		socket, err := net.Listen("tcp", "127.0.0.1:0")
		Must(t, err)
		defer socket.Close()
		c := &centre{url: "https://" + socket.Addr().String() + ucri.PeerBasePath, opts: Options(t, settings.Settings{
			Node:         settings.Node{OID: oid, Contact: Contact("Leitstelle " + string(oid))},
			PeerAPI:      &settings.Listener{Listen: socket.Addr().String()},
			Participants: []settings.Participant{{OID: oid + ".1", Desk: true}},
		})}
		c.authority, err = pki.OpenAuthority(filepath.Join(c.opts.Home, "ca"), c.opts.Keys, oid, "CA")
		Must(t, err)
		centres[i] = c
	}
	for _, c := range centres {
		for _, other := range centres {
			if oid := other.opts.Settings.Node.OID; other != c {
				AddPeer(t, &c.opts, oid, other.url, WriteFile(t, &c.opts, string(oid)+".pem", other.authority.PEM()))
			}
		}
	}
	return centres
}

func (c *centre) start(t *testing.T) {
	c.node, c.stop = Run(t, c.opts)
	c.desk = c.node.Desks()[0]
}

func (c *centre) peerStatus(t *testing.T, index int) engine.PeerStatus {
	peers, err := c.node.Peers()
	Must(t, err)
	return peers[index]
}

func TestThreeCentresExchangeIncidentsOverMutualTLS(t *testing.T) {
	centres := newCentres(t, 3)
	for _, c := range centres {
		c.start(t)
	}
	for _, from := range centres {
		for _, to := range centres {
			AwaitStatus(t, from.desk, to.desk.OID(), ucri.Online)
			AwaitState(t, from.desk, Send(t, from.desk, Incident(to.desk.OID(), "x")).ID, desk.Delivered)
		}
	}
	for _, c := range centres {
		for i, m := range AwaitInbox(t, c.desk, 3) {
			if m.Verdict != desk.Verified || m.Partner != centres[i].desk.OID() {
				t.Errorf("from %s: %s", m.Partner, m.Verdict)
			}
		}
	}

	// One centre goes away, and comes back with a new key for its desk and a message signed with it.
	a, b := centres[0], centres[1]
	b.stop()
	buffered := Send(t, a.desk, Incident(b.desk.OID(), "during the outage"))
	AwaitStatus(t, a.desk, b.desk.OID(), ucri.Unknown)
	Eventually(t, "an unreachable peer with one message waiting", func() bool { // the desk hands it over in the background
		s := a.peerStatus(t, 0)
		return s.State == peer.Unreachable && s.Waiting == 1 && client.ProblemOf(s.LastError) == client.Unreachable
	})
	SetKey(t, b.opts.Keys, engine.DeskKeyName(b.desk.OID()), Key("1.2.3.20.2"))
	b.start(t)
	AwaitState(t, a.desk, buffered.ID, desk.Delivered)
	Send(t, b.desk, Incident(a.desk.OID(), "new key"))
	if m := AwaitInbox(t, a.desk, 4)[3]; m.KeyFingerprint != signature.Fingerprint(b.desk.PublicKey()) || m.Verdict == desk.Wrong {
		t.Errorf("with the new key: %s", m.Verdict)
	}
}

func TestAPeersCertificateMustNameItAndComeFromItsOwnCA(t *testing.T) {
	centres := newCentres(t, 3)
	a, b, c := centres[0], centres[1], centres[2]
	a.start(t)
	stranger, err := pki.OpenAuthority(t.TempDir(), keys.NewMemory(), "7.7", "Stranger")
	Must(t, err)
	const peerB ucri.OID = "1.2.3.20"
	for name, attempt := range map[string]struct {
		certificate func() (*tls.Certificate, error)
		want        client.Problem
	}{
		"its own":                        {b.authority.Leaf(peerB, nil), ""},
		"none":                           {nil, client.CertificateRefused},
		"from an unknown CA":             {stranger.Leaf(peerB, nil), client.CertificateRefused},
		"for another OID":                {b.authority.Leaf("1.2.3.30", nil), client.LoginRefused},
		"in its name, from another peer": {c.authority.Leaf(peerB, nil), client.LoginRefused},
	} {
		_, err := Login(t, a.url, peerB, client.Trust{Roots: a.authority.Pool(), Certificate: attempt.certificate}, nil).Info(t.Context())
		if got := client.ProblemOf(err); got != attempt.want {
			t.Errorf("%s: %q (%v), want %q", name, got, err, attempt.want)
		}
	}
}

func TestASecondSeatWorksOverTLS(t *testing.T) {
	const seatOID ucri.OID = "1.2.3.10.3"
	hubOptions := Options(t, TwoDesks())
	hubOptions.Settings.ClientAPI = &settings.Listener{Listen: "127.0.0.1:0"}
	AddOutsider(t, &hubOptions, seatOID)
	hub, _ := Run(t, hubOptions)

	s := settings.Settings{Node: settings.Node{OID: "1.2.3.11"}, Participants: []settings.Participant{{OID: seatOID, Desk: true}}}
	o := Options(t, s)
	o.Settings.Remote = &settings.Remote{URL: hub.ClientURL(), User: string(seatOID), CAFile: hub.CAFile()}
	Must(t, o.Keys.Set(engine.RemoteSecretName, []byte(Secret)))
	node, _ := Run(t, o)
	seat, first := node.Desks()[0], hub.Desks()[0]

	AwaitState(t, seat, Send(t, seat, Incident(first.OID(), "there")).ID, desk.Delivered)
	AwaitState(t, first, Send(t, first, Incident(seatOID, "and back")).ID, desk.Delivered)
	if there, back := AwaitInbox(t, first, 1)[0], AwaitInbox(t, seat, 1)[0]; there.Verdict != desk.Verified || back.Verdict != desk.Verified {
		t.Errorf("verdicts: %s, %s", there.Verdict, back.Verdict)
	}
}

func TestABacklogDrainsInBatchesInOrderAndAroundARefusal(t *testing.T) {
	centres := newCentres(t, 2)
	a, b := centres[0], centres[1]
	var batches atomic.Int32
	a.opts.Network.Wrap = func(_ ucri.OID, next http.RoundTripper) http.RoundTripper {
		return roundTripper(func(r *http.Request) (*http.Response, error) {
			if strings.HasSuffix(r.URL.Path, ucri.BatchPath) {
				batches.Add(1)
			}
			return next.RoundTrip(r)
		})
	}
	a.start(t)
	b.start(t)
	AwaitStatus(t, a.desk, b.desk.OID(), ucri.Online)
	b.stop()
	const count, odd = 200, 100
	var sent []desk.Message
	for i := range count {
		o := Incident(b.desk.OID(), fmt.Sprint(i))
		if o.Ack = ucri.AckFailures; i == odd {
			o.Type.App = "incident_transfer_police"
		}
		sent = append(sent, Send(t, a.desk, o))
	}
	b.opts.Settings.Participants[0].Apps = []string{"incident_transfer/1.0"}
	b.start(t)
	if refused := AwaitState(t, a.desk, sent[odd].ID, desk.Refused); refused.Cause.Code != ucri.AppNotTaken {
		t.Errorf("refused with %v", refused.Cause)
	}
	want := slices.Delete(sent, odd, odd+1)
	for i, m := range AwaitInbox(t, b.desk, count-1) {
		if m.MessageID != want[i].MessageID || m.Verdict != desk.Verified {
			t.Fatalf("place %d has %q, %s", i, m.Subject, m.Verdict)
		}
	}
	if batches.Load() == 0 {
		t.Error("no batch was sent")
	}
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }
