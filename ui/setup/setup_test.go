package setup_test

import (
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/ui"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

func open(t *testing.T, s settings.Settings) *uitest.Window {
	t.Helper()
	w := uitest.Console(t, s)
	w.Menu("Settings")
	w.See("This centre")
	return w
}

// tapNth taps one of several buttons that say the same.
func tapNth(w *uitest.Window, n int, text string) {
	var seen []*widget.Button
	test.Tap(uitest.Find(w, func(b *widget.Button) bool {
		if b.Text == text && !slices.Contains(seen, b) {
			seen = append(seen, b)
		}
		return len(seen) == n
	}))
}

func tick(w *uitest.Window, text string) {
	box := uitest.Find(w, func(c *widget.Check) bool { return strings.Contains(c.Text, text) })
	box.SetChecked(!box.Checked)
}

func TestAnOutsideSystemIsAddedWithFaultsBesideTheirFields(t *testing.T) {
	w := open(t, uitest.Network())
	w.Tap("Add participant")
	w.Tap("Save")
	w.See("This is needed")
	w.Fill("Public key", "absent.pem")
	w.Fill("OID", string(uitest.ClinicOID))
	w.Tap("Save")
	w.See("This OID is taken")
	w.Tap("Build …")
	w.Fill("Municipality key", "17 1 58 028")
	w.Tap("Use this OID")
	w.See("01 to 16")
	w.Fill("Municipality key", "05 1 58 028")
	w.See("North Rhine-Westphalia")
	w.Tap("Use this OID")
	w.Tap("Save")
	w.See("There is no such file")
	w.Choose("unsigned")
	tick(w, "All apps")
	w.Tap("Save")
	w.See("This centre", "0 apps")
	added := w.Node.Settings().Participants[3]
	if added.OID != "1.2.3.1.276.5.1.1.58.28.1.1" || !added.Unsigned || added.PublicKeyFile != "" || added.Apps == nil {
		t.Errorf("added %+v", added)
	}
}

func TestASecretIsShownOnceAndWorksUntilTheNext(t *testing.T) {
	s := uitest.Network()
	s.ClientAPI = &settings.Listener{Listen: "127.0.0.1:0", TLS: settings.TLSOff}
	w := open(t, s)
	copied := func() *client.Client {
		w.Tap("Copy")
		w.Tap("Close")
		secret := fyne.CurrentApp().Clipboard().Content()
		c := client.New(client.Config{
			URL: w.Node.ClientURL(), User: "els", Secret: secret, Transport: client.NewTransport(client.Trust{}, nil), Clock: clock.System{},
		})
		t.Cleanup(c.Close)
		_, err := c.Registry(t.Context())
		enginetest.Must(t, err)
		return c
	}
	w.Tap("Add account")
	w.Fill("Login name", "els")
	tick(w, uitest.Clinic)
	w.Tap("Save")
	first := copied()
	w.Tap("New secret")
	w.Tap("Make a new secret")
	copied()
	if _, err := first.Registry(t.Context()); err == nil {
		t.Error("the old secret still works")
	}

	sent := w.Send(w.Node.Desks()[0], w.Example(uitest.ClinicOID, ucri.MessageType{App: "notification_text", Version: "1.0", Schema: "notification"}))
	tapNth(w, 3, "Remove")
	w.See(uitest.Clinic, "fail")
	w.Tap("Remove")
	enginetest.AwaitState(t, w.Node.Desks()[0], sent.ID, desk.Refused)
	if left := w.Node.Settings().Accounts; len(left) > 0 {
		t.Errorf("its account stayed: %+v", left)
	}
}

func TestATakenPortIsNamedAndARestartAnnounced(t *testing.T) {
	taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	enginetest.Must(t, err)
	defer func() { _ = taken.Close() }()
	w := open(t, uitest.Network())
	w.Tap("Set up")
	w.Fill("Address and port", taken.Addr().String())
	w.Tap("Save")
	w.See("Another program may be using")
	w.Tap("Cancel")

	tapNth(w, 3, "Set up")
	w.Fill("URL", "https://127.0.0.1:18899/ucrm/client/v0")
	w.Fill("Our login", "seat")
	w.Fill("Secret", "for this test")
	w.Fill("CA certificate", "absent.pem")
	w.Tap("Save")
	w.See("There is no such file") // and not only at the next start
	if _, err := w.Node.Keystore().Get(engine.RemoteSecretName); err == nil {
		t.Error("the secret of a refused change was kept")
	}
	w.Fill("CA certificate", "")
	w.Tap("Save")
	w.See("Restart Leitpult", "through another UCRM", "Restart needed")
}

// file is a source that somebody else edits.
type file struct {
	saved  atomic.Pointer[settings.Settings]
	broken atomic.Bool
}

func (f *file) Save(s settings.Settings) error { f.saved.Store(&s); return nil }

func (f *file) Load() (settings.Settings, error) {
	if f.broken.Load() {
		return settings.Settings{}, &settings.FileError{File: "leitpult.toml", Faults: []settings.Fault{
			{Line: 9, Problem: settings.Problem{Path: "node.keystor", Flaw: settings.Unknown, Text: "unknown key"}},
		}}
	}
	return f.saved.Load().Clone(), nil
}

func TestEditsOfTheFileReachTheWindowAndAreNotOverwritten(t *testing.T) {
	s, source := uitest.Network(), new(file)
	options := enginetest.Options(t, s)
	options.Source = source
	enginetest.Must(t, source.Save(s))
	node, _ := enginetest.Run(t, options)
	w := uitest.Open(t, &uitest.Host{Node: node, Created: &ui.Centre{}}, words.English)
	w.See("Inbox")
	w.Menu("Settings")
	w.Tap("Edit")
	w.Fill("Short name", "Mine")
	s.Node.SupportPhone = "+49 30 23125 999"
	enginetest.Must(t, source.Save(s))
	w.Tap("Save")
	w.See("changed meanwhile")
	w.Tap("Cancel")

	source.broken.Store(true)
	if node.Reload() == nil {
		t.Fatal("a broken file was taken")
	}
	w.See("Line 9", "node.keystor")
	uitest.Find(w, func(b *widget.Button) bool { return b.Text == "Add account" && b.Disabled() })

	s.Console.Language = settings.German
	enginetest.Must(t, source.Save(s))
	source.broken.Store(false)
	enginetest.Must(t, node.Reload())
	w.See("Diese Leitstelle", "23125 999")
}

func TestTheFirstStartOffersToBuildTheOID(t *testing.T) {
	w := uitest.Open(t, &uitest.Host{}, words.English)
	w.Tap("Build …")
	w.Fill("Municipality key", "11000000")
	w.Tap("Use this OID")
	w.See("Welcome", "1.2.3.1.276.11.1.0.0.0.1")
}
