package casework_test

import (
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"leitpult/engine/cases"
	"leitpult/engine/client"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/ui"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

// outsider takes incident_transfer only, and never fetches its messages.
const outsider ucri.OID = "1.2.3.10.4"

const (
	south         = uitest.South
	outsiderName  = "West Control"
	outsiderPhone = "+49 30 23125 044"
)

// room is the window at the north desk, with the partners that a test plays.
type room struct {
	*uitest.Window
	t            testing.TB
	north, south *desk.Desk
	outside      *client.Client
}

func newRoom(t testing.TB) *room {
	const address = "127.0.0.1:8001" // on the wires, not a socket
	s, wires, clock := uitest.Network(), new(Wires), new(uitest.Clock)
	s.ClientAPI = &settings.Listener{Listen: address, TLS: settings.TLSOff}
	o := Options(t, s)
	o.Network, o.Clock = wires.Network(), clock
	AddOutsider(t, &o, outsider)
	west := &o.Settings.Participants[len(o.Settings.Participants)-1]
	west.OperatorName, west.SupportPhone, west.Apps = outsiderName, outsiderPhone, []string{"incident_transfer/1.0"}
	node, _ := Run(t, o)
	w := uitest.Open(t, &uitest.Host{Node: node, Created: &ui.Centre{}}, words.English)
	w.Node, w.Clock = node, clock
	w.See("No cases yet")
	return &room{w, t, node.Desks()[0], node.Desks()[1], Login(t, "http://"+address+ucri.ClientBasePath, outsider, client.Trust{}, wires.Dial)}
}

func opening(app string) ucri.MessageType {
	if app == cases.ResourceApp {
		return ucri.MessageType{App: app, Version: "1.0", Schema: app}
	}
	return ucri.MessageType{App: app, Version: "1.0", Schema: "incident"}
}

// receive has South send North an incident with an issue of its own, and selects its case.
func (r *room) receive(issue string) desk.Outgoing {
	o := Incident(r.north.OID(), issue)
	r.Send(r.south, o)
	r.pick(issue)
	r.See("Your answer is awaited")
	return o
}

// pick selects the newest case, once its row shows the text.
func (r *room) pick(text string) {
	r.t.Helper()
	r.Menu("Cases")
	r.Until("the case of "+text, func() bool {
		listed, err := r.north.Cases(r.t.Context(), desk.CaseQuery{})
		return err == nil && len(listed) > 0 && strings.Contains(listed[0].Subject, text)
	})
	r.Until("the case to open", func() bool {
		r.Press(fyne.KeyHome)
		listed, _ := r.north.Cases(r.t.Context(), desk.CaseQuery{})
		return !listed[0].Unread && r.Shows("Timeline")
	})
}

// look gives the dispatcher the time to see what has changed.
func (r *room) look() { r.Clock.Skip(time.Second) }

func (r *room) next() {
	r.look()
	r.Menu("Next step")
}

func (r *room) write(text string) { test.Type(r.Frame.Canvas().Focused(), text) }

// theirs returns South's newest case once it has so many messages.
func (r *room) theirs(messages int) (c desk.Case) {
	r.t.Helper()
	r.Until("South's case", func() bool {
		listed, err := r.south.Cases(r.t.Context(), desk.CaseQuery{})
		if err != nil || len(listed) == 0 {
			return false
		}
		c, err = r.south.Case(r.t.Context(), listed[0].ID)
		return err == nil && len(c.Timeline) == messages
	})
	return c
}

func (r *room) southDoes(messages int, action cases.Action) {
	r.t.Helper()
	_, err := r.south.Act(r.t.Context(), r.theirs(messages).ID, action)
	Must(r.t, err)
}

func (r *room) wantSent(count int) {
	r.t.Helper()
	if sent := r.Stored(r.north, desk.Outbound); len(sent) != count {
		r.t.Fatalf("North has sent %d messages, want %d", len(sent), count)
	}
}

func want[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}
