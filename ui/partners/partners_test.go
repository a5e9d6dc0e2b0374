package partners_test

import (
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"leitpult/engine"
	"leitpult/engine/doctor"
	. "leitpult/engine/enginetest"
	"leitpult/engine/partner"
	"leitpult/engine/settings"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

func freeAddress(t *testing.T) string {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, errors.Join(err, free.Close()))
	return free.Addr().String()
}

// south starts the other centre, and returns its card.
func south(t *testing.T) (node *engine.Node, card partner.Card, stop func()) {
	node, stop = Run(t, Options(t, settings.Settings{
		Node:         settings.Node{OID: "1.2.3.20", Contact: Contact("Leitstelle Süd")},
		Participants: []settings.Participant{{OID: "1.2.3.20.1", Desk: true}},
	}))
	Must(t, partner.Publish(node, freeAddress(t)))
	card, err := partner.Own(node)
	Must(t, err)
	return node, card, stop
}

// open shows the page, and returns the folder where the file dialogs start.
func open(t *testing.T) (*uitest.Window, string) {
	folder := t.TempDir()
	t.Setenv("HOME", folder)
	t.Setenv("USERPROFILE", folder)
	w := uitest.Console(t, uitest.Network())
	w.Ctrl(fyne.Key9)
	return w, folder
}

func TestTwoPeopleJoinTheirCentres(t *testing.T) {
	other, theirs, stop := south(t)
	w, folder := open(t)
	file, err := theirs.JSON()
	Must(t, errors.Join(err, os.WriteFile(filepath.Join(folder, "sued.json"), file, 0o600)))
	bring := func(name string) {
		w.Tap("Import their card …")
		w.Tap(name)
		w.Tap("Open")
	}

	w.Fill("Our address", "two words")
	w.Tap("Save our card …")
	w.See("must be a name or an IP address")
	w.Fill("Our address", other.Settings().PeerAPI.Listen)
	w.Tap("Save our card …")
	w.See("another program may be using the port")
	w.Fill("Our address", freeAddress(t))
	w.Tap("Save our card …")
	w.See("sued.json")
	w.Tap("Save")
	w.See("Our card is saved")
	file, err = os.ReadFile(filepath.Join(folder, "partner-card-1.2.3.10.json"))
	Must(t, err)
	ours, err := partner.Parse(file)
	Must(t, err)

	bring("partner-card-1.2.3.10.json")
	w.See("has our own OID")
	bring("sued.json")
	w.Tap("It differs")
	if w.See("outdated, or not theirs"); len(w.Node.Settings().Peers) != 0 {
		t.Fatal("a card counts before its number was confirmed")
	}
	bring("sued.json")
	w.See(theirs.CheckNumber()[:14], theirs.CheckNumber()[15:])
	w.Tap("It is the same")
	w.See("Waiting for the partner to import our card", ours.CheckNumber()[:14], ours.CheckNumber()[15:])

	Must(t, partner.Add(other, ours))
	w.Until("the test passes by itself", func() bool {
		w.Clock.Skip(100 * time.Millisecond)
		return w.Shows("The connection works")
	})

	from := w.Node.Desks()[0]
	w.Until("their desk is known", func() bool { _, known := from.KeyOf("1.2.3.20.1"); return known })
	stop()
	w.Send(from, w.Incident("1.2.3.20.1"))
	w.Ctrl(fyne.Key5)
	w.Tap("Test connection")
	w.See("Failed at “Connection (TCP)”", "To be settled with the partner", "Not tested")
	w.Until("the message waits", func() bool { peers, _ := w.Node.Peers(); return peers[0].Waiting == 1 })
	w.Tap("Remove …")
	w.See("1 message is still waiting")
	w.Press(fyne.KeyReturn)
	if w.See("Leitstelle Süd was removed"); len(w.Node.Settings().Peers) != 0 {
		t.Error("the peer is still there")
	}
}

