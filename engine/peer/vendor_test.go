package peer_test

import (
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine"
	"leitpult/engine/client"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

const (
	ours      ucri.OID = "1.2.3.10"
	member    ucri.OID = "1.2.3.10.1"
	neighbour ucri.OID = "1.2.3.20"
	partner   ucri.OID = "1.2.3.20.1"
	partner2  ucri.OID = "1.2.3.20.2"
	third     ucri.OID = "1.2.3.30"

	clientURL = "http://127.0.0.1:8001" + ucri.ClientBasePath
	peerURL   = "http://127.0.0.1:8002" + ucri.PeerBasePath
)

// vendor plays another make of UCRM.
type vendor struct {
	oid ucri.OID
	as  *client.Client // our P2P API, logged in as this vendor

	mu       sync.Mutex
	entries  []ucri.Participant
	health   ucri.Health
	calls    map[string][]time.Time // by path
	accepted []*ucri.Envelope
	// intercept may answer a request itself; e is nil unless it is a send.
	intercept func(w http.ResponseWriter, r *http.Request, e *ucri.Envelope) (answered bool)
}

func entry(oid ucri.OID, kind ucri.Kind) ucri.Participant {
	return ucri.Participant{
		ID: oid, Kind: kind, OperatorName: "Nachbarkreis", Status: ucri.Online, Key: signature.PublicJWK(&Key(oid).PublicKey),
		Apps: []ucri.SupportedApp{{ID: "incident_transfer", Version: "1.0"}, {ID: ucri.TransportApp, Version: "1.0"}},
	}
}

func (v *vendor) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	path := strings.TrimPrefix(r.URL.Path, ucri.PeerBasePath)
	e, _ := ucri.ParsePeerRequest(body)
	v.mu.Lock()
	v.calls[path] = append(v.calls[path], time.Now())
	intercept := v.intercept
	v.mu.Unlock()
	if intercept != nil && intercept(w, r, e) {
		return
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	switch path {
	case "/token":
		_, _ = io.WriteString(w, `{"token":"opaque"}`)
	case "/info":
		_ = json.NewEncoder(w).Encode(ucri.Info{APIVersion: "2.0.0", Status: v.health})
	case "/registry":
		_ = json.NewEncoder(w).Encode(ucri.Registry{Participants: v.entries})
	default:
		v.accepted = append(v.accepted, e)
		_, _ = w.Write(body)
	}
}

func (v *vendor) set(change func()) {
	v.mu.Lock()
	defer v.mu.Unlock()
	change()
}

func (v *vendor) answer(intercept func(http.ResponseWriter, *http.Request, *ucri.Envelope) bool) {
	v.set(func() { v.intercept = intercept })
}

func (v *vendor) goAway() {
	v.answer(func(http.ResponseWriter, *http.Request, *ucri.Envelope) bool { panic(http.ErrAbortHandler) })
}

// got returns the accepted envelopes of one message type, once all has come to rest.
func (v *vendor) got(schema string) []*ucri.Envelope {
	synctest.Wait()
	v.mu.Lock()
	defer v.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(v.accepted), func(e *ucri.Envelope) bool { return e.Payload.Type.Schema != schema })
}

func (v *vendor) times(path string) []time.Time {
	v.mu.Lock()
	defer v.mu.Unlock()
	return slices.Clone(v.calls[path])
}

// tell sends one of the vendor's transport messages.
func (v *vendor) tell(t *testing.T, e *ucri.Envelope) error {
	var err error
	e.Signature, err = signature.Sign(e, Key(v.oid), signature.JCSQuoted)
	Must(t, err)
	return v.as.Send(t.Context(), e)
}

func (v *vendor) report(t *testing.T, about *ucri.Envelope, code ucri.StatusCode) {
	t.Helper()
	status := ucri.DeliveryStatus{RefMessageID: about.MessageID, Destination: about.Destination, Code: code}
	Must(t, v.tell(t, status.Envelope(v.oid, about.Source, time.Now())))
}

func refuse(w http.ResponseWriter, code ucri.Code) bool {
	w.WriteHeader(code.HTTPStatus())
	_ = json.NewEncoder(w).Encode(ucri.Errorf(code, "as the test wants"))
	return true
}

// bench is our node with one participant, beside two vendors, on a fake clock.
type bench struct {
	t         *testing.T
	opts      engine.Options
	node      *engine.Node
	stop      func()
	member    *client.Client
	v, others *vendor
}

func onBench(t *testing.T, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) {
		wires := new(Wires)
		b := &bench{t: t, opts: Options(t, settings.Settings{
			Node:      settings.Node{OID: ours, Contact: Contact("Leitstelle")},
			ClientAPI: &settings.Listener{Listen: "127.0.0.1:8001", TLS: settings.TLSOff},
			PeerAPI:   &settings.Listener{Listen: "127.0.0.1:8002", TLS: settings.TLSOff},
		})}
		b.opts.Network = wires.Network()
		AddOutsider(t, &b.opts, member)
		b.member = Login(t, clientURL, member, client.Trust{}, wires.Dial)
		b.v, b.others = b.addVendor(wires, neighbour, "127.0.0.1:8020"), b.addVendor(wires, third, "127.0.0.1:8030")
		b.start()
		test(t, b)
	})
}

func (b *bench) addVendor(wires *Wires, oid ucri.OID, address string) *vendor {
	v := &vendor{oid: oid, as: Login(b.t, peerURL, oid, client.Trust{}, wires.Dial), calls: map[string][]time.Time{}}
	v.entries = []ucri.Participant{entry(oid, ucri.KindUCRM), entry(oid+".1", ucri.KindClient), entry(oid+".2", ucri.KindClient)}
	listener, err := wires.Listen(address)
	Must(b.t, err)
	server := &http.Server{Handler: v}
	go func() { _ = server.Serve(listener) }()
	b.t.Cleanup(func() { _ = server.Close() })
	AddPeer(b.t, &b.opts, oid, "http://"+address+ucri.PeerBasePath, "")
	return v
}

func (b *bench) start() {
	b.node, b.stop = Run(b.t, b.opts)
	time.Sleep(time.Second)
}

func (b *bench) send(to ucri.OID, ack ucri.Ack, timeout time.Duration) *ucri.Envelope {
	b.t.Helper()
	e := Signed(b.t, member, to, "x", signature.JCS)
	e.Ack, e.Timeout = ack, timeout
	Must(b.t, b.member.Send(b.t.Context(), e))
	synctest.Wait()
	return e
}

// heard returns the statuses that have reached our participant since it last asked.
func (b *bench) heard() (codes []ucri.StatusCode) {
	b.t.Helper()
	synctest.Wait()
	all, err := Drain(b.t.Context(), b.member, member)
	Must(b.t, err)
	for _, e := range all {
		if e.IsTransport() {
			status, err := ucri.ParseDeliveryStatus(e.Payload.Data)
			Must(b.t, err)
			codes = append(codes, status.Code)
		}
	}
	return codes
}

func (b *bench) wantHeard(want ...ucri.StatusCode) {
	b.t.Helper()
	if got := b.heard(); !slices.Equal(got, want) {
		b.t.Errorf("the sender heard %v, want %v", got, want)
	}
}

// listed returns an entry of our registry; its ID is empty if there is none.
func (b *bench) listed(oid ucri.OID) ucri.Participant {
	synctest.Wait()
	for _, p := range b.node.Registry() {
		if p.ID == oid {
			return p
		}
	}
	return ucri.Participant{}
}

func (b *bench) status() engine.PeerStatus {
	synctest.Wait()
	peers, err := b.node.Peers()
	Must(b.t, err)
	return peers[0]
}
