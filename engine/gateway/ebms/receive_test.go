package ebms_test

import (
	"bytes"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// These tests write messages by hand, and post them over a centre's own connection to its partner.

func (c *centre) credentials() *gateway.Credentials {
	return &gateway.Credentials{Certificate: c.GatewayCertificate(), Key: Key(ucri.OID(c.party))}
}

// certifyOIN gives the centre a TLS certificate as Dutch bodies have it, and has the other centre trust that.
func (c *centre) certifyOIN() {
	key := Key(ucri.OID(c.party))
	template := &x509.Certificate{
		Subject: pkix.Name{SerialNumber: c.party}, NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	Must(c.t, err)
	text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	WriteFile(c.t, &c.other.options, "their-oin.pem", text)
	WriteFile(c.t, &c.options, "oin.pem", text)
	Must(c.t, pki.StoreKey(c.options.Keys, key))
}

func (c *centre) signal(action string) ebms.Message {
	party := func(id string) ebms.Party { return ebms.Party{IDs: []ebms.Name{{Value: id, Type: partyType}}} }
	return ebms.Message{
		From: party(c.party), To: party(c.other.party), CPAID: cpaID, Conversation: "one", Service: ebms.Name{Value: ebms.SignalService},
		Action: action, ID: rand.Text() + "@example.org", Timestamp: time.Now(), SyncReply: c.Settings().EBMSPartners[0].SyncReply,
	}
}

func (c *centre) incident() ebms.Message {
	m := c.signal("Notify")
	m.Service.Value, m.EliminateDuplicates, m.AckRequests = service, true, []ebms.AckRequest{{Actor: ebms.ToPartyMSH, Signed: true}}
	m.Payloads = []ebms.Payload{{ID: "p1", ContentType: gateway.JSON, Body: []byte(Incident(partnerOID, "Brand").Data)}}
	return m
}

func (c *centre) write(m ebms.Message) gateway.Wire {
	wire, err := m.Write(c.credentials())
	Must(c.t, err)
	return wire
}

func (c *centre) wireOf(x gateway.Exchange) gateway.Wire {
	evidence, err := c.Gateway().Evidence(x.ID, gateway.MessagePart)
	Must(c.t, err)
	e, err := entity.Parse(evidence)
	Must(c.t, err)
	return gateway.Wire{Header: e.Header.HTTP(), Body: e.Body}
}

func replace(t *testing.T, w gateway.Wire, old, text string) gateway.Wire {
	t.Helper()
	if !bytes.Contains(w.Body, []byte(old)) {
		t.Fatalf("there is no %s in %s", old, w.Body)
	}
	w.Body = bytes.Replace(w.Body, []byte(old), []byte(text), 1)
	return w
}

// post returns the HTTP answer, and the signals that came on either path.
func (c *centre) post(w gateway.Wire) (status int, answer gateway.Wire, signals []passage) {
	c.t.Helper()
	synctest.Wait()
	before := len(c.tap.since(0))
	w.Header.Set(byHand, "yes")
	status, answer, err := c.line().Call(c.t.Context(), http.MethodPost, c.line().Partner().URL, w)
	Must(c.t, err)
	synctest.Wait()
	return status, answer, c.tap.since(before)
}

// ask returns the one signal that a message gets.
func (c *centre) ask(w gateway.Wire) passage {
	c.t.Helper()
	status, answer, signals := c.post(w)
	if status != http.StatusOK || len(signals) != 1 {
		c.t.Fatalf("got HTTP %d, %s and %d signals for %s", status, answer.Body, len(signals), w.Body)
	}
	return signals[0]
}

func TestEveryErrorCode(t *testing.T) {
	const nextActor = `SOAP:actor="http://schemas.xmlsoap.org/soap/actor/next"`
	cases := []struct {
		want      string
		change    func(m *ebms.Message)
		old, text string
		unsigned  bool // as the agreement allows for this case alone
	}{
		{want: `ValueNotRecognized: the CPAId "other"`, change: func(m *ebms.Message) { m.CPAID = "other" }},
		{want: `ValueNotRecognized: the action "Order"`, change: func(m *ebms.Message) { m.Action = "Order" }},
		{want: "ValueNotRecognized: the actor", change: func(m *ebms.Message) { m.AckRequests[0].Actor = "urn:example:actor" }},
		{want: "ValueNotRecognized: the version", old: `eb:version="2.0"`, text: `eb:version="3.0"`, unsigned: true},
		{want: "NotSupported: the message is for 3", change: func(m *ebms.Message) { m.To.IDs[0].Value = "3" }},
		{want: "NotSupported: the signal", change: func(m *ebms.Message) { m.Service.Value = ebms.SignalService }},
		{want: "NotSupported at cid:p1: XML Encryption", change: func(m *ebms.Message) {
			m.Payloads[0].Body = []byte(`<?xml version="1.0"?><EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>`)
		}},
		{want: "not supported: http://www.w3.org/2000/09/xmldsig#dsa-sha1", old: "2001/04/xmldsig-more#rsa-sha256", text: "2000/09/xmldsig#dsa-sha1"},
		{want: "NotSupported: the signature uses", old: "2001/04/xmldsig-more#rsa-sha256", text: "2000/09/xmldsig#rsa-sha1"},
		{want: "Inconsistent: 3 (urn:osb:oin) is not the other party", change: func(m *ebms.Message) { m.From.IDs[0].Value = "3" }},
		{want: "Inconsistent: SyncReply is", change: func(m *ebms.Message) { m.SyncReply = !m.SyncReply }},
		{want: "Inconsistent: the agreed roles", change: func(m *ebms.Message) { m.From.Role = "Hospital" }},
		{want: "must be a URI", change: func(m *ebms.Message) { m.Service.Value = "incident" }},
		{want: "Inconsistent: there may be one AckRequested", change: func(m *ebms.Message) { m.AckRequests = slices.Repeat(m.AckRequests, 2) }},
		{want: "Inconsistent: SyncReply goes neither", change: func(m *ebms.Message) { m.SyncReply, m.Sequence = true, &ebms.Sequence{} }},
		{want: "Inconsistent: MessageOrder needs", change: func(m *ebms.Message) { m.SyncReply, m.Sequence, m.AckRequests = false, &ebms.Sequence{}, nil }},
		{want: "OtherXml: ConversationId is missing", change: func(m *ebms.Message) { m.Conversation = "" }},
		{want: "OtherXml: SequenceNumber", change: func(m *ebms.Message) { m.Sequence = &ebms.Sequence{Number: -1} }},
		{want: "OtherXml: Timestamp is no time", old: "<eb:Timestamp>", text: "<eb:Timestamp>at ", unsigned: true},
		{want: "OtherXml: Action is given twice", old: "<eb:MessageData>", text: "<eb:Action>Other</eb:Action><eb:MessageData>", unsigned: true},
		{want: "DeliveryFailure: ", change: func(m *ebms.Message) { m.Payloads = nil }},
		{want: "TimeToLiveExpired", change: func(m *ebms.Message) { m.TimeToLive = m.Timestamp.Add(-time.Second) }},
		{want: "SecurityFailure: the content has changed since it was signed: the envelope", old: ">one<", text: ">two<"},
		{want: "SecurityFailure: the content has changed since it was signed: cid:p1", old: "Brand", text: "Sturm"},
		{want: "SecurityFailure: messages must be signed", old: "2000/09/xmldsig#\"", text: "other\""},
		{want: "MimeProblem at cid:p1", old: "Content-ID: <p1>", text: "Content-ID: <p2>"},
		{want: "MimeProblem at cid:p1: no part", old: "Content-ID: <p1>", text: "Content-ID: <p2>", unsigned: true},
		{want: "nothing is fetched", old: `href="cid:p1"`, text: `href="https://example.org/p1"`, unsigned: true},
		{want: "Unknown: ", change: func(m *ebms.Message) { m.Payloads[0].Body = []byte("{}") }},
		// What the signature leaves out is not read.
		{want: `the action "Order"`, change: func(m *ebms.Message) { m.Action = "Order" }, old: "<eb:Action>", text: "<eb:Action " + nextActor + ">Notify</eb:Action><eb:Action>"},
	}
	for _, path := range []change{usual, synchronous} {
		withCentres(t, func(t *testing.T, north, south *centre) {
			for _, unsigned := range []bool{false, true} {
				north.pair(path, func(p *settings.EBMSPartner) { p.Unsigned = unsigned })
				for _, c := range cases {
					if c.unsigned != unsigned {
						continue
					}
					m := north.incident()
					if c.change != nil {
						c.change(&m)
					}
					wire := north.write(m)
					if unsigned {
						wire, _ = m.Write(nil)
					}
					got := north.ask(replace(t, wire, c.old, c.text))
					if !got.Failed() || !strings.Contains(got.Errors[0].Error(), c.want) || got.RefTo != m.ID || got.answered != m.SyncReply {
						t.Errorf("want %s, got %s", c.want, got.body)
					}
				}
			}
			south.wantInbox()
		})
	}
}

func TestWhatIsNoMessageGetsASOAPFault(t *testing.T) {
	withCentres(t, func(t *testing.T, north, _ *centre) {
		north.pair()
		for _, c := range [][3]string{
			{"Client: XML, line 2: a DTD", "<SOAP:Envelope", `<!DOCTYPE a [<!ENTITY b "c">]><SOAP:Envelope`},
			{"Client: XML, line 2: the limits", "<SOAP:Body>", strings.Repeat("<a>", 100)},
			{"Client: the XML is larger", "<SOAP:Body>", "<SOAP:Body>" + strings.Repeat(" ", 1<<20)},
			{"Client: the envelope must have one", "<SOAP:Body>", "<SOAP:Body/><SOAP:Body>"},
			{"Client: MessageId is missing", "<eb:MessageId>", `<eb:MessageId xmlns:eb="urn:example:other">`},
			{"Client: no part has the Content-ID", "Content-ID: <envelope", "Content-ID: <other"},
			{"VersionMismatch", "schemas.xmlsoap.org/soap/envelope/", "www.w3.org/2003/05/soap-envelope"},
			{"MustUnderstand", "<SOAP:Header>", `<SOAP:Header><x xmlns="urn:example:x" SOAP:mustUnderstand="true"/>`},
		} {
			status, answer, _ := north.post(replace(t, north.write(north.incident()), c[1], c[2]))
			_, err := ebms.Open(entity.Entity{Body: answer.Body})
			if fault, _ := errors.AsType[*ebms.Fault](err); status != http.StatusInternalServerError || fault == nil || !fault.Reported || !strings.Contains(fault.Error(), c[0]) {
				t.Errorf("want %s, got HTTP %d and %s", c[0], status, answer.Body)
			}
		}
	})
}

func TestSignalsAreNotAnsweredAndStrangersGetNothing(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair()
		for _, action := range []string{ebms.ActionError, ebms.ActionAcknowledgment, ebms.ActionPong, ebms.ActionStatusResponse} {
			m := north.signal(action)
			m.Conversation, m.Acknowledgments = "", []ebms.Acknowledgment{{Actor: ebms.ToPartyMSH, RefTo: "never@example.org", Received: m.Timestamp}}
			if status, _, signals := north.post(north.write(m)); status != http.StatusOK || len(signals) > 0 {
				t.Errorf("%s got HTTP %d and %+v", action, status, signals)
			}
		}

		// Without a client certificate or login, the signature is all that shows who asks.
		south.agree(func(p *settings.EBMSPartner) { p.ClientName = "" })
		question := north.signal(ebms.ActionStatusRequest)
		question.StatusOf = "any@example.org"
		unsigned, _ := question.Write(nil)
		if got := north.ask(unsigned); !got.Failed() || got.Errors[0].Code != ebms.SecurityFailure {
			t.Errorf("got %s", got.body)
		}
		genuine := north.write(north.incident())
		north.ask(genuine)
		if _, _, signals := north.post(replace(t, genuine, "Brand", "Sturm")); len(signals) > 0 {
			t.Errorf("a forged copy had the sender told %s", signals[0].body)
		}
	})
}

