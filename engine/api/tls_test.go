package api_test

import (
	"crypto/tls"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"leitpult/engine"
	"leitpult/engine/enginetest"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

func (n *node) ownCA() *pki.Authority {
	ca, err := pki.OpenAuthority(filepath.Dir(n.CAFile()), n.options.Keys, self, "")
	enginetest.Must(n.t, err)
	return ca
}

func otherCA(t *testing.T) *pki.Authority {
	ca, err := pki.OpenAuthority(t.TempDir(), keys.NewMemory(), unknown, "Leitstelle Anderswo")
	enginetest.Must(t, err)
	return ca
}

// certified is a caller with a client certificate for oid.
func (n *node) certified(url string, ca *pki.Authority, oid ucri.OID) caller {
	certificate, err := ca.Issue(oid, nil, time.Now())
	enginetest.Must(n.t, err)
	return n.caller(url, nil, certificate)
}

func (c caller) wantNoHandshake() {
	c.t.Helper()
	if a, err := c.try(http.MethodGet, "/token", nil); err == nil {
		c.t.Errorf("the listener answers HTTP %d", a.status)
	}
}

func TestTheClientAPISpeaksOnlyCurrentTLS(t *testing.T) {
	n := start(t)
	plain := n.caller(strings.Replace(n.ClientURL(), "https", "http", 1), nil).basic(north, enginetest.Secret)
	if a, err := plain.try(http.MethodGet, "/token", nil); err == nil && a.status != http.StatusBadRequest {
		t.Errorf("plain HTTP gets %d %s", a.status, a.body)
	}
	old := n.anonymous()
	config := old.client.Transport.(*http.Transport).TLSClientConfig
	config.MinVersion, config.MaxVersion = tls.VersionTLS10, tls.VersionTLS11
	old.wantNoHandshake()
}

func TestUnderMutualTLSTheCertificateMustNameAnOIDOfTheAccount(t *testing.T) {
	n := start(t, func(o *engine.Options) { o.Settings.ClientAPI.TLS = settings.MutualTLS })
	n.anonymous().wantNoHandshake()
	n.certified(n.ClientURL(), otherCA(t), north).wantNoHandshake()

	own, neighbour := n.certified(n.ClientURL(), n.ownCA(), north).as(north), n.certified(n.ClientURL(), n.ownCA(), south)
	own.get("/info").want(200)
	neighbour.basic(north, enginetest.Secret).get("/token").wantRefusal(401, 475)
	neighbour.with(own.authorization).get("/info").wantRefusal(401, 475)
}

func TestAPeersCAVouchesForThatPeerAlone(t *testing.T) {
	const second = "1.2.3.30"
	ca := otherCA(t)
	n := start(t, func(o *engine.Options) {
		enginetest.AddPeer(t, o, second, "https://127.0.0.1:9002"+ucri.PeerBasePath, enginetest.WriteFile(t, o, "second.pem", ca.PEM()))
	})
	n.certified(n.PeerURL(), ca, second).as(second).get("/info").want(200)
	n.certified(n.PeerURL(), ca, peer).basic(peer, enginetest.Secret).get("/token").wantRefusal(401, 475)
}

func TestEachRoleWorksAtItsOwnAPIAlone(t *testing.T) {
	n := start(t, func(o *engine.Options) { o.Settings.PeerAPI.TLS = settings.TLS })
	client, p2p := n.anonymous(), n.caller(n.PeerURL(), nil)
	client.basic(peer, enginetest.Secret).get("/token").wantRefusal(401, 475)
	p2p.basic(north, enginetest.Secret).get("/token").wantRefusal(401, 475)
	client.with(p2p.as(peer).authorization).get("/info").wantRefusal(401, 475)
	p2p.with(client.as(north).authorization).get("/info").wantRefusal(401, 475)
}

func TestTheP2PListenerServesTokenInfoAndItsOwnRegistryUnderMutualTLS(t *testing.T) {
	n := start(t)
	n.caller(n.PeerURL(), nil).wantNoHandshake()
	c := n.certified(n.PeerURL(), n.ownCA(), peer).as(peer)
	var info ucri.Info
	if c.get("/info").decode(&info); info.APIVersion != "2.0.0" {
		t.Errorf("the info is %+v", info)
	}
	if got, want := c.registry(), []ucri.OID{self, north, south, choosy}; !slices.Equal(got, want) {
		t.Errorf("the registry lists %v, want %v", got, want)
	}
	c.get("/registry/"+north).wantRefusal(400, 480)
	c.post("/messaging/receive", `{"destinations":["`+north+`"]}`).wantRefusal(400, 480)
	c.post("/messaging/commit", `{"destination":"`+north+`","sequenceId":1}`).wantRefusal(400, 480)
}
