package outside_test

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms/cpa"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
	"leitpult/ui/kit"
	"leitpult/ui/uitest"
)

// folder is where the file dialogs open.
func folder(t *testing.T) string {
	dir := t.TempDir()
	t.Setenv("HOME", dir)
	t.Setenv("USERPROFILE", dir)
	return dir
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	enginetest.Must(t, err)
	return content
}

func TestAnAS2PartnerIsAddedTestedAndRemoved(t *testing.T) {
	dir, w := folder(t), uitest.OpenGateways(t)
	file := filepath.Join(dir, "depot.cer")
	enginetest.Must(t, os.WriteFile(file, w.Depot.GatewayCertificate().Raw, 0o600))
	w.Menu("Settings")
	w.Tap("Add AS2 partner")
	w.Fill("Name", uitest.Depot)
	w.Fill("The partner's URL", uitest.DepotURL+"/wrong")
	w.Fill("The partner's AS2 name", "depot")
	w.Fill("Our AS2 name", "depot")
	w.Tap("Save")
	w.See("The two names must differ", "need the partner's certificate")
	w.Fill("Our AS2 name", "north")
	w.Fill("The partner's certificate", filepath.Join(dir, "absent.cer"))
	w.Tap("Save")
	w.See("There is no such file")
	w.Fill("The partner's certificate", file)
	w.See(pki.Fingerprint(w.Depot.GatewayCertificate()), "Valid until")
	w.Tap("Save")
	w.Tap("Test connection")
	w.See("The test has failed: Its server does not know this URL")
	w.Tap("Close")

	enginetest.Must(t, os.Remove(file)) // the home has its copy
	tapLast(w.Window, "Edit")
	w.Fill("The partner's URL", uitest.DepotURL)
	w.Tap("Save")
	w.Tap("Test connection")
	w.See("The partner answers")
	w.Tap("Close")
	tapLast(w.Window, "Remove")
	w.See("what it sends is turned away")
	w.Press(fyne.KeyReturn)
	w.See("no port is open")
	if url := w.Node.GatewayURL(); url != "" {
		t.Errorf("the gateway still listens at %s", url)
	}
}

// tapLast taps a button of the last outside partner.
func tapLast(w *uitest.Window, text string) {
	w.Target(text)
	var last *widget.Button
	uitest.Find(w, func(b *widget.Button) bool {
		if b.Text == text {
			last = b
		}
		return b.Text == "Edit gateway"
	})
	last.OnTapped()
}

func TestTheFirstPartnerBringsTheGatewayAndARollOverIsFinished(t *testing.T) {
	w := uitest.OpenGateways(t)
	enginetest.Must(t, w.Node.Edit(func(s *settings.Settings) error { s.Gateway = nil; return nil }))
	w.Menu("Settings")
	w.Tap("Add AS2 partner")
	for label, text := range map[string]string{
		"Name": uitest.Depot, "The partner's URL": uitest.DepotURL, "The partner's AS2 name": "depot", "Our AS2 name": "north",
		"The partner's certificate": w.Node.Path("ca/gateway.pem"), "Address and port": "127.0.0.1:9005",
	} {
		w.Fill(label, text)
	}
	w.Fill("Its next certificate", w.Depot.Path("ca/gateway.pem"))
	w.Tap("Save")
	w.See("https://127.0.0.1:9005 · Encrypted (TLS)", "AS2 · 1.2.3.10.2.1")
	next := w.Node.Settings().AS2Partners[0].NextPartnerCertFile
	tapLast(w.Window, "Edit")
	w.Tap("Finish the roll-over")
	w.Tap("Save")
	w.See("Our gateway")
	if p := w.Node.Settings().AS2Partners[0]; next == "" || p.PartnerCertFile != next || p.NextPartnerCertFile != "" {
		t.Errorf("after a roll-over to %q: %+v", next, p)
	}
}

func TestOurCertificateCanBeHandedOverBeforeThereIsAPartner(t *testing.T) {
	dir, w := folder(t), uitest.Console(t, uitest.Network())
	w.Menu("Settings")
	w.Tap("Our certificate …")
	w.Tap("Save certificate …")
	w.Tap("Save")
	w.See("Saved", pki.Fingerprint(w.Node.GatewayCertificate()))
	if !bytes.Equal(read(t, dir, "gateway.pem"), pki.EncodeCertificates(w.Node.GatewayCertificate())) || w.Node.GatewayURL() != "" {
		t.Errorf("another certificate was saved, or the gateway listens at %q", w.Node.GatewayURL())
	}
}