func TestExpiredCertificatesAndAgreementsDoNotCount(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair(synchronous)
		south.agree(synchronous, func(p *settings.EBMSPartner) { p.ValidUntil = time.Now().Add(-time.Hour) })
		if got := north.ask(north.write(north.incident())); !bytes.Contains(got.body, []byte("the agreement ended")) {
			t.Errorf("got %s", got.body)
		}
		south.agree(synchronous, func(p *settings.EBMSPartner) {
			p.PartnerCertFile = WriteFile(t, &south.options, "old.pem", pki.EncodeCertificates(certificateFor(t, north.party, time.Now().Add(-time.Hour))))
		})
		if got := north.ask(north.write(north.incident())); !got.Failed() || !strings.Contains(got.Errors[0].Error(), "SecurityFailure: the certificate") {
			t.Errorf("got %s", got.body)
		}
	})
}

func TestALateDuplicateGetsItsFirstAnswer(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair(synchronous)
		m := north.incident()
		m.TimeToLive = m.Timestamp.Add(time.Second)
		first := north.ask(north.write(m))
		time.Sleep(2 * time.Second)
		if again := north.ask(north.write(m)); first.Failed() || !bytes.Equal(first.body, again.body) {
			t.Errorf("first %s\nthen %s", first.body, again.body)
		}
		south.agree(synchronous, func(p *settings.EBMSPartner) { p.ValidUntil = time.Now().Add(-time.Second) })
		if again := north.ask(north.write(m)); !bytes.Equal(first.body, again.body) {
			t.Errorf("after the agreement's end it got %s", again.body)
		}
		south.wantInbox(string(m.Payloads[0].Body))
	})
}

