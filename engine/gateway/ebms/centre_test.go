package ebms_test

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"leitpult/engine"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

const (
	partnerOID   = "1.2.3.10.9.1" // under which each centre knows the other
	cpaID        = "urn:example:cpa:1"
	service      = "urn:example:service:incident"
	partyType    = "urn:osb:oin"
	incidentType = "incident_transfer/1.0/incident"
)

// centre is a real node with a gateway, on wires in memory.
type centre struct {
	*engine.Node
	t       *testing.T
	party   string
	other   *centre
	tap     *tap
	options engine.Options
	stop    func()
}

// withCentres runs a test on a fake clock, and then has xmllint validate every envelope that either centre wrote.
func withCentres(t *testing.T, test func(t *testing.T, north, south *centre)) {
	traffic := new(tap)
	synctest.Test(t, func(t *testing.T) {
		wires := new(Wires)
		start := func(party, gatewayAt, filesAt string) *centre {
			s := TwoDesks()
			s.Gateway = &settings.Gateway{OID: "1.2.3.10.9", Listener: settings.Listener{Listen: gatewayAt}}
			s.PeerAPI = &settings.Listener{Listen: filesAt}
			c := &centre{t: t, party: party, tap: traffic, options: Options(t, s)}
			c.options.Network = wires.Network()
			c.options.Network.Wrap = func(_ ucri.OID, next http.RoundTripper) http.RoundTripper { return tapped{traffic, next} }
			SetKey(t, c.options.Keys, "signing/gateway", Key(ucri.OID(party)))
			c.Node, c.stop = Run(t, c.options)
			return c
		}
		north := start("00000000000000000001", "127.0.0.1:19801", "127.0.0.1:19811")
		south := start("00000000000000000002", "127.0.0.1:19802", "127.0.0.1:19812")
		north.other, south.other = south, north
		test(t, north, south)
	})
	t.Run("xmllint", func(t *testing.T) { wantSchemaValid(t, traffic.envelopes) })
}

func (c *centre) restart() {
	c.stop()
	c.options.Settings = c.Settings()
	c.Node, c.stop = Run(c.t, c.options)
}

type change func(*settings.EBMSPartner)

func usual(*settings.EBMSPartner) {}

func synchronous(p *settings.EBMSPartner) { p.SyncReply = true }

// agree makes the other centre this one's partner, known by its client certificate.
func (c *centre) agree(changes ...change) {
	c.t.Helper()
	authority, err := os.ReadFile(filepath.Join(c.other.options.Home, "ca", "ca.pem"))
	Must(c.t, err)
	p := settings.EBMSPartner{
		OID: partnerOID, CPAID: cpaID, PartyID: c.other.party, PartyType: partyType, OwnPartyID: c.party, OwnPartyType: partyType, RetrySeconds: 5,
		Actions: []settings.EBMSAction{
			{Service: service, Action: "Notify", MessageType: incidentType, Role: "Centre", OwnRole: "Centre"}, {Service: service, Action: "Other"},
		},
		Outsider: settings.Outsider{
			Name: "Meldkamer Voorbeeld", URL: "https://" + c.other.Settings().Gateway.Listen + ebms.Path, ClientName: "1.2.3.10.9",
			CAFile:          WriteFile(c.t, &c.options, "their-ca.pem", authority),
			PartnerCertFile: WriteFile(c.t, &c.options, "theirs.pem", pki.EncodeCertificates(c.other.GatewayCertificate())),
		},
	}
	for _, change := range changes {
		change(&p)
	}
	Must(c.t, c.Edit(func(s *settings.Settings) error { s.EBMSPartners = []settings.EBMSPartner{p}; return nil }))
	Eventually(c.t, "the partner is listed", func() bool { _, listed := c.desk().Lookup(partnerOID); return listed })
}

// pair has both centres agree to the same, and waits until each has had a Pong.
func (c *centre) pair(changes ...change) {
	c.t.Helper()
	c.agree(changes...)
	c.other.agree(changes...)
	AwaitStatus(c.t, c.desk(), partnerOID, ucri.Online)
	AwaitStatus(c.t, c.other.desk(), partnerOID, ucri.Online)
}