func TestAnAgreementIsPreviewedBeforeItIsSaved(t *testing.T) {
	file := read(t, "../../engine/gateway/ebms/cpa/testdata/invented.xml")
	agreement, err := cpa.Read(file)
	enginetest.Must(t, err)
	dir, w := folder(t), uitest.OpenGateways(t)
	enginetest.Must(t, w.Node.Edit(func(s *settings.Settings) error { s.Gateway.TLS = settings.TLS; return nil }))
	enginetest.Must(t, os.WriteFile(filepath.Join(dir, "agreement.xml"), file, 0o600))
	enginetest.Must(t, os.WriteFile(filepath.Join(dir, "letter.xml"), []byte("<letter/>"), 0o600))
	choose := func(name string) {
		w.Tap("Import agreement (CPA) …")
		w.Tap(name)
		w.Tap("Open")
	}
	w.Menu("Settings")
	choose("letter.xml")
	w.See("This agreement cannot be used")
	w.Tap("Close")
	for had, effect := range []string{"adds this partner", "renews"} {
		choose("agreement.xml")
		w.See(agreement.Parties[0].Name, agreement.Parties[1].Name)
		w.Tap("That is us")
		w.See("Nothing is saved yet", effect, "Fingerprint")
		if got := w.Node.Settings().EBMSPartners; len(got) != had {
			t.Fatalf("the preview has saved %+v", got)
		}
		w.Tap("Save")
		w.See("ebMS · " + string(uitest.DepotOID))
	}
	if got := w.Node.Settings().EBMSPartners; len(got) != 1 || got[0].PartyID != agreement.Parties[1].ID {
		t.Errorf("saved %+v", got)
	}
}

func TestAnEBMSPartnerIsEnteredByHand(t *testing.T) {
	w := uitest.OpenGateways(t)
	w.Menu("Settings")
	w.Tap("Add ebMS partner")
	for label, text := range map[string]string{
		"Name": "Meldkamer", "The partner's URL": "http://127.0.0.1:9003/ebms", "Id of the agreement": "one", "The partner's PartyId": "urn:example:they",
		"Our PartyId": "urn:example:we", "The partner's certificate": w.Depot.Path("ca/gateway.pem"), "Retries": "3",
	} {
		w.Fill(label, text)
	}
	w.Tap("Add action")
	w.Tap("Save")
	w.See("each with its service and its action")
	w.Tap("Remove")
	fillExactly(w.Window, "Service", "urn:example:incidents")
	fillExactly(w.Window, "Action", "report")
	w.Tap("Save")
	w.See("ebMS · " + string(uitest.DepotOID))
	p := w.Node.Settings().EBMSPartners[0]
	if len(p.Actions) != 1 || p.Actions[0] != (settings.EBMSAction{Service: "urn:example:incidents", Action: "report"}) || *p.Retries != 3 {
		t.Errorf("saved %+v", p)
	}
}

func fillExactly(w *uitest.Window, label, text string) {
	if entry, ok := uitest.Find(w, func(f *kit.Field) bool { return f.Label == label }).Input.(*widget.Entry); ok {
		entry.SetText(text)
	}
}

func TestTheNetworkScreenFollowsAPartnerAndItsCertificate(t *testing.T) {
	w := uitest.OpenGateways(t)
	certificate := w.Depot.GatewayCertificate()
	w.Join(certificate)
	w.Tap("All in order")
	w.See("passed on by the gateway", "AS2", pki.Fingerprint(certificate))
	w.Tap("Test connection")
	w.See("The partner answers")

	w.StopDepot()
	w.Send(w.Node.Desks()[0], w.Incident(uitest.DepotOID))
	w.See("Peers not connected: 1 of 1 · 1 message is waiting", "Not connected: Cannot be reached", "+49 30 23125 077")
	w.Gone("The partner answers")
	w.Clock.Skip(time.Until(certificate.NotAfter) - 48*time.Hour)
	w.See("The partner's certificate · Expires on", "Ask the partner for its next certificate")
	w.Tap("This Leitpult")
	w.See("http://127.0.0.1:9001", "Our gateway's certificate · Expires on")
	if expiring := w.Node.Health().Expiring; !slices.ContainsFunc(expiring, func(c engine.Certificate) bool { return c.Peer == uitest.DepotOID }) {
		t.Errorf("the health warns of %+v", expiring)
	}
}

