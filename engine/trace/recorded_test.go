package trace_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/trace"
	"leitpult/engine/ucri"
)

const north, south ucri.OID = "1.2.3.10", "1.2.3.20"

// peers returns the options of two centres that are each other's peers, on wires in memory.
func peers(t *testing.T) (a, b engine.Options) {
	wires := new(Wires)
	centre := func(oid ucri.OID, listen string, peer ucri.OID, at string) engine.Options {
		o := Options(t, settings.Settings{
			Node:         settings.Node{OID: oid, Contact: Contact("Centre " + string(oid))},
			PeerAPI:      &settings.Listener{Listen: listen, TLS: settings.TLSOff},
			Participants: []settings.Participant{{OID: oid + ".1", Desk: true}},
		})
		o.Network = wires.Network()
		AddPeer(t, &o, peer, "http://"+at+ucri.PeerBasePath, "")
		return o
	}
	return centre(north, "127.0.0.1:19001", south, "127.0.0.1:19002"), centre(south, "127.0.0.1:19002", north, "127.0.0.1:19001")
}

// wantWay compares the steps, each as its kind, the columns of its ends, and what else is set.
func wantWay(t *testing.T, node *engine.Node, m desk.Message, columns int, want ...string) {
	t.Helper()
	synctest.Wait()
	parties, steps, err := trace.Recorded(node, node.Desks()[0], m)
	Must(t, err)
	column := func(oid ucri.OID) int {
		return slices.IndexFunc(parties, func(p trace.Party) bool { return p.OID == oid })
	}
	var got []string
	for _, s := range steps {
		text := fmt.Sprintf("%s %d>%d %s %d %d %s %t", s.Kind, column(s.From), column(s.To), s.Outcome, s.Status, s.Error, s.Verdict, s.Again)
		got = append(got, strings.Join(slices.DeleteFunc(strings.Fields(text), func(word string) bool {
			return word == "passed" || word == "0" || word == "false"
		}), " "))
	}
	if !slices.Equal(got, want) || len(parties) != columns {
		t.Errorf("between %v:\n got %q\nwant %q", parties, got, want)
	}
}

func TestEachEndShowsWhatItSawOfADelivery(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := peers(t)
		to, _ := Run(t, b)
		from, _ := Run(t, a)
		d := from.Desks()[0]
		AwaitStatus(t, d, south+".1", ucri.Online)
		sent := AwaitState(t, d, Send(t, d, Incident(south+".1", "x")).ID, desk.Delivered)
		delivered := []string{"write 0>0", "send 0>1", "forward 1>2", "status 2>1 200", "status 1>0 200"}
		wantWay(t, from, sent, 4, delivered...)
		wantWay(t, to, AwaitInbox(t, to.Desks()[0], 1)[0], 4, "forward 1>2", "receive 2>3", "verify 3>3 verified", "commit 3>2", "report 2>2 200")

		sameID := Incident(d.OID(), "another sender's message under the same id")
		sameID.MessageID = sent.MessageID
		AwaitState(t, to.Desks()[0], Send(t, to.Desks()[0], sameID).ID, desk.Delivered)
		wantWay(t, from, sent, 4, delivered...)
	})
}

func TestTimedOutThenSentAgainAndRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := peers(t)
		_, stop := Run(t, b)
		from, _ := Run(t, a)
		d := from.Desks()[0]
		AwaitStatus(t, d, south+".1", ucri.Online)
		stop()
		o := Incident(south+".1", "x")
		o.Timeout = time.Minute
		id := Send(t, d, o).ID
		time.Sleep(o.Timeout)
		failed := AwaitState(t, d, id, desk.TimedOut)
		first := []string{"write 0>0", "send 0>1", "expire 1>1", "status 1>0 504"}
		wantWay(t, from, failed, 3, first...)

		time.Sleep(time.Second)
		Must(t, d.SendAgain(t.Context(), id))
		again := slices.Concat(first, []string{"write 0>0 true", "send 0>1"})
		wantWay(t, from, failed, 3, again...) // as it was read before: its old status must not show twice

		b.Settings.Participants[0].Apps = []string{"notification_text/1.0"}
		Run(t, b)
		from.RetryNow(south)
		wantWay(t, from, AwaitState(t, d, id, desk.Refused), 4, append(again, "forward 1>2 refused 466", "status 1>0 502 466")...)
	})
}

func TestADeskAtARemoteUCRMShowsOnlyItsOwnSteps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const seatOID ucri.OID = "1.2.3.10.3"
		wires, hubOptions := new(Wires), Options(t, TwoDesks())
		hubOptions.Settings.ClientAPI = &settings.Listener{Listen: "127.0.0.1:19003", TLS: settings.TLSOff}
		AddOutsider(t, &hubOptions, seatOID)
		o := Options(t, settings.Settings{Node: settings.Node{OID: "1.2.3.11"}, Participants: []settings.Participant{{OID: seatOID, Desk: true}}})
		o.Settings.Remote = &settings.Remote{URL: "http://127.0.0.1:19003" + ucri.ClientBasePath, User: string(seatOID)}
		Must(t, o.Keys.Set(engine.RemoteSecretName, []byte(Secret)))
		hubOptions.Network, o.Network = wires.Network(), wires.Network()
		hub, _ := Run(t, hubOptions)
		node, _ := Run(t, o)
		seat, first := node.Desks()[0], hub.Desks()[0]

		sent := AwaitState(t, seat, Send(t, seat, Incident(first.OID(), "there")).ID, desk.Delivered)
		wantWay(t, node, sent, 3, "write 0>0", "send 0>1", "status 1>0 200")
		back := AwaitState(t, first, Send(t, first, Incident(seatOID, "and back")).ID, desk.Delivered)
		wantWay(t, node, AwaitInbox(t, seat, 1)[0], 3, "receive 1>2", "verify 2>2 verified")
		wantWay(t, hub, back, 3, "write 0>0", "send 0>1", "commit 2>1", "status 1>0 200")
	})
}
