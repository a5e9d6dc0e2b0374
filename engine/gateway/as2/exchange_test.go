package as2_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/as2"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

func TestTwelveCombinations(t *testing.T) {
	north, south := newCentres(t, settings.TLS)
	count := 0
	for _, protection := range []settings.Protection{settings.Unprotected, settings.EncryptedOnly, settings.SignedOnly, settings.SignedAndEncrypted} {
		for _, receipt := range []settings.ReceiptKind{settings.NoReceipt, settings.UnsignedReceipt, settings.SignedReceipt} {
			for _, async := range slices.Compact([]bool{false, receipt != settings.NoReceipt}) {
				for _, payload := range []settings.Carriage{settings.CarryData, settings.CarryEnvelope} {
					terms := func(p *settings.AS2Partner) {
						withLogin(p)
						p.Protection, p.Receipt, p.AsyncReceipt, p.Payload = protection, receipt, async, payload
					}
					north.agree(south, terms)
					south.agree(north, terms)
					name := fmt.Sprint(protection, " ", receipt, " ", async, " ", payload, " Königstraße")
					sent := north.await(north.send(name), desk.Delivered)
					count++
					got := enginetest.AwaitInbox(t, south.desk(), count)[count-1]
					if got.Data != sent.Data || got.Type != sent.Type || got.Partner != partnerOID || got.Verdict != desk.Verified {
						t.Errorf("%s arrives as %+v", name, got)
					}
					there, here := south.exchange(got), north.exchange(sent)
					if here.Proof != gateway.Proof(receipt) || there.Proof != here.Proof || here.Detail != "" {
						t.Errorf("%s: %+v here, %+v there", name, here, there)
					}
					for _, part := range []gateway.Part{gateway.MessagePart, gateway.ReceiptPart} {
						body := north.evidence(here, part).Body
						if !bytes.Equal(body, south.evidence(there, part).Body) || (len(body) == 0) != (part == gateway.ReceiptPart && receipt == settings.NoReceipt) {
							t.Errorf("%s: the two sides' evidence of the %s differs", name, part)
						}
					}
					message := south.evidence(there, gateway.MessagePart)
					if bytes.Contains(message.Body, []byte("Beispielweg")) == protection.Encrypts() || message.Header.Get("Authorization") != "" ||
						(message.Header.Get("Receipt-Delivery-Option") != "") != async {
						t.Errorf("%s travels as %q", name, message.Raw)
					}
				}
			}
		}
	}
}

func TestListenerNeedsAPartner(t *testing.T) {
	north, south := newCentres(t, settings.TLSOff)
	listens := func() bool {
		conn, err := north.wires.Dial(t.Context(), "tcp", north.Settings().Gateway.Listen)
		return err == nil && conn.Close() == nil
	}
	if listens() || north.GatewayURL() != "" {
		t.Fatal("it listens without a partner")
	}
	if north.agree(south, usual); !listens() {
		t.Fatal("it does not listen with one")
	}
	enginetest.AwaitStatus(t, north.desk(), partnerOID, ucri.Offline)
	if entry, _ := north.desk().Lookup(partnerOID); entry.Support.Phone == north.Settings().Node.SupportPhone {
		t.Error("dispatchers are given their own number for the partner")
	}
	south.agree(north, usual)
	enginetest.Must(t, north.Gateway().Line(partnerOID).Probe(t.Context()))
	enginetest.AwaitStatus(t, north.desk(), partnerOID, ucri.Online)
	enginetest.Must(t, north.Edit(func(s *settings.Settings) error { s.AS2Partners = nil; return nil }))
	if listens() || len(enginetest.Inbox(t, south.desk())) > 0 {
		t.Fatal("it still listens, or a probe has delivered something")
	}
}

