package cpa_test

import (
	"crypto/x509"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"leitpult/engine/gateway/ebms/cpa"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
)

func today() time.Time { return time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC) }

// invented returns the test agreement, with each old text replaced by the new one after it.
func invented(t *testing.T, replacements ...string) []byte {
	t.Helper()
	file, err := os.ReadFile("testdata/invented.xml")
	if err != nil {
		t.Fatal(err)
	}
	return []byte(strings.NewReplacer(replacements...).Replace(string(file)))
}

func propose(file []byte, own string) (cpa.Proposal, error) {
	agreement, err := cpa.Read(file)
	if err != nil {
		return cpa.Proposal{}, err
	}
	side, err := agreement.Find(own)
	if err != nil {
		return cpa.Proposal{}, err
	}
	return agreement.For(side, today())
}

func mustPropose(t *testing.T, file []byte, own string) cpa.Proposal {
	t.Helper()
	p, err := propose(file, own)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

const us = "leitstelle musterhöhe"

func TestAnAgreementBecomesAPartner(t *testing.T) {
	p := mustPropose(t, invented(t), us)
	if len(p.Certificates) != 3 || p.Certificates[0].Chain[0].Subject.CommonName != "voorbeeld.example.org" {
		t.Fatalf("certificates: %+v", p.Certificates)
	}
	file := p.Certificates[0].File
	action := func(name string, way settings.Direction) settings.EBMSAction {
		return settings.EBMSAction{Service: "incidenten", ServiceType: "urn:example:services", Action: name, Direction: way, Role: "Ontvanger", OwnRole: "Melder"}
	}
	want := settings.EBMSPartner{
		Outsider: settings.Outsider{
			Name: "Meldkamer Voorbeeld", URL: "https://127.0.0.1:2/ebms",
			PartnerCertFile: file, CAFile: file, ClientCAFile: file, ClientName: "00000000000000000020",
		},
		CPAID: "beispiel-voorbeeld-1", PartyID: "00000000000000000020", PartyType: "urn:osb:oin", OwnPartyID: "00000000000000000010", OwnPartyType: "urn:osb:oin",
		ValidFrom: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC), ValidUntil: time.Date(2046, 1, 1, 0, 0, 0, 0, time.UTC),
		Receipt: settings.SignedReceipt, Retries: new(8), RetrySeconds: 90,
		Actions: []settings.EBMSAction{action("melden", settings.Sending), action("antwoorden", settings.Receiving)},
	}
	if !reflect.DeepEqual(p.Partner, want) {
		t.Errorf("got  %+v\nwant %+v", p.Partner, want)
	}
	if p.OwnURL != "https://127.0.0.1:1/ebms" || p.OwnSigning.Subject.CommonName != "musterhoehe.example.org" || p.Warnings != nil {
		t.Errorf("of us: %s, %s, %v", p.OwnURL, p.OwnSigning.Subject, p.Warnings)
	}
}

func TestWhatDeservesAWarningGetsOne(t *testing.T) {
	for concern, change := range map[cpa.Concern][]string{
		cpa.NotAgreed:       {`"agreed"`, `"proposed"`},
		cpa.NotInForce:      {"2046-01-01", "2026-06-01"},
		cpa.BestEffort:      {`ackRequested="always"`, `ackRequested="never"`},
		cpa.SlowRetries:     {"PT1M30S", "PT3H"},
		cpa.RepliesInAnswer: {`"none"`, `"responseOnly"`},
		cpa.SHA1:            {"rsa-sha256", "rsa-sha1"},
		cpa.OtherTerms:      {"\"nl-exchange\">\n      <c:MessagingCharacteristics c:syncReplyMode=\"none", `"nl-exchange"><c:MessagingCharacteristics c:syncReplyMode="mshSignalsOnly`},
		cpa.Unauthenticated: {"SenderNonRepudiation", "Other", "TransportClientSecurity", "Other"},
	} {
		got := mustPropose(t, invented(t, change...), us).Warnings
		if len(got) != 1 || got[0].Concern != concern || got[0].String() == "" || strings.Contains(got[0].String(), "{}") {
			t.Errorf("%s: got %+v", concern, got)
		}
	}
}

