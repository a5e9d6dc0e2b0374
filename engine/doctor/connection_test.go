package doctor_test

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/clock"
	"leitpult/engine/doctor"
	. "leitpult/engine/enginetest"
	"leitpult/engine/partner"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

const (
	us, them ucri.OID = "1.2.3.10", "1.2.3.20"
	registry          = `{"commParticipants": [{"id": "1.2.3.20", "type": "ucrm", "systemName": "UCRM", "operatorName": "Süd",
		"operatorShortName": "S", "supportedApps": [{"appId": "transport_layer_messages", "appVersion": "1.0"}],
		"techSupport": {"phone": "+49 30 23125 002", "e-mail": "technik@example.org"}}]}`
)

// rig is a UCRM of another make on loopback, and a centre that calls it. No name is ever looked up.
type rig struct {
	url     string
	server  *tls.Config // nil for plain HTTP
	answers map[string]http.HandlerFunc
	trust   client.Trust
	dial    client.Dial
	proxy   *url.URL
	broken  error
	ca      *pki.Authority
}

func (r *rig) Settings() settings.Settings {
	return settings.Settings{Participants: []settings.Participant{{OID: us + ".1", Desk: true}}}
}

func (r *rig) Caller(ucri.OID) (*client.Client, error) {
	transport := client.NewTransport(r.trust, r.dial)
	transport.Proxy = http.ProxyURL(r.proxy)
	return client.New(client.Config{URL: r.url, User: "u", Secret: "s", Transport: transport, Clock: clock.System{}}), r.broken
}

func say(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func authority(t *testing.T) *pki.Authority {
	ca, err := pki.OpenAuthority(t.TempDir(), keys.NewMemory(), them, "Süd")
	Must(t, err)
	return ca
}

func (r *rig) issue(t *testing.T, host string, at time.Time) {
	leaf, err := r.ca.Issue(them, []string{host}, at)
	Must(t, err)
	r.server.Certificates = []tls.Certificate{leaf}
}

func (r *rig) dated(date ...string) {
	r.answers["/registry"] = func(w http.ResponseWriter, req *http.Request) {
		w.Header()["Date"] = date
		say(200, registry)(w, req)
	}
}

func examine(t *testing.T, to ucri.OID, spoil func(*rig)) doctor.Report {
	ca := authority(t)
	r := &rig{
		url: "https://ucrm.example.org:9443", ca: ca, trust: client.Trust{Roots: ca.Pool(), Certificate: ca.Leaf(us, nil)},
		server: &tls.Config{MinVersion: tls.VersionTLS12, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: ca.Pool()},
		answers: map[string]http.HandlerFunc{
			"/token": say(200, `{"token": "t"}`), "/info": say(200, `{"apiVersion": "2.0.0"}`), "/registry": say(200, registry),
		},
	}
	r.issue(t, "ucrm.example.org", time.Now())
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) { r.answers[req.URL.Path](w, req) }))
	defer server.Close()
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	r.dial = func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, server.Listener.Addr().String())
	}
	spoil(r)
	if server.TLS = r.server; r.server != nil {
		server.StartTLS()
	} else {
		server.Start()
	}
	return doctor.Connection(t.Context(), r, to)
}

func failingDial(err error) client.Dial {
	return func(context.Context, string, string) (net.Conn, error) {
		return nil, &net.OpError{Op: "dial", Err: err}
	}
}

func expect(t *testing.T, report doctor.Report, step doctor.Step, result doctor.Result, cause doctor.Cause) {
	t.Helper()
	got, _ := report.Trouble()
	if got.Step != step || got.Result != result || got.Cause != cause {
		t.Fatalf("want %s %s %s, got %+v", step, result, cause, report)
	}
	stopped := false
	for i, want := range doctor.ConnectionSteps() {
		if f := report[i]; f.Step != want || cause != doctor.OwnFault && stopped != (f.Result == doctor.NotTried) {
			t.Errorf("step %d is %+v", i, f)
		}
		stopped = stopped || report[i].Result == doctor.Failed
	}
}