func TestDuplicateGetsFirstReceiptAfterRestart(t *testing.T) {
	north, south := newCentres(t, settings.TLSOff)
	north.agree(south, usual)
	south.agree(north, usual)
	x := north.exchange(north.await(north.send("once"), desk.Delivered))
	for range 2 {
		if status, answer := south.post(north, string(north.evidence(x, gateway.MessagePart).Raw)); status != 200 || !bytes.Equal(answer.Body, north.evidence(x, gateway.ReceiptPart).Body) {
			t.Errorf("got %d %s", status, answer.Body)
		}
		south.restart()
	}
	north.send("next")
	if last := enginetest.AwaitInbox(t, south.desk(), 2)[1]; !strings.Contains(last.Data, "next") {
		t.Errorf("the second message is %s", last.Data)
	}
}

func TestRefusalBecomes502(t *testing.T) {
	north, south := newCentres(t, settings.TLS)
	for cause, terms := range map[string]struct{ north, south func(*settings.AS2Partner) }{
		"insufficient-message-security: The message was not taken: messages must be encrypted": {func(p *settings.AS2Partner) { p.Protection = settings.SignedOnly }, usual},
		"messages must be signed": {func(p *settings.AS2Partner) {
			p.Protection, p.Require, p.AsyncReceipt = settings.EncryptedOnly, settings.SignedOnly, true
		}, usual},
		"HTTP 400 Bad Request: SHA-1 signatures":    {func(p *settings.AS2Partner) { p.Digest, p.AllowLegacy, p.Receipt = "sha1", true, settings.NoReceipt }, usual},
		"HTTP 403 Forbidden: there is no agreement": {usual, func(p *settings.AS2Partner) { p.AS2Name = "west" }},
		"HTTP 401":                           {usual, withLogin},
		"HTTP 403 Forbidden: the agreed TLS": {usual, func(p *settings.AS2Partner) { p.ClientName = "1.2.3.99" }},
		"the agreed TLS client certificate":  {usual, func(p *settings.AS2Partner) { p.ClientName, p.ClientCAFile = "1.2.3.10.9", "ca/ca.pem" }},
		"not among the receipt_urls":         {func(p *settings.AS2Partner) { p.AsyncReceipt = true }, func(p *settings.AS2Partner) { p.URL += "/other" }},
	} {
		north.agree(south, terms.north)
		south.agree(north, terms.south)
		if m := north.await(north.send("no"), desk.Refused); m.StatusCode != ucri.StatusRefused || !strings.Contains(m.Cause.Error(), cause) {
			t.Errorf("got %d, %v; want %s", m.StatusCode, m.Cause, cause)
		}
	}
	south.agree(north, func(p *settings.AS2Partner) { p.ClientName, p.Require = "1.2.3.10.9", settings.Unprotected })
	north.agree(south, func(p *settings.AS2Partner) { p.Protection, p.Require = settings.Unprotected, settings.SignedOnly })
	north.await(north.send("by certificate"), desk.Delivered)
	if got := enginetest.AwaitInbox(t, south.desk(), 1)[0]; !strings.Contains(got.Data, "by certificate") {
		t.Errorf("a refused message has arrived: %s", got.Data)
	}
}

func TestUnsignedMDNIsNoDeliveryAndTimeoutEndsRetries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		north, south := newCentres(t, settings.TLSOff)
		var mu sync.Mutex
		var posts []string
		seen := func() []string { mu.Lock(); defer mu.Unlock(); return slices.Clone(posts) }
		south.standIn(func(w http.ResponseWriter, r *http.Request) {
			mu.Lock()
			defer mu.Unlock()
			if body, _ := io.ReadAll(r.Body); r.Method == http.MethodPost {
				posts = append(posts, r.Header.Get("Message-ID")+r.Header.Get("Date")+string(body))
			}
			if len(posts) == 1 {
				w.WriteHeader(http.StatusServiceUnavailable)
				return
			}
			w.Header().Set("Content-Type", "multipart/report; boundary=b")
			fmt.Fprintf(w, "--b\nContent-Type: message/disposition-notification\n\nOriginal-Message-ID: %s\nDisposition: a/b; processed\n--b--", r.Header.Get("Message-ID"))
		})
		north.agree(south, usual)
		o := enginetest.Incident(partnerOID, "unproven")
		o.Timeout = 200 * time.Second
		m := north.await(enginetest.Send(t, north.desk(), o), desk.TimedOut)
		if x := north.exchange(m); x.Proof != gateway.InvalidReceipt || !strings.Contains(x.Detail, "not signed") {
			t.Errorf("got %+v", x)
		}
		before := seen()
		time.Sleep(time.Hour)
		if len(before) < 4 || len(seen()) != len(before) || len(slices.Compact(before)) != 1 {
			t.Errorf("%d posts until the timeout and %d in all; they must be the same bytes", len(before), len(seen()))
		}
	})
}

