//go:build unix

package app_test

import (
	"fmt"
	"net"
	"path/filepath"
	"testing"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
)

// station is a home for the tests of faults: a desk, an outside system, and both APIs without TLS.
type station struct {
	centre
	oid, desk, outsider ucri.OID
	clientAt, peerAt    string
}

func newStation(t *testing.T, oid ucri.OID) station {
	s := station{centre: centre{t, filepath.Join(t.TempDir(), "home")}, oid: oid, desk: oid + ".1", outsider: oid + ".2"}
	for _, at := range []*string{&s.clientAt, &s.peerAt} {
		free, err := net.Listen("tcp", "127.0.0.1:0")
		s.ok(err)
		defer free.Close()
		*at = free.Addr().String()
	}
	return s
}

func loneStation(t *testing.T) station {
	t.Parallel()
	s := newStation(t, "1.2.3.10")
	s.configure()
	return s
}

func (s station) configure(peers ...station) {
	text := fmt.Sprintf(`[node]
oid = %[1]q
system_name = "UCRM"
operator_name = "Leitstelle Beispielkreis"
operator_short_name = "LST"
support_phone = "+49 30 23125 001"
support_email = "technik@example.org"
keystore = "file"
private_key_file = %[2]q
[client_api]
listen = %[5]q
tls = "off"
[p2p_api]
listen = %[6]q
tls = "off"
[[participant]]
oid = %[3]q
desk = true
private_key_file = %[2]q
[[participant]]
oid = %[4]q
unsigned = true
[[account]]
name = %[4]q
secret_file = "secret"
oids = [%[4]q]
`, s.oid, keyFile, s.desk, s.outsider, s.clientAt, s.peerAt)
	for _, p := range peers {
		text += fmt.Sprintf(`[[account]]
name = %[1]q
secret_file = "secret"
peer = %[1]q
[[peer]]
oid = %[1]q
url = "http://%[2]s/ucrm/p2p/v0"
user = %[3]q
secret_file = "secret"
`, p.oid, p.peerAt, s.oid)
	}
	s.write("secret", enginetest.Secret)
	s.write("leitpult.toml", text)
}

func (s station) clientURL() string { return "http://" + s.clientAt + ucri.ClientBasePath }

// login returns the outside system's client.
func (s station) login() *client.Client {
	return enginetest.Login(s.T, s.clientURL(), s.outsider, client.Trust{}, nil)
}

// incidentTo returns an incident of the outside system.
func (s station) incidentTo(to ucri.OID, issue string) *ucri.Envelope {
	o := enginetest.Incident(to, issue)
	e := &ucri.Envelope{Source: s.outsider, Destination: to, Payload: ucri.Payload{Type: o.Type, ContentType: ucri.ContentJSON, Data: o.Data}}
	e.Complete(time.Now())
	return e
}

func (s station) awaitInfo(c *client.Client, want ucri.Info) {
	s.Helper()
	enginetest.Eventually(s.T, fmt.Sprint("/info has the status ", want.Status), func() bool {
		info, err := c.Info(s.Context())
		return err == nil && info.Status == want.Status
	})
}