func TestAMessageWaitsForThoseBeforeItAndItsStatusSaysSo(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair()
		var all []ebms.Message
		var data []string
		for number := range int64(3) {
			m := north.incident()
			m.Sequence = &ebms.Sequence{Number: number, Reset: number == 0}
			all, data = append(all, m), append(data, string(m.Payloads[0].Body))
		}
		wantStatus := func(want ...ebms.State) {
			t.Helper()
			for i, m := range all {
				question := north.signal(ebms.ActionStatusRequest)
				question.StatusOf = m.ID
				got := north.ask(north.write(question))
				if s := got.Status; s == nil || s.Of != m.ID || s.State != want[i] || s.Received.IsZero() != (s.State == ebms.NotRecognized) || got.RefTo != question.ID {
					t.Errorf("want %s, got %s", want[i], got.body)
				}
			}
		}
		north.ask(north.write(all[2]))
		north.ask(north.write(all[0]))
		south.wantInbox(data[0])
		wantStatus(ebms.Processed, ebms.NotRecognized, ebms.Stored)

		elsewhere := north.incident()
		elsewhere.Conversation, elsewhere.Sequence = "two", &ebms.Sequence{Reset: true}
		north.ask(north.write(elsewhere))
		south.restart()
		AwaitStatus(t, south.desk(), partnerOID, ucri.Online)
		north.ask(north.write(all[1]))
		south.wantInbox(data[0], string(elsewhere.Payloads[0].Body), data[1], data[2])
		wantStatus(ebms.Processed, ebms.Processed, ebms.Processed)
	})
}

func TestOtherPayloadsArriveAsFilesAndUnlistedPartsNotAtAll(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair()
		m := north.incident()
		m.Payloads = append(m.Payloads, ebms.Payload{ID: "p2", ContentType: "application/pdf", Name: "plan.pdf", Body: []byte("%PDF")})
		wire := north.write(m)
		boundary := entity.ParseMediaType(wire.Get("Content-Type")).Params["boundary"]
		north.ask(replace(t, wire, boundary+"--", fmt.Sprintf("%s\r\nContent-ID: <p3>\r\n\r\nunlisted\r\n%[2]s--", boundary, "--"+boundary)))
		if inbox := Inbox(t, south.desk()); len(inbox) != 2 || inbox[0].Data != string(m.Payloads[0].Body) || !strings.Contains(inbox[1].Data, "plan.pdf") {
			t.Errorf("the inbox has %+v", inbox)
		}
	})
}