func TestKeyRotatedWhileMessageWaits(t *testing.T) {
	north, south := newCentres(t, settings.TLSOff)
	north.agree(south, usual)
	north.await(north.send("first"), desk.Waiting)
	second := north.await(north.send("behind it"), desk.Waiting)
	enginetest.Must(t, north.RotateKey(firstDesk, ""))
	south.agree(north, usual)
	north.await(second, desk.Delivered)
}

// openCentres take plain messages from whoever has the login.
func openCentres(t *testing.T) (north, south *centre) {
	north, south = newCentres(t, settings.TLSOff)
	south.agree(north, func(p *settings.AS2Partner) { withLogin(p); p.Protection = settings.Unprotected })
	return north, south
}

const (
	wantsMDN     = "Disposition-Notification-To: x\n"
	incidentType = "Content-Type: application/json; ucri-type=incident_transfer/1.0/incident\n"
)

func TestAnswersToRequests(t *testing.T) {
	north, south := openCentres(t)
	const options = wantsMDN + "Disposition-Notification-Options: signed-receipt-protocol="
	for i, c := range []struct {
		text   string
		status int
		want   string
	}{
		{options + "required, pgp-signature\n\nx", 200, string(as2.UnsupportedFormat)},
		{options + "optional, pkcs7-signature; signed-receipt-micalg=required, md5, sha1\n\nx", 200, string(as2.UnsupportedMIC)},
		{options + "optional, pkcs7-signature; signed-receipt-micalg=optional, md5, SHA256\n\nx", 200, "LXEWQrcmsEQBYnyp+6wy9chTD7GQPMTbAiWHF5IaSIE=, SHA256"},
		{options + "required, pkcs7-signature\n\nx", 200, "application/pkcs7-signature"},
		{wantsMDN + "Message-ID: bare\n\nx", 200, "Original-Message-ID: bare\r\nDisposition: automatic-action/MDN-sent-automatically; processed\r\nReceived-Content-MIC: EfatjsUqKYSrqv18O1FlA3hcIHI=, sha1"},
		{wantsMDN + "Message-ID: <again>\n" + incidentType + "\n{}", 200, string(as2.UnexpectedError)},
		{wantsMDN + "Message-ID: <again>\n" + incidentType + "\n" + enginetest.Incident("", "mended").Data, 200, "; processed\r\n"},
		{incidentType + "\n{}", 400, "sharedIncidentId"},
		{wantsMDN + "Receipt-Delivery-Option: mailto:as2@example.org\n\nx", 400, "agreed URLs only"},
		{"Message-ID: <>\n\nx", 400, "Message-ID"},
		{"Authorization: Basic YXMyOng=\n\nx", 401, "password"},
	} {
		text := strings.Replace(c.text, "\n\n", fmt.Sprintf("\nMessage-ID: <%d>\n\n", i), 1)
		if status, answer := south.post(north, text); status != c.status || !bytes.Contains(answer.Body, []byte(c.want)) {
			t.Errorf("%q gives %d %s", c.text, status, answer.Body)
		}
	}
}