func TestAFaultyAgreementIsRefusedWithTheCause(t *testing.T) {
	for cause, change := range map[string][]string{
		"no CPA of version 2.0":       {"cpp-cpa-2_0", "cpp-cpa-1_0"},
		"no cpaid":                    {"c:cpaid", "cpaid"},
		"End, \"soon":                 {"2046-01-01", "soon"},
		"has no PartyId":              {"00000000000000000020", ""},
		"name one of the two parties": {"Musterhöhe", "Anderswo"},
		`channelId "nl-channel"`:      {`channelId="nl-channel"`, `channelId="x"`},
		`no counterpart`:              {`c:id="nl-gets"`, `c:id="x"`},
		"no Endpoint":                 {"c:Endpoint ", `c:Endpoint c:type="error" `},
		"not a duration":              {"PT1M30S", "90"},
		"number of Retries":           {">8<", ">-1<"},
		"DSA signatures":              {"rsa-sha256", "dsa-sha1"},
		"transport by SMTP":           {">HTTP<", ">SMTP<"},
		"payload encryption":          {"</c:ebXMLSenderBinding>", "<c:SenderDigitalEnvelope/></c:ebXMLSenderBinding>"},
		`certificate "nl-certificate`: {"<ds:X509Certificate>", "<ds:X509Certificate>AAAA"},
		"XML, line 2":                 {"<!-- An", "<!DOCTYPE x><!-- An"},
	} {
		if _, err := propose(invented(t, change...), us); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestARenewalKeepsWhatTheAgreementDoesNotSay(t *testing.T) {
	s := settings.Settings{Gateway: &settings.Gateway{OID: "1.2.9"}, AS2Partners: []settings.AS2Partner{{OID: "1.2.9.1"}}}
	if oid, err := mustPropose(t, invented(t), us).Into(&s, "", filepath.Clean); oid != "1.2.9.2" || err != nil {
		t.Fatalf("first import: %s, %v", oid, err)
	}
	const incident = "incident_transfer/1.0/incident"
	first := &s.EBMSPartners[0]
	first.Name, first.LargeFiles, first.Actions[0].MessageType = "Nachbar", true, incident

	renewal := mustPropose(t, invented(t, ":2/ebms", ":3/ebms"), us)
	if _, err := renewal.Into(&s, "1.2.9.7", filepath.Clean); err == nil {
		t.Error("one agreement got two OIDs")
	}
	oid, err := renewal.Into(&s, "", filepath.Clean)
	got := s.EBMSPartners[0]
	if err != nil || oid != "1.2.9.2" || len(s.EBMSPartners) != 1 || got.URL != "https://127.0.0.1:3/ebms" ||
		got.Name != "Nachbar" || !got.LargeFiles || got.Actions[0].MessageType != incident || len(got.Actions) != 2 {
		t.Errorf("renewed as %s, %v: %+v", oid, err, s.EBMSPartners)
	}
}

func TestARenewalEndsARollOverOnlyWithAnotherCertificate(t *testing.T) {
	p := mustPropose(t, invented(t), us)
	for next, held := range map[string]*x509.Certificate{"next.pem": p.Certificates[0].Chain[0], "": p.OwnSigning} {
		old := p.Partner
		old.PartnerCertFile, old.NextPartnerCertFile = filepath.Join(t.TempDir(), "any name.pem"), "next.pem"
		if err := os.WriteFile(old.PartnerCertFile, pki.EncodeCertificates(held), 0o600); err != nil {
			t.Fatal(err)
		}
		s := settings.Settings{Gateway: &settings.Gateway{OID: "1.2.9"}, EBMSPartners: []settings.EBMSPartner{old}}
		_, err := p.Into(&s, "", filepath.Clean)
		if got := s.EBMSPartners[0]; err != nil || got.PartnerCertFile != p.Partner.PartnerCertFile || got.NextPartnerCertFile != next {
			t.Errorf("after %s: %q, then %q, %v", held.Subject, got.PartnerCertFile, got.NextPartnerCertFile, err)
		}
	}
}

func TestTheAgreementsOfAnotherProduct(t *testing.T) {
	for name, want := range map[string]struct {
		url            string
		receipt        settings.ReceiptKind
		unsigned, sync bool
	}{
		"be.http.unsigned":       {"http://localhost:8888/ebms", settings.NoReceipt, true, false},
		"rm.http.unsigned.sync":  {"http://localhost:8888/ebms", settings.UnsignedReceipt, true, true},
		"rm.https.signed-sha256": {"https://localhost:8888/ebms", settings.UnsignedReceipt, false, false},
	} {
		file, err := os.ReadFile("../../../../../shared/gateways/data/ebms2/cpa/cpaStubEBF." + name + ".xml")
		if err != nil {
			t.Skip("the reference data is not beside the repository:", err)
		}
		got := mustPropose(t, file, "Overheid").Partner
		sent := slices.DeleteFunc(slices.Clone(got.Actions), func(a settings.EBMSAction) bool { return a.Direction != settings.Sending })
		if got.URL != want.url || got.Receipt != want.receipt || got.Unsigned != want.unsigned || got.SyncReply != want.sync ||
			got.PartyID != "00000000000000000000" || len(sent) == 0 || sent[0].Role != "DIGIPOORT" || (got.PartnerCertFile == "") != want.unsigned {
			t.Errorf("%s: %+v", name, got)
		}
		if other := mustPropose(t, file, "Logius").Partner; other.OwnPartyID != got.PartyID || len(other.Actions) != len(got.Actions) {
			t.Errorf("%s, from the other side: %+v", name, other)
		}
	}
}
