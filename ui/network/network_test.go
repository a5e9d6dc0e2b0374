package network_test

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"fyne.io/fyne/v2/widget"

	"fyne.io/fyne/v2"

	"leitpult/engine"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/ui"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

const southDesk ucri.OID = "1.2.3.20.1"

const (
	northAt = "127.0.0.1:9001"
	southAt = "127.0.0.1:9002"
)

// pair prepares two centres that are each other's peers.
func pair(t *testing.T) (north, south engine.Options) {
	wires := new(Wires)
	centre := func(oid ucri.OID, name, at string, other ucri.OID, otherAt string) engine.Options {
		o := Options(t, settings.Settings{
			Node:         settings.Node{OID: oid, Contact: Contact(name)},
			PeerAPI:      &settings.Listener{Listen: at, TLS: settings.TLSOff},
			Participants: []settings.Participant{{OID: oid + ".1", Desk: true}},
		})
		o.Network = wires.Network()
		AddPeer(t, &o, other, "http://"+otherAt+ucri.PeerBasePath, "")
		return o
	}
	return centre("1.2.3.10", "Nord", northAt, "1.2.3.20", southAt), centre("1.2.3.20", "Süd", southAt, "1.2.3.10", northAt)
}

func open(t *testing.T, o engine.Options, language words.Language) *uitest.Window {
	clock := new(uitest.Clock)
	o.Clock = clock
	node, _ := Run(t, o)
	w := uitest.Open(t, &uitest.Host{Node: node, Created: &ui.Centre{}}, language)
	w.Node, w.Clock = node, clock
	return w
}

func TestAnOutageFromBeginningToEnd(t *testing.T) {
	north, south := pair(t)
	_, stop := Run(t, south)
	w := open(t, north, words.English)
	w.Tap("All in order")
	w.See("Süd", "Messages to this centre are passed on", "learnt from the peer", "+49 30 23125 001")

	stop()
	sent := w.Send(w.Node.Desks()[0], w.Incident(southDesk))
	w.See("Peers not connected: 1 of 1 · 1 message is waiting", "Not connected: Cannot be reached", "The peer's support: +49 30 23125 001")
	w.Clock.Skip(3 * time.Minute)
	w.See("Oldest waiting message", "3 minutes ago")

	Run(t, south)
	w.Tap("Retry now")
	w.See("All in order", "Earlier fault, now over")
	if w.Shows("Not connected") || w.Shows("firewall") {
		t.Errorf("the fault still looks current: %q", w.Texts())
	}
	AwaitState(t, w.Node.Desks()[0], sent.ID, desk.Delivered)
}

func TestAWrongSecretInGerman(t *testing.T) {
	north, south := pair(t)
	north.Settings.Peers[0].SecretFile = WriteFile(t, &north, "wrong", []byte("another-invented-secret"))
	north.Settings.Peers[0].SignatureForm = "jcs-quoted"
	Run(t, south)
	w := open(t, north, words.German)
	w.Tap("Gegenstellen getrennt")
	w.See("Getrennt: Anmeldung abgelehnt", "auf der Seite „Partner“", "Keiner seit dem Start", "jcs-quoted (fest eingestellt)")
	if w.Shows("475") {
		t.Error("technical text is shown unasked")
	}
	uitest.Find[*widget.Check](w, nil).SetChecked(true)
	w.See("475")
}

func TestEntriesLeftOutAreNamed(t *testing.T) {
	north, south := pair(t)
	south.Settings.Participants = append(south.Settings.Participants, settings.Participant{OID: "1.2.3.10.7", Unsigned: true})
	Run(t, south)
	w := open(t, north, words.English)
	w.Tap("All in order")
	w.See("cannot be reached through this peer")
	uitest.Find[*widget.Check](w, nil).SetChecked(true)
	w.See("1.2.3.10.7 belongs to the UCRM 1.2.3.10")
}

