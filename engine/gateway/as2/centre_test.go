package as2_test

import (
	"bytes"
	"encoding/pem"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"leitpult/engine"
	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/as2"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// Each centre knows the other under the same OID.
const (
	partnerOID          = "1.2.3.10.9.1"
	firstDesk, nextDesk = "1.2.3.10.1", "1.2.3.10.2"
)

// centre is a real node with a gateway, on wires in memory.
type centre struct {
	*engine.Node
	t       *testing.T
	name    string
	wires   *enginetest.Wires
	options engine.Options
	stop    func()
}

func newCentres(t *testing.T, mode settings.TLSMode) (north, south *centre) {
	wires := new(enginetest.Wires)
	start := func(name, address string) *centre {
		s := enginetest.TwoDesks()
		s.Gateway = &settings.Gateway{OID: "1.2.3.10.9", Listener: settings.Listener{Listen: address, TLS: mode, URL: "https://" + address}}
		if mode == settings.TLSOff {
			s.Gateway.URL = "http://" + address
		}
		c := &centre{t: t, name: name, wires: wires, options: enginetest.Options(t, s)}
		c.options.Network = wires.Network()
		enginetest.SetKey(t, c.options.Keys, "signing/gateway", enginetest.Key(ucri.OID(name)))
		c.Node, c.stop = enginetest.Run(t, c.options)
		return c
	}
	return start("Nord 1", "127.0.0.1:19601"), start("sued", "127.0.0.1:19602")
}

func (c *centre) restart() {
	c.stop()
	c.options.Settings = c.Settings()
	c.Node, c.stop = enginetest.Run(c.t, c.options)
}

func (c *centre) url() string { return c.Settings().Gateway.URL + as2.Path }

// agree makes other the centre's one partner, while it runs.
func (c *centre) agree(other *centre, change func(*settings.AS2Partner)) {
	c.t.Helper()
	authority, err := os.ReadFile(filepath.Join(other.options.Home, "ca", "ca.pem"))
	enginetest.Must(c.t, err)
	p := settings.AS2Partner{OID: partnerOID, AS2Name: other.name, OwnAS2Name: c.name, Outsider: settings.Outsider{
		Name: "Klinik " + other.name, URL: other.url(), CAFile: enginetest.WriteFile(c.t, &c.options, "their-ca.pem", authority),
		PartnerCertFile: enginetest.WriteFile(c.t, &c.options, "theirs.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: other.GatewayCertificate().Raw})),
	}}
	enginetest.WriteFile(c.t, &c.options, "secret", []byte(enginetest.Secret))
	change(&p)
	enginetest.Must(c.t, c.Edit(func(s *settings.Settings) error { s.AS2Partners = []settings.AS2Partner{p}; return nil }))
	enginetest.Eventually(c.t, "the partner is listed", func() bool { _, listed := c.desk().Lookup(partnerOID); return listed })
}

func usual(*settings.AS2Partner) {}

func withLogin(p *settings.AS2Partner) {
	p.User, p.SecretFile, p.InboundUser, p.InboundSecretFile = "as2", "secret", "as2", "secret"
}

func (c *centre) desk() *desk.Desk { return c.Desks()[0] }

func (c *centre) send(issue string) desk.Message {
	c.t.Helper()
	return enginetest.Send(c.t, c.desk(), enginetest.Incident(partnerOID, issue))
}

func (c *centre) await(m desk.Message, state desk.State) desk.Message {
	c.t.Helper()
	return enginetest.AwaitState(c.t, c.desk(), m.ID, state)
}

// exchange returns the latest for a message, or zero.
func (c *centre) exchange(m desk.Message) (x gateway.Exchange) {
	all, err := c.Gateway().ExchangesOf(firstDesk, partnerOID, m.MessageID)
	if enginetest.Must(c.t, err); len(all) > 0 {
		x = all[len(all)-1]
	}
	return x
}

func (c *centre) evidence(x gateway.Exchange, part gateway.Part) entity.Entity {
	content, err := c.Gateway().Evidence(x.ID, part)
	enginetest.Must(c.t, err)
	e, err := entity.Parse(content)
	enginetest.Must(c.t, err)
	return e
}

// post gives a centre without TLS a request with the usual login. Header lines in the text come first, and so count.
func (c *centre) post(from *centre, text string) (status int, answer entity.Entity) {
	c.t.Helper()
	e, err := entity.Parse([]byte(text))
	enginetest.Must(c.t, err)
	request, err := http.NewRequestWithContext(c.t.Context(), http.MethodPost, c.url(), bytes.NewReader(e.Body))
	enginetest.Must(c.t, err)
	for _, f := range append(e.Header, entity.Field{Name: "AS2-From", Value: `"` + from.name + `"`}, entity.Field{Name: "AS2-To", Value: c.name}) {
		request.Header.Add(f.Name, f.Value)
	}
	if request.Header.Get("Authorization") == "" {
		request.SetBasicAuth("as2", enginetest.Secret)
	}
	response, err := (&http.Transport{DialContext: c.wires.Dial, DisableKeepAlives: true}).RoundTrip(request)
	enginetest.Must(c.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	enginetest.Must(c.t, err)
	return response.StatusCode, entity.Entity{Header: entity.FromHTTP(response.Header), Body: body}
}

// standIn answers at a centre's address in its place.
func (c *centre) standIn(handler http.HandlerFunc) {
	listener, err := c.wires.Listen(c.Settings().Gateway.Listen)
	enginetest.Must(c.t, err)
	server := &http.Server{Handler: handler}
	go func() { _ = server.Serve(listener) }()
	c.t.Cleanup(func() { _ = server.Close() })
}