func TestEachFailureIsNamedWithItsStep(t *testing.T) {
	type cause = doctor.Cause
	answer := func(path string, status int, body string) func(*rig) {
		return func(r *rig) { r.answers[path] = say(status, body) }
	}
	date := func(ahead time.Duration) func(*rig) {
		return func(r *rig) { r.dated(time.Now().Add(ahead).UTC().Format(http.TimeFormat)) }
	}
	proxy := &url.URL{Scheme: "http", Host: "proxy.example.org:3128"}
	// These have tests of their own, below.
	provoked := []cause{cause(client.NoAnswer), doctor.CertificateOID, doctor.DeskNotListed}
	for _, c := range []struct {
		step   doctor.Step
		result doctor.Result
		cause  cause
		spoil  func(*rig)
	}{
		{"", "", "", func(*rig) {}},
		{doctor.Name, doctor.Failed, cause(client.UnknownHost), func(r *rig) { r.dial = failingDial(&net.DNSError{IsNotFound: true}) }},
		{doctor.TCP, doctor.Failed, cause(client.Unreachable), func(r *rig) { r.dial = failingDial(errors.New("connection refused")) }},
		{doctor.TCP, doctor.Failed, cause(client.Proxy), func(r *rig) { r.proxy, r.dial = proxy, failingDial(&net.DNSError{}) }},
		{doctor.TCP, doctor.Failed, cause(client.Proxy), func(r *rig) { r.proxy, r.server, r.answers[""] = proxy, nil, say(403, "") }},
		{doctor.TLS, doctor.Failed, cause(client.NotTLS), func(r *rig) { r.server = nil }},
		{doctor.TLS, doctor.Failed, cause(client.UntrustedServer), func(r *rig) { r.trust.Roots = authority(t).Pool() }},
		{doctor.TLS, doctor.Failed, cause(client.WrongServerName), func(r *rig) { r.issue(t, "other.example.org", time.Now()) }},
		{doctor.TLS, doctor.Failed, cause(client.ExpiredServer), func(r *rig) { r.issue(t, "ucrm.example.org", time.Now().AddDate(-1, 0, 0)) }},
		{doctor.TLS, doctor.Failed, doctor.Handshake, func(r *rig) { r.server.MinVersion, r.server.MaxVersion = tls.VersionTLS10, tls.VersionTLS11 }},
		{doctor.ClientCertificate, doctor.Failed, cause(client.CertificateRefused), func(r *rig) { r.server.ClientCAs = authority(t).Pool() }},
		{doctor.ClientCertificate, doctor.Failed, cause(client.CertificateRefused), func(r *rig) {
			r.server.ClientCAs, r.server.MaxVersion = authority(t).Pool(), tls.VersionTLS12
		}},
		{doctor.Token, doctor.Failed, doctor.OwnFault, func(r *rig) { r.broken = errors.New("no secret") }},
		{doctor.Token, doctor.Failed, cause(client.LoginRefused), answer("/token", 401, "")},
		{doctor.Token, doctor.Failed, cause(client.Redirected), answer("/token", 304, "")},
		{doctor.Token, doctor.Failed, cause(client.NotUCRI), answer("/token", 200, "<html>")},
		{doctor.Info, doctor.Failed, cause(client.ServerFault), answer("/info", 503, "")},
		{doctor.Info, doctor.Warning, doctor.Starting, answer("/info", 200, `{"apiVersion": "2.0.0", "status": 1}`)},
		{doctor.Info, doctor.Failed, doctor.Faulty, answer("/info", 200, `{"apiVersion": "2.0.0", "status": 2}`)},
		{doctor.Info, doctor.Failed, doctor.Incompatible, func(r *rig) {
			r.answers["/info"], r.answers["/registry"] = say(200, `{"apiVersion": "3.0.0"}`), say(404, "")
		}},
		{doctor.Registry, doctor.Failed, cause(client.NotUCRI), answer("/registry", 404, "")},
		{doctor.Registry, doctor.Failed, cause(client.TooLarge), func(r *rig) {
			r.answers["/registry"] = func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "999999999") }
		}},
		{doctor.Registry, doctor.Failed, doctor.OtherUCRM, answer("/registry", 200, strings.Replace(registry, "3.20", "3.30", 1))},
		{doctor.Registry, doctor.Warning, doctor.EntriesDropped, answer("/registry", 200, strings.Replace(registry, "[{", `[{"id": "x"}, {`, 1))},
		{doctor.Clock, doctor.Warning, doctor.ClockDifference, date(time.Minute)},
		{doctor.Clock, doctor.Failed, doctor.ClockDifference, date(-time.Hour)},
		{doctor.Clock, doctor.Warning, doctor.NoDate, func(r *rig) { r.dated() }},
	} {
		provoked = append(provoked, c.cause)
		t.Run(string(c.step)+" "+string(c.cause), func(t *testing.T) { expect(t, examine(t, them, c.spoil), c.step, c.result, c.cause) })
	}
	for _, c := range doctor.ConnectionCauses() {
		if !slices.Contains(provoked, c) {
			t.Errorf("no test provokes %s", c)
		}
	}
}

func TestARemoteUCRMMustListTheDesk(t *testing.T) {
	expect(t, examine(t, "", func(*rig) {}), doctor.Registry, doctor.Failed, doctor.DeskNotListed)
}

func TestASilentServerIsGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		defer far.Close()
		go func() { _, _ = io.Copy(io.Discard, far) }()
		r := &rig{url: "https://ucrm.example.org", dial: func(context.Context, string, string) (net.Conn, error) { return near, nil }}
		expect(t, doctor.Connection(t.Context(), r, them), doctor.TLS, doctor.Failed, doctor.Cause(client.NoAnswer))
	})
}

func TestTwoCentresOnTheirWayToEachOther(t *testing.T) {
	var wires Wires
	start := func(oid ucri.OID, address string) (*engine.Node, partner.Card) {
		o := Options(t, settings.Settings{Node: settings.Node{OID: oid, Contact: Contact("Leitstelle")}})
		o.Network = wires.Network()
		node, _ := Run(t, o)
		Must(t, partner.Publish(node, "127.0.0.1:9000")) // mistyped at first
		Must(t, partner.Publish(node, address))
		card, err := partner.Own(node)
		Must(t, err)
		return node, card
	}
	a, ours := start(us, "127.0.0.1:9001")
	b, theirs := start(them, "127.0.0.1:9002")
	Must(t, partner.Add(a, theirs))
	expect(t, doctor.Connection(t.Context(), a, them), doctor.ClientCertificate, doctor.Failed, doctor.Cause(client.CertificateRefused))

	Must(t, partner.Add(b, ours))
	Eventually(t, "all steps pass", func() bool {
		_, trouble := doctor.Connection(t.Context(), a, them).Trouble()
		return !trouble
	})

	Must(t, b.Edit(func(s *settings.Settings) error { // our account there is now for another OID
		s.Peers[0].OID, s.Accounts[0].Peer = "1.2.3.30", "1.2.3.30"
		return b.Keystore().Set(engine.PeerSecretName("1.2.3.30"), []byte(Secret))
	}))
	expect(t, doctor.Connection(t.Context(), a, them), doctor.ClientCertificate, doctor.Failed, doctor.CertificateOID)
}