func TestAUCRMIsEnteredByFormAndChanged(t *testing.T) {
	other, theirs, _ := south(t)
	w, _ := open(t)
	ca, err := partner.OwnCA(w.Node)
	Must(t, err)
	login, err := partner.AddByForm(other, partner.Connection{OID: "1.2.3.10", URL: "https://" + freeAddress(t), User: "u", Secret: "s", CA: ca})
	Must(t, err)

	w.Tap("+ Connect another make")
	w.Tap("Save and test")
	w.See("Required", "Choose …")
	for label, text := range map[string]string{
		"OID of their UCRM": "1.2.3.20", "URL of their P2P API": "ftp://x", "Our account there": login.User, "Our secret there": "wrong",
		"Their CA certificate": other.CAFile(), "Our address": freeAddress(t),
	} {
		w.Fill(label, text)
	}
	w.Tap("Save and test")
	w.See("It must read https://")
	w.Fill("URL of their P2P API", theirs.URL)
	w.Tap("Save and test")
	w.See("shown only this once", "ucrm-1.2.3.20", w.Node.PeerURL())
	isSecret := func(text string) bool {
		_, err := partner.AddByForm(other, partner.Connection{OID: "1.2.3.10", URL: w.Node.PeerURL(), User: "ucrm-1.2.3.20", Secret: text})
		return err == nil && !doctor.Connection(t.Context(), other, "1.2.3.10").Failed()
	}
	secretsShown := func() []string {
		return slices.DeleteFunc(w.Texts(), func(text string) bool { return len(text) < 24 || strings.ContainsAny(text, " :") })
	}
	if shown := secretsShown(); !slices.ContainsFunc(shown, isSecret) {
		t.Errorf("the partner can log in with none of %q", shown)
	}
	w.Tap("Close")
	w.See("Failed at “Login (token)”")

	w.Tap("Edit")
	w.Fill("Our secret there", login.Secret)
	w.Tap("Save and test")
	w.See("The connection works")

	w.Tap("Edit")
	w.Tap("New login …")
	w.Press(fyne.KeyReturn)
	w.See("shown only this once")
	if !doctor.Connection(t.Context(), other, "1.2.3.10").Failed() {
		t.Error("the former login still works")
	}
	if !slices.ContainsFunc(secretsShown(), isSecret) {
		t.Errorf("the partner can log in with none of %q", secretsShown())
	}
}

func TestAClientCertificateFromTheFormIsTheOneShown(t *testing.T) {
	ca := NewOpenSSL(t)
	ca.Run("req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=1.2.3.10 -keyout key.pem -out request.csr")
	ca.Sign("")
	ca.Write("chain.pem", ca.Read("leaf.pem", "issuer.pem"))
	other, theirs, _ := south(t)
	w, _ := open(t)
	login, err := partner.AddByForm(other, partner.Connection{
		OID: "1.2.3.10", URL: "https://" + freeAddress(t), User: "u", Secret: "s", CA: ca.Read("root.pem"), // and not our own CA
	})
	Must(t, err)

	w.Tap("+ Connect another make")
	for label, text := range map[string]string{
		"OID of their UCRM": "1.2.3.20", "URL of their P2P API": theirs.URL, "Our account there": login.User, "Our secret there": login.Secret,
		"Their CA certificate": other.CAFile(), "Our address": freeAddress(t),
	} {
		w.Fill(label, text)
	}
	w.Tap("Save and test")
	w.See("shown only this once")
	w.Tap("Close")
	w.See("Failed at “Our certificate”")

	w.Tap("Edit")
	w.Fill("Our client certificate (optional)", filepath.Join(ca.Dir, "chain.pem"))
	w.Fill("Its private key", filepath.Join(ca.Dir, "key.pem"))
	w.Tap("Save and test")
	w.See("The connection works")
}

func TestEachStepAndCauseHasWords(t *testing.T) {
	var keys []string
	for _, step := range doctor.ConnectionSteps() {
		keys = append(keys, "partners.step."+string(step))
	}
	for _, cause := range doctor.ConnectionCauses() {
		keys = append(keys, "network.cause."+string(cause), "network.remedy."+string(cause), "partners.party."+string(cause.Party()))
	}
	w, err := words.New(words.German)
	Must(t, err)
	for _, key := range keys {
		if w.Or("", key, words.With{"Place": "x"}) == "" {
			t.Errorf("%s has no text", key)
		}
	}
}