// sendsFail answers each send with a status, once one is set.
type sendsFail struct {
	next   http.RoundTripper
	status atomic.Int64
}

func (s *sendsFail) RoundTrip(r *http.Request) (*http.Response, error) {
	status := int(s.status.Load())
	if status == 0 || !strings.HasSuffix(r.URL.Path, "/send") {
		return s.next.RoundTrip(r)
	}
	return &http.Response{StatusCode: status, Body: io.NopCloser(strings.NewReader(`{"code":466,"reason":"no"}`))}, nil
}

func TestAStalledPeerAndAFinalRefusal(t *testing.T) {
	north, south := pair(t)
	fault := new(sendsFail)
	north.Network.Wrap = func(_ ucri.OID, next http.RoundTripper) http.RoundTripper { fault.next = next; return fault }
	Run(t, south)
	w := open(t, north, words.English)
	w.Tap("All in order")
	AwaitStatus(t, w.Node.Desks()[0], southDesk, ucri.Online)
	fault.status.Store(http.StatusServiceUnavailable)
	w.Send(w.Node.Desks()[0], w.Incident(southDesk))
	w.See("1 peer is stalled", "Stalled: Faulty or overloaded")
	fault.status.Store(http.StatusBadRequest)
	w.See("All in order", "Last refused message", "does not take messages of this app")
}

func TestASecondSeatShowsItsLink(t *testing.T) {
	const seatOID ucri.OID = "1.2.3.10.3"
	hubOptions := Options(t, TwoDesks())
	hubOptions.Settings.ClientAPI = &settings.Listener{Listen: "127.0.0.1:0"}
	AddOutsider(t, &hubOptions, seatOID)
	hub, stop := Run(t, hubOptions)
	o := Options(t, settings.Settings{Node: settings.Node{OID: "1.2.3.11"}, Participants: []settings.Participant{{OID: seatOID, Desk: true}}})
	o.Settings.Remote = &settings.Remote{URL: hub.ClientURL(), User: string(seatOID), CAFile: hub.CAFile()}
	Must(t, o.Keys.Set(engine.RemoteSecretName, []byte(Secret)))
	SetKey(t, o.Keys, engine.DeskKeyName(seatOID), Key("1.2.3.10.1"))
	w := open(t, o, words.English)
	w.Tap("Registry")
	w.See("Message router (UCRM) · 1.2.3.10", "Leitstelle Süd")
	w.Tap("All in order")
	w.See("through a UCRM elsewhere", "lists another key")
	stop()
	w.See("Fault: no connection to the UCRM", "Not connected: Cannot be reached", "[remote_ucrm]")
}

func TestALoneNodeSaysHowToJoin(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Menu("Network")
	w.See("No other centre is connected yet", w.Node.CAFile(), "All in order")
}

// stoppingHost's first session stops when the test says.
type stoppingHost struct {
	uitest.Host
	done chan struct{}
}

func (h *stoppingHost) Open() (*ui.Session, error) {
	select {
	case <-h.done:
		return h.Host.Open()
	default:
		return &ui.Session{Node: h.Node, Done: h.done, Close: func() error { return errors.New("the listener is gone") }}, nil
	}
}

func TestAStoppedNodeInterruptsEvenPractice(t *testing.T) {
	host := &stoppingHost{uitest.Host{Node: Start(t, TwoDesks()), Created: &ui.Centre{}}, make(chan struct{})}
	w := uitest.Open(t, host, words.English)
	w.See("All in order")
	w.Menu(w.Frame.MainMenu().Items[0].Items[0].Label)
	w.See("Leave exercise")
	close(host.done)
	w.See("Nothing is being sent or received", "the listener is gone")
	w.Until("the alarm", func() bool { return w.Speaker.Rings.Load() > 0 && w.Notified.Load() != nil })
	w.Ctrl(fyne.KeySpace)
	w.Gone("Acknowledge")
	w.Tap("Start again")
	w.See("Inbox", "All in order")
}
