//go:build unix

package app_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"leitpult/engine/gateway/ebms"
	"leitpult/engine/gateway/entity"
)

// lossyHop passes requests on to a gateway, but loses each acknowledgment the first time, on whichever path it goes.
type lossyHop struct {
	to   string
	seen sync.Map
	lost atomic.Int64
}

func (h *lossyHop) loses(body []byte) bool {
	m, err := ebms.Open(entity.Entity{Body: body})
	if err != nil || m.Action != ebms.ActionAcknowledgment {
		return false
	}
	_, before := h.seen.LoadOrStore(m.RefTo, true)
	if !before {
		h.lost.Add(1)
	}
	return !before
}

func (h *lossyHop) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil || h.loses(body) {
		return
	}
	answer, err := http.Post("http://"+h.to+ebms.Path, r.Header.Get("Content-Type"), bytes.NewReader(body))
	if err != nil {
		w.WriteHeader(http.StatusBadGateway)
		return
	}
	defer answer.Body.Close()
	if body, _ = io.ReadAll(answer.Body); !h.loses(body) {
		w.WriteHeader(answer.StatusCode)
		_, _ = w.Write(body)
	}
}

func (s *gatewayStation) agreeEBMS(other *gatewayStation, terms string) *lossyHop {
	hop := &lossyHop{to: other.peerAt}
	server := httptest.NewServer(hop)
	s.Cleanup(server.Close)
	s.write("theirs.pem", other.run("gateway", "certificate").is(0).stdout)
	s.write("leitpult.toml", s.settings+fmt.Sprintf(`[[ebms_partner]]
oid = %q
name = "Meldkamer Voorbeeld"
url = %q
cpa_id = "urn:example:cpa:1"
party_id = "urn:oid:%s"
own_party_id = "urn:oid:%s"
partner_cert_file = "theirs.pem"
retry_seconds = 1
%s
action = [
  {service = "urn:example:incidents", action = "Notify", message_type = "incident_transfer/1.0/incident"},
  {service = "urn:example:incidents", action = "Answer", message_type = "incident_transfer/1.0/acknowledgement"},
]
`, s.partner(), server.URL, other.oid, s.oid, terms))
	return hop
}

func TestEBMSDeliversOnceThroughLostAcknowledgmentsAndKills(t *testing.T) {
	t.Parallel()
	for _, terms := range []string{"ordered = true", "sync_reply = true"} {
		t.Run(terms, func(t *testing.T) {
			t.Parallel()
			a, b := newGatewayStation(newStation(t, "1.2.3.10")), newGatewayStation(newStation(t, "1.2.3.20"))
			there, back := a.agreeEBMS(b, terms), b.agreeEBMS(a, terms)
			exchangeThroughKills(t, a, b)
			if lost, sent := there.lost.Load()+back.lost.Load(), len(a.list("outbox"))+len(b.list("outbox")); lost != int64(sent) {
				t.Errorf("%d messages lost %d acknowledgments", sent, lost)
			}
		})
	}
}

func TestEBMSInspect(t *testing.T) {
	const dir = "../../shared/gateways/data/"
	if _, err := os.Stat(dir); err != nil {
		t.Skip("other products' messages are not at ../shared")
	}
	c := emptyHome(t)
	const signed, unsigned = dir + "ebms2/made/signed-message.xml", dir + "ebms2/made/ping.xml"
	inspect := func(signer, file string) result {
		return c.run("ebms", "inspect", "--partner-cert", dir+"as2/pyas2lib-made/"+signer+".cert.pem", file)
	}
	inspect("alice", signed).is(0, "m1@alice.invalid", "exactly once", "verified, RSA with SHA-256", "not checked")
	inspect("bob", signed).is(1, "not by the partner's certificate")
	inspect("alice", unsigned).is(1, "nothing shows who sent this")
	c.run("ebms", "inspect", unsigned).is(0, "Ping")
	c.run("ebms", "inspect", dir+"ebms2/captured/nav-request.envelope.xml").is(0, "intact", "proves no sender", "expired on")
	c.run("ebms", "inspect", dir+"ebms2/captured/hermes-expired.http").is(0, "TimeToLiveExpired")
	changed := c.pipe(strings.Replace(c.read(signed), "conv-1", "conv\u009b\u202e", 1), "ebms", "inspect", "-").is(1, "has changed")
	if strings.ContainsAny(changed.stdout, "\u009b\u202e") {
		t.Errorf("it printed %q", changed.stdout)
	}
	c.pipe("<!DOCTYPE a><a/>", "ebms", "inspect", "-").fails(2, "no ebMS message", "DTD")
	c.run("ebms", "inspect", dir+"ebms2/made/payload.json").fails(2, "no ebMS message")
}
