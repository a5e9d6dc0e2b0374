//go:build unix

package app_test

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"leitpult/engine/enginetest"
)

// gatewayStation is a station whose gateway listens where its P2P API would.
type gatewayStation struct {
	station
	settings string // without the partner
	running  server
}

func newGatewayStation(s station) *gatewayStation {
	s.configure()
	text := strings.Replace(s.read(filepath.Join(s.dir, "leitpult.toml")), "[p2p_api]",
		fmt.Sprintf("[gateway]\noid = \"%s.9\"\nurl = \"http://%s\"", s.oid, s.peerAt), 1)
	s.write("leitpult.toml", text)
	return &gatewayStation{station: s, settings: text}
}

func (s *gatewayStation) partner() string { return string(s.oid) + ".9.1" }

func (s *gatewayStation) agreeAS2(other *gatewayStation, async bool) {
	s.write("theirs.pem", other.run("gateway", "certificate").is(0, "BEGIN CERTIFICATE").stdout)
	s.write("leitpult.toml", s.settings+fmt.Sprintf(`[[as2_partner]]
oid = %q
name = "Klinikum Beispielstadt"
url = "http://%s/as2"
as2_name = %q
own_as2_name = %q
partner_cert_file = "theirs.pem"
async_receipt = %t
resend_seconds = 1
`, s.partner(), other.peerAt, other.oid, s.oid, async))
}

func (s *gatewayStation) kill() { _ = s.running.stop(syscall.SIGKILL) } // the error says that it was killed

func (s *gatewayStation) revive() { s.running = s.serve() }

func TestAS2ThroughKills(t *testing.T) {
	t.Parallel()
	a, b := newGatewayStation(newStation(t, "1.2.3.10")), newGatewayStation(newStation(t, "1.2.3.20"))
	a.agreeAS2(b, true)
	b.agreeAS2(a, false)
	exchangeThroughKills(t, a, b)
}

// exchangeThroughKills requires each message to arrive once and in order, in both directions.
func exchangeThroughKills(t *testing.T, a, b *gatewayStation) {
	a.revive()
	b.revive()
	const rounds = 4
	exchange := func(from, to *gatewayStation, messageType string, data func(round int) string) {
		for round := range rounds {
			// The message is sent while its recipient is dead, or is under way when one of the two dies.
			victim := []*gatewayStation{from, to}[round%2]
			if round == 0 {
				to.kill()
			}
			from.pipe(data(round), "send", "--to", from.partner(), "--type", messageType, "-").is(0)
			victim.kill()
			if victim.revive(); round == 0 {
				to.revive()
			}
		}
		enginetest.Eventually(t, "all are delivered", func() bool {
			return !slices.ContainsFunc(from.list("outbox"), func(m message) bool { return m.State != "delivered" }) && len(to.list("inbox")) >= rounds
		})
		inbox := to.list("inbox")
		for i, sent := range from.list("outbox") {
			if len(inbox) != rounds || inbox[i].Data != sent.Data || inbox[i].Verdict != "verified" || inbox[i].Partner != to.partner() {
				t.Fatalf("for %+v the inbox has %+v", sent, inbox)
			}
		}
	}
	id := func(round int) string { return fmt.Sprintf("0b9d6f52-8c1e-4a37-b0d4-5e6f7a8b9c%02d", round) }
	exchange(a, b, incidentType, func(round int) string {
		return strings.Replace(incident, "0b9d6f52-8c1e-4a37-b0d4-5e6f7a8b9c0d", id(round), 1)
	})
	exchange(b, a, "incident_transfer/1.0/acknowledgement", func(round int) string {
		return fmt.Sprintf(`{"sharedIncidentId":%q,"status":"accepted","acknowledgedByDispatcherAt":"2026-05-02T14:11:00+02:00"}`, id(round))
	})
}

func TestAS2Open(t *testing.T) {
	const dir = "../../shared/gateways/data/as2/captured/"
	if _, err := os.Stat(dir); err != nil {
		t.Skip("other products' messages are not at ../shared")
	}
	c := emptyHome(t)
	open := func(certificate, file string, flags ...string) result {
		return c.run(append([]string{"as2", "open", "--partner-cert", dir + certificate + "_public.pem", dir + file}, flags...)...)
	}
	const wrapped = "mecas2_compressed_signed_encrypted.as2"
	r := open("cert_mecas2", wrapped, "--key", dir+"cert_test.key.pem")
	if r.check(0, r.stderr, []string{"encrypted des-ede3-cbc", "compressed", "verified", "14SZThwSYUH4aPdkglDwdRFnKUFmgjKsJFZWcSXBTww="}); r.stdout != c.read(dir+"payload.txt") {
		t.Errorf("the payload is %q", r.stdout)
	}
	r = open("cert_sb2bi", "sb2bi_signed.mdn").is(0, "mdn-sent-automatically;processed")
	r.check(0, r.stderr, []string{"warning", "expired on 2020-06-23"})
	r = c.pipe(c.read(dir+"mecas2_signed.crlf-restored.as2"), "as2", "open", "-")
	r.check(0, r.stderr, []string{"proves no sender"})
	open("cert_mecas2", "mecas2_signed.as2").fails(1, "not verified", "integrity-check-failed")
	open("cert_sb2bi", "mecas2_compressed.as2").fails(1, "not verified", "authentication-failed")
	open("cert_mecas2", wrapped).fails(2, "--key")
	open("cert_mecas2", wrapped, "--key", keyFile).fails(2, "another key")
	open("cert_mecas2", "payload.txt").fails(2, "not a saved HTTP message")
}

func TestGatewayCertificateCanBeReplaced(t *testing.T) {
	s := newGatewayStation(loneStation(t))
	first := s.run("gateway", "certificate").is(0).stdout
	ca := enginetest.NewOpenSSL(t)
	ca.Run("req -x509 -key " + keyFile + " -subj /CN=Example -set_serial -5 -out next.pem")
	s.write("next.pem", string(ca.Read("next.pem")))
	s.write("leitpult.toml", strings.Replace(s.settings, "[gateway]",
		fmt.Sprintf("[gateway]\nsigning_cert_file = \"next.pem\"\nsigning_key_file = %q\nformer_cert_file = %q", keyFile, s.write("first.pem", first)), 1))
	block, _ := pem.Decode([]byte(s.run("gateway", "certificate").is(0).stdout))
	if next, err := x509.ParseCertificate(block.Bytes); err != nil || next.SerialNumber.Int64() != -5 {
		t.Errorf("got %v, %v", next, err)
	}
}
