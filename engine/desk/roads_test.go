package desk_test

import (
	"testing"
	"testing/synctest"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

const (
	hubOID   ucri.OID = "1.2.3.10"
	north    ucri.OID = "1.2.3.10.1"
	south    ucri.OID = "1.2.3.10.2"
	outsider ucri.OID = "1.2.3.10.3" // signs, and polls only when a test makes it
	plain    ucri.OID = "1.2.3.10.4" // declares that it does not sign

	hubAddress = "127.0.0.1:8001"
	hubURL     = "http://" + hubAddress + ucri.ClientBasePath
)

// world is a UCRM with two desks and two outside systems, on a fake clock.
type world struct {
	t            *testing.T
	wires        Wires
	hub, seat    engine.Options // the seat has the desks, if the hub does not
	stopHub      func()
	stopSeat     func()
	console      *engine.Node // the one with the desks
	north, south *desk.Desk
	outside      *client.Client
}

// overBothRoads runs a test with the desks inside the UCRM's process, and again with them at its Client API.
func overBothRoads(t *testing.T, test func(*testing.T, *world)) {
	t.Run("in-process", func(t *testing.T) { synctest.Test(t, func(t *testing.T) { test(t, newWorld(t, false).start()) }) })
	t.Run("client-api", func(t *testing.T) { synctest.Test(t, func(t *testing.T) { test(t, newWorld(t, true).start()) }) })
}

func newWorld(t *testing.T, remote bool) *world {
	w := &world{t: t}
	s := TwoDesks()
	if remote {
		w.seat = Options(t, s)
		w.seat.Network = w.wires.Network()
		w.seat.Settings.Remote = &settings.Remote{URL: hubURL, User: "seat", SecretFile: WriteFile(t, &w.seat, "secret", []byte(Secret))}
		s.Participants = nil
	}
	s.ClientAPI = &settings.Listener{Listen: hubAddress, TLS: settings.TLSOff}
	w.hub = Options(t, s)
	w.hub.Network = w.wires.Network()
	hub := &w.hub.Settings
	if remote {
		for i, p := range TwoDesks().Participants {
			AddOutsider(t, &w.hub, p.OID)
			hub.Participants[i].Contact = p.Contact
		}
		hub.Accounts = append(hub.Accounts, settings.Account{Name: "seat", SecretFile: "secret", OIDs: []ucri.OID{north, south}})
	}
	AddOutsider(t, &w.hub, outsider)
	hub.Participants[len(hub.Participants)-1].Apps = []string{"incident_transfer/1.0"}
	hub.Participants = append(hub.Participants, settings.Participant{OID: plain, Unsigned: true})
	account := &hub.Accounts[len(hub.Accounts)-1]
	account.OIDs = append(account.OIDs, plain)
	w.outside = Login(t, hubURL, outsider, client.Trust{}, w.wires.Dial)
	return w
}

func (w *world) start() *world {
	w.startHub()
	if w.seat.Home != "" {
		w.startSeat()
	}
	synctest.Wait()
	return w
}

func (w *world) startHub()  { w.stopHub = w.run(w.hub) }
func (w *world) startSeat() { w.stopSeat = w.run(w.seat) }

func (w *world) run(o engine.Options) func() {
	node, stop := Run(w.t, o)
	if desks := node.Desks(); len(desks) > 0 {
		w.console, w.north, w.south = node, desks[0], desks[1]
	}
	return stop
}

func (w *world) restart() {
	if w.stopSeat != nil {
		w.stopSeat()
	}
	w.stopHub()
	w.start()
}

// fromOutside sends an envelope through the Client API, and returns it as the north desk stored it.
func (w *world) fromOutside(e *ucri.Envelope) desk.Message {
	w.t.Helper()
	before := len(Inbox(w.t, w.north))
	Must(w.t, w.outside.Send(w.t.Context(), e))
	return AwaitInbox(w.t, w.north, before+1)[before]
}

func (w *world) drainOutsider() []*ucri.Envelope {
	w.t.Helper()
	synctest.Wait()
	all, err := Drain(w.t.Context(), w.outside, outsider)
	Must(w.t, err)
	return all
}