func TestTheStatusBarSaysWhomToCallAboutMessagesHeldBack(t *testing.T) {
	w := uitest.OpenGateways(t)
	w.Join(w.Depot.GatewayCertificate())
	w.See("All in order")
	early := store.Exchange{Partner: string(uitest.DepotOID), Conversation: "gap", Number: 2, Stage: string(gateway.Held), At: w.Clock.Now()}
	enginetest.Must(t, w.Node.Retention().Store.Write(func(tx *store.Tx) error { return tx.AddExchange(&early) }))
	w.Clock.Skip(6 * time.Minute)
	w.Tap("1 message is held back")
	w.See("+49 30 23125 077 and ask what it has sent")
}

func TestTheTimelineHasTheReceiptAndSavesItsExactBytes(t *testing.T) {
	dir, w := folder(t), uitest.OpenGateways(t)
	w.Join(w.Depot.GatewayCertificate())
	sent := w.Send(w.Node.Desks()[0], w.Incident(uitest.DepotOID))
	w.Tap("To " + uitest.Depot)
	w.See("Signed receipt, verified")
	uitest.Find(w.Window, func(link *widget.Hyperlink) bool { return link.Text == "Save receipt" }).OnTapped()
	w.Tap("Save")
	w.See("The evidence was saved")
	exchanges, err := w.Node.Gateway().ExchangesOf(w.Node.Desks()[0].OID(), uitest.DepotOID, sent.MessageID)
	enginetest.Must(t, err)
	kept, err := w.Node.Gateway().Evidence(exchanges[0].ID, gateway.ReceiptPart)
	if saved := read(t, dir, "receipt-1.eml"); err != nil || !bytes.Equal(saved, kept) || !bytes.Contains(saved, []byte("Received-Content-MIC")) {
		t.Errorf("saved %q; %v", saved, err)
	}
}

func TestARefusalAndAnInvalidReceiptAreToldInPlainWords(t *testing.T) {
	w := uitest.OpenGateways(t)
	w.Join(w.Depot.GatewayCertificate())
	enginetest.Must(t, w.Node.Edit(func(s *settings.Settings) error { s.AS2Partners[0].Protection = settings.SignedOnly; return nil }))
	sent := w.Send(w.Node.Desks()[0], w.Incident(uitest.DepotOID))
	enginetest.AwaitState(t, w.Node.Desks()[0], sent.ID, desk.Refused)
	w.Menu("Outbox")
	w.Tap(uitest.Depot)
	w.Tap("Technical details")
	w.See("Refused by the partner", "demands a signature or encryption", "insufficient-message-security", "The AS2 partner did not take")
	if shown := strings.Join(w.Texts(), "\n"); strings.Contains(shown, "(480)") {
		t.Errorf("the borrowed code is shown:\n%s", shown)
	}

	w.Join(w.Node.GatewayCertificate()) // not the Depot's
	w.Tap("Send again")
	w.See("Invalid receipt", "may or may not have arrived", "Refused by the partner")
}

func TestAForeignDocumentCanBeSavedAtTheDesk(t *testing.T) {
	const edi = "UNB+UNOA:1+DEPOT+NORTH+260101:1200+1'"
	dir, w := folder(t), uitest.OpenGateways(t)
	w.Join(w.Depot.GatewayCertificate())
	line := w.Depot.Gateway().Line(uitest.HomeOID)
	parcel, err := line.Partner().Codec.Pack(gateway.Order{
		Document: gateway.Document{ContentType: "application/edifact", Name: "order.edi", Body: []byte(edi)}, Now: time.Now(),
	})
	enginetest.Must(t, err)
	_, _, err = line.Call(t.Context(), http.MethodPost, line.Partner().URL, parcel.Wire)
	enginetest.Must(t, err)
	w.Menu("Inbox")
	w.Tap("order.edi")
	w.See("We gave a signed receipt", "is our gateway's")
	w.Tap("Save as …")
	w.Tap("Save")
	w.Until("the file", func() bool { saved, _ := os.ReadFile(filepath.Join(dir, "order.edi")); return string(saved) == edi })
}

func TestAPartnerWithoutAPhoneNumberIsSaidToHaveNone(t *testing.T) {
	w := uitest.OpenGateways(t)
	w.Join(w.Depot.GatewayCertificate())
	w.StopDepot()
	enginetest.Must(t, w.Node.Edit(func(s *settings.Settings) error { s.AS2Partners[0].Phone = ""; return nil }))
	enginetest.AwaitStatus(t, w.Node.Desks()[0], uitest.DepotOID, ucri.Offline)
	w.Menu("Registry")
	w.See("No number known")
	w.Tap("Write a message")
	w.See("the registry has no number for this recipient")
}