func (c *centre) desk() *desk.Desk { return c.Desks()[0] }

func (c *centre) line() *gateway.Line { return c.Gateway().Line(partnerOID) }

func (c *centre) send(issue string) desk.Message {
	c.t.Helper()
	return Send(c.t, c.desk(), Incident(partnerOID, issue))
}

// await returns a message once it is in a state, with its latest exchange.
func (c *centre) await(m desk.Message, state desk.State) (_ desk.Message, x gateway.Exchange) {
	c.t.Helper()
	m = AwaitState(c.t, c.desk(), m.ID, state)
	all, err := c.Gateway().ExchangesOf(c.desk().OID(), partnerOID, m.MessageID)
	if Must(c.t, err); len(all) > 0 {
		x = all[len(all)-1]
	}
	return m, x
}

// wantInbox requires the desk to have just these, in this order, once all is quiet.
func (c *centre) wantInbox(data ...string) {
	c.t.Helper()
	synctest.Wait()
	var got []string
	for _, m := range Inbox(c.t, c.desk()) {
		got = append(got, m.Data)
	}
	if !slices.Equal(got, data) {
		c.t.Errorf("the inbox has %q, want %q", got, data)
	}
}

// tap sees all that passes between the centres, and can lose or change it.
type tap struct {
	mu        sync.Mutex
	seen      []passage
	envelopes [][]byte
	// meddle, if set, returns what arrives in place of a message: nil for nothing.
	meddle func(m *ebms.Received, body []byte) []byte
}

type passage struct {
	*ebms.Received
	body     []byte
	answered bool // it came in an HTTP answer
}

func (p *tap) interfere(meddle func(m *ebms.Received, body []byte) []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.meddle = meddle
}

// lose drops the next messages with an action.
func (p *tap) lose(action string, count int) {
	p.interfere(func(m *ebms.Received, body []byte) []byte {
		if m.Action == action && count > 0 {
			count--
			return nil
		}
		return body
	})
}

func (p *tap) since(first int) []passage {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.seen[first:])
}

func (p *tap) all(action string) []passage {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.seen), func(s passage) bool { return s.Action != action })
}

func (p *tap) pass(header http.Header, body []byte, ours, answered bool) []byte {
	e := entity.Entity{Header: entity.FromHTTP(header), Body: body}
	m, err := ebms.Open(e)
	p.mu.Lock()
	defer p.mu.Unlock()
	if fault, _ := errors.AsType[*ebms.Fault](err); ours && (err == nil || fault.Reported) {
		if parts, err := e.Parts(); err == nil {
			e = parts[0]
		}
		p.envelopes = append(p.envelopes, e.Body)
	}
	if err != nil || !ours {
		return body
	}
	if p.seen = append(p.seen, passage{m, body, answered}); p.meddle != nil {
		return p.meddle(m, body)
	}
	return body
}

// byHand marks a request that a test has made up, and that may be against the schema.
const byHand = "X-By-Hand"

type tapped struct {
	*tap
	next http.RoundTripper
}

func (p tapped) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.URL.Path != ebms.Path {
		return p.next.RoundTrip(r)
	}
	body, _ := io.ReadAll(r.Body) // from memory
	if body = p.pass(r.Header, body, r.Header.Get(byHand) == "", false); body == nil {
		return &http.Response{StatusCode: http.StatusOK, Body: http.NoBody}, nil // as from a hop that then loses it
	}
	r = r.Clone(r.Context())
	r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	answer, err := p.next.RoundTrip(r)
	if err != nil {
		return nil, err
	}
	defer answer.Body.Close()
	if body, err = io.ReadAll(answer.Body); err != nil {
		return nil, err
	}
	if body = p.pass(answer.Header, body, true, true); body == nil {
		return nil, io.ErrUnexpectedEOF
	}
	return &http.Response{StatusCode: answer.StatusCode, Header: answer.Header, Body: io.NopCloser(bytes.NewReader(body))}, nil
}