func TestEDIReachesDeskAsFileAndEvidenceExpires(t *testing.T) {
	north, south := openCentres(t)
	const edi = "UNA:+.? '\nUNB+UNOC:3+K\xf6nig'\r\n"
	south.post(north, wantsMDN+"Message-ID: <1>\nContent-Type: application/EDIFACT\nContent-Disposition: attachment; filename=\"../order.edi\"\n\n"+edi)
	m := enginetest.AwaitInbox(t, south.desk(), 1)[0]
	var content bytes.Buffer
	enginetest.Eventually(t, "the file is here", func() bool {
		files, err := south.Attachments().OfMessage(m.ID)
		return err == nil && len(files) == 1 && files[0].Here && south.Attachments().Copy(t.Context(), files[0].ID, &content) == nil
	})
	x := south.exchange(m)
	if content.String() != edi {
		t.Errorf("the file holds %q", &content)
	}
	enginetest.Eventually(t, "it is passed on", func() bool { return south.exchange(m).Stage == gateway.Delivered })
	enginetest.Must(t, south.Retention().Erase(t.Context(), time.Now()))
	if kept := south.evidence(x, gateway.MessagePart).Body; string(kept) != edi {
		t.Errorf("the evidence is %q", kept)
	}
	alarms, _, err := south.desk().Alarms(t.Context()) // retention spares a message until its alarm is acknowledged
	if err != nil || len(alarms) != 1 {
		t.Fatalf("the file raises %d alarms: %v", len(alarms), err)
	}
	enginetest.Must(t, south.desk().Acknowledge(t.Context(), alarms[0].ID))
	enginetest.Must(t, south.Retention().Erase(t.Context(), time.Now().AddDate(20, 0, 0)))
	if kept := south.evidence(x, gateway.MessagePart).Raw; kept != nil {
		t.Errorf("past its period, the evidence is %q", kept)
	}
}

func TestEachDocumentIsKeptUntilADeskHasIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		north, south := newCentres(t, settings.TLSOff)
		const system = "1.2.3.10.3"
		enginetest.Must(t, south.Edit(func(s *settings.Settings) error {
			s.Participants = append(s.Participants, settings.Participant{OID: system, Unsigned: true})
			s.ClientAPI = &settings.Listener{Listen: "127.0.0.1:19603", TLS: settings.TLSOff}
			s.Accounts = []settings.Account{{Name: system, OIDs: []ucri.OID{system}, SecretFile: enginetest.WriteFile(t, &south.options, "secret", []byte(enginetest.Secret))}}
			return nil
		}))
		south.agree(north, func(p *settings.AS2Partner) { withLogin(p); p.Protection, p.Desk = settings.Unprotected, system })
		part := func(issue string) string {
			return "--b\n" + incidentType + "\n" + enginetest.Incident("", issue).Data + "\n"
		}
		south.post(north, "Message-ID: <1>\nContent-Type: multipart/related; boundary=b\n\n"+part("one")+part("two")+"--b--")
		session := enginetest.Login(t, south.ClientURL(), system, client.Trust{}, south.wires.Dial)
		fetch := func() []ucri.Item {
			synctest.Wait()
			items, err := session.Receive(t.Context(), ucri.ReceiveRequest{Destinations: []ucri.OID{system}, MaxMessages: 10})
			enginetest.Must(t, err)
			return items
		}
		enginetest.Must(t, session.Commit(t.Context(), ucri.Commit{Destination: system, SequenceID: fetch()[0].SequenceID}))
		time.Sleep(ucri.MaxTimeout + time.Minute)
		if items := fetch(); len(items) != 1 || !bytes.Contains(items[0].JSON, []byte("two")) {
			t.Fatalf("after the timeout, %d messages wait", len(items))
		}
		enginetest.Must(t, south.Edit(func(s *settings.Settings) error {
			s.Participants, s.Accounts, s.AS2Partners[0].Desk = s.Participants[:2], nil, nextDesk
			return nil
		}))
		if got := enginetest.AwaitInbox(t, south.Desks()[1], 2)[1]; !strings.Contains(got.Data, "two") {
			t.Errorf("the desk gets %s", got.Data)
		}
	})
}
