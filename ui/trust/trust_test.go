package trust_test

import (
	"crypto/x509"
	"os"
	"path/filepath"
	"testing"

	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/uitest"
)

func half(fingerprint string) string { return fingerprint[:len(fingerprint)/2] }

func printOf(key ucri.OID) string { return signature.Fingerprint(&Key(key).PublicKey) }

func encryptionSwitch(w *uitest.Window) *widget.Check {
	return uitest.Find(w, func(c *widget.Check) bool { return c.Text == "Encrypt messages to this partner" })
}

func choose(w *uitest.Window, file string) {
	w.Tap(file)
	w.Tap("Open")
}

func TestARotationCanWaitForWhatIsUnderWay(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	first := w.Node.Desks()[0].PublicKey()
	w.Send(w.Node.Desks()[0], w.Example(uitest.ClinicOID, ucri.MessageType{App: "notification_text", Version: "1.0", Schema: "notification"}))
	w.Tap("Keys")
	w.See(half(signature.Fingerprint(first)))
	for _, callOff := range []bool{true, false} {
		w.Tap("Change to a new key …")
		w.See("1 message is still under way")
		w.Tap("Change after delivery")
		w.See("waits for the messages under way")
		if callOff {
			w.Tap("Call off the change")
		}
	}
	if !first.Equal(w.Node.Desks()[0].PublicKey()) {
		t.Fatal("the key has changed too early")
	}
	Must(t, w.Node.Edit(func(s *settings.Settings) error { s.Participants = s.Participants[:2]; return nil })) // the message fails
	w.See("The key is changed", "Former")
	w.Tap("Delete …")
	w.Tap("Delete for good")
	w.Gone(half(signature.Fingerprint(first)))
	if keys, _ := w.Node.OwnKeys(w.Node.Desks()[0].OID()); len(keys) != 1 || first.Equal(keys[0].Public) {
		t.Errorf("the keys are %v", keys)
	}
}

func TestAChangedKeyWarnsUntilAPersonAcceptsIt(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	const partner ucri.OID = "1.2.3.20.1"
	for _, key := range []ucri.OID{"9.1", "9.2"} {
		listed := []ucri.Participant{{ID: partner, Key: signature.PublicJWK(&Key(key).PublicKey)}}
		Must(t, w.Node.Pins().Observe(listed, func(ucri.OID) bool { return false }))
	}
	w.Tap("1 key has changed")
	w.See(half(printOf("9.1")), half(printOf("9.2")))
	w.Gone("All in order")
	w.Tap("Accept the new key …")
	w.Tap("It matches: accept")
	w.See("All in order", "Former keys")
	test.Tap(encryptionSwitch(w))
	w.Tap("Yes, encrypt")
	w.Until("encryption is on", func() bool { return w.Node.Desks()[0].Encrypts(partner) && w.Shows("The setting is in force") })
	w.Tap("Stop trusting former keys …")
	w.Tap("Withdraw trust")
	w.Gone(half(printOf("9.1")))
	if keys := w.Node.Pins().Verifiers(partner); len(keys) != 1 || keys[0].Fingerprint != printOf("9.2") {
		t.Errorf("the partner's keys are %v", keys)
	}
}

func TestEncryptionNeedsAKeyAndIsShown(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Tap("Keys")
	w.Tap(uitest.Clinic)
	test.Tap(encryptionSwitch(w))
	w.See("nothing can be encrypted for it", "Leitpult's own extension")

	north, south := w.Node.Desks()[0], w.Node.Desks()[1]
	Must(t, w.Node.SetEncryption(north.OID(), true))
	AwaitState(t, south, w.Send(south, w.Incident(north.OID())).ID, desk.Delivered)
	w.Tap("Inbox")
	w.Tap("Incident · B2")
	w.See("encrypted end to end")

	Must(t, w.Node.SetEncryption(south.OID(), true))
	w.Tap("New incident")
	w.Keys("South\n")
	w.See("Goes encrypted end to end")
}

func TestAProtectedFileGivesAKeyAndACertificate(t *testing.T) {
	ca, folder := NewOpenSSL(t), t.TempDir()
	t.Setenv("HOME", folder) // where the file dialog starts
	der, err := x509.MarshalPKCS8PrivateKey(Key("9.1"))
	Must(t, err)
	ca.Write("key.der", der)
	ca.Run("pkey -in key.der -out key.pem")
	ca.Run("req -new -key key.pem -subj /CN=1.2.3.10 -addext subjectAltName=IP:127.0.0.1 -out request.csr")
	ca.Sign("-days 10")
	ca.Run("pkcs12 -export -inkey key.pem -in leaf.pem -passout pass:invented -out own.p12")
	Must(t, os.WriteFile(filepath.Join(folder, "own.p12"), ca.Read("own.p12"), 0o600))
	Must(t, os.WriteFile(filepath.Join(folder, "chain.pem"), ca.Read("root.pem", "issuer.pem"), 0o600))
	s := uitest.Network()
	s.ClientAPI = &settings.Listener{Listen: "127.0.0.1:0"}
	w := uitest.Console(t, s)
	w.Tap("Keys")
	w.Tap("Import a key …")
	choose(w, "own.p12")
	w.See("The file is protected")
	w.Keys("guess\n")
	w.See("That password is wrong")
	w.Keys("invented\n")
	w.See("Spare", half(printOf("9.1")))

	w.Tap("Certificates")
	w.Tap("Import a certificate …")
	w.Tap("Choose the file …")
	choose(w, "own.p12")
	w.See("The file is protected")
	w.Keys("invented\n")
	w.See("The CA's certificate is missing")
	w.Tap("Choose the file …")
	choose(w, "chain.pem")
	w.See("The certificate is in force", "Example-Issuer", "Certificate expires soon")
	w.Tap("Back to the own CA …")
	w.Tap("Use the own CA")
	w.Gone("Certificate expires soon")
	if all := w.Node.Certificates(); len(all) != 1 || all[0].Purpose != engine.OwnAuthority {
		t.Errorf("the certificates are %v", all)
	}
}
