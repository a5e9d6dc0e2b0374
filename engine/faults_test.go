package engine_test

import (
	"context"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// pairOptions describes two peers on wires, each with a desk and an outside system.
func pairOptions(t *testing.T, wires *enginetest.Wires) (pair [2]engine.Options) {
	oids, ports := [2]ucri.OID{"1.2.3.10", "1.2.3.20"}, [2]string{"127.0.0.1:901", "127.0.0.1:902"}
	for i, oid := range oids {
		pair[i] = enginetest.Options(t, settings.Settings{
			Node:         settings.Node{OID: oid, Contact: enginetest.Contact("Leitstelle Beispielkreis")},
			Participants: []settings.Participant{{OID: oid + ".1", Desk: true}},
			PeerAPI:      &settings.Listener{Listen: ports[i] + "0", TLS: settings.TLSOff},
			ClientAPI:    &settings.Listener{Listen: ports[i] + "1", TLS: settings.TLSOff},
		})
		pair[i].Network = wires.Network()
		enginetest.AddOutsider(t, &pair[i], oid+".2")
		enginetest.AddPeer(t, &pair[i], oids[1-i], "http://"+ports[1-i]+"0"+ucri.PeerBasePath, "")
	}
	return pair
}

func wantDelivered(t *testing.T, from, to *engine.Node) {
	t.Helper()
	sender, recipient := from.Desks()[0], to.Desks()[0].OID()
	enginetest.AwaitStatus(t, sender, recipient, ucri.Online)
	enginetest.AwaitState(t, sender, enginetest.Send(t, sender, enginetest.Incident(recipient, "Probe")).ID, desk.Delivered)
}

// tripwire panics wherever it is touched, while it is armed.
type tripwire struct{ armed atomic.Bool }

func (w *tripwire) touch() {
	if w.armed.Load() {
		panic("out of order")
	}
}

type trippingRoad struct {
	desk.UCRM
	*tripwire
}

func (r trippingRoad) Send(ctx context.Context, e *ucri.Envelope) error {
	r.touch()
	return r.UCRM.Send(ctx, e)
}

func (r trippingRoad) Receive(ctx context.Context, q ucri.ReceiveRequest) ([]ucri.Item, error) {
	r.touch()
	return r.UCRM.Receive(ctx, q)
}

type trippingTransport struct {
	*http.Transport
	*tripwire
}

func (r trippingTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	r.touch()
	return r.Transport.RoundTrip(request)
}

func TestWorkersThatPanicShowItAndThenCarryOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var atDesk, atLink tripwire
		pair := pairOptions(t, new(enginetest.Wires))
		pair[0].Network.Road = func(next desk.UCRM) desk.UCRM { return trippingRoad{next, &atDesk} }
		pair[0].Network.Wrap = func(_ ucri.OID, next http.RoundTripper) http.RoundTripper {
			return trippingTransport{next.(*http.Transport), &atLink}
		}
		near, _ := enginetest.Run(t, pair[0])
		far, _ := enginetest.Run(t, pair[1])
		wantDelivered(t, near, far)
		for _, wire := range []*tripwire{&atDesk, &atLink} {
			wire.armed.Store(true)
			sender := near.Desks()[0]
			m := enginetest.Send(t, sender, enginetest.Incident(far.Desks()[0].OID(), "Probe"))
			time.Sleep(time.Minute)
			if near.Health().Condition == engine.Healthy {
				t.Error("the node looks healthy")
			}
			wire.armed.Store(false)
			enginetest.AwaitState(t, sender, m.ID, desk.Delivered)
		}
		enginetest.AwaitInbox(t, far.Desks()[0], 3)
		enginetest.Eventually(t, "the node is healthy", func() bool { return near.Health().Condition == engine.Healthy })
	})
}

// faultyClock can be set while its timers run on, as a computer's can, and it can panic.
type faultyClock struct {
	clock.System
	tripwire
	offset atomic.Int64
}

func (c *faultyClock) Now() time.Time {
	c.touch()
	return time.Now().Add(time.Duration(c.offset.Load()))
}

// Nearly every request and worker asks for the time, many under a lock.
func TestPanicsEverywhereLeaveNothingStuck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wires, c := new(enginetest.Wires), new(faultyClock)
		pair := pairOptions(t, wires)
		pair[0].Clock = c
		near, _ := enginetest.Run(t, pair[0])
		far, _ := enginetest.Run(t, pair[1])
		wantDelivered(t, near, far)
		c.armed.Store(true)
		_, err := enginetest.Login(t, near.ClientURL(), "1.2.3.10.2", client.Trust{}, wires.Dial).Info(t.Context())
		if ucri.CodeOf(err) != ucri.Internal {
			t.Errorf("a request that panics gives %v", err)
		}
		time.Sleep(10 * time.Minute)
		c.armed.Store(false)
		wantDelivered(t, near, far)
		wantDelivered(t, far, near)
	})
}

func TestANodeCarriesOnWhenItsClockIsSet(t *testing.T) {
	for _, jump := range []time.Duration{72 * time.Hour, -72 * time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			const outsider = "1.2.3.10.2"
			wires, c := new(enginetest.Wires), new(faultyClock)
			pair := pairOptions(t, wires)
			pair[0].Clock = c
			near, _ := enginetest.Run(t, pair[0])
			far, _ := enginetest.Run(t, pair[1])
			wantDelivered(t, near, far)
			system := enginetest.Login(t, near.ClientURL(), outsider, client.Trust{}, wires.Dial)
			waiting := enginetest.Signed(t, outsider, outsider, "Wartet", signature.JCS)
			waiting.Ack = ucri.AckFailures
			enginetest.Must(t, system.Send(t.Context(), waiting))

			c.offset.Store(int64(jump))
			time.Sleep(2 * time.Minute)
			enginetest.AwaitStatus(t, far.Desks()[0], outsider, ucri.Offline)
			got, err := enginetest.Drain(t.Context(), system, outsider)
			if err != nil || len(got) != 1 || strings.Contains(got[0].Payload.Data, `"statusCode":504`) != (jump > 0) {
				t.Errorf("after %v: want the message, or if its time is over its status; got %v, %v", jump, got, err)
			}
			wantDelivered(t, near, far)
			wantDelivered(t, far, near)
			if h := near.Health(); h.Condition != engine.Healthy || near.Info().Status == ucri.Starting {
				t.Errorf("after %v the node is %s", jump, h.Condition)
			}
		})
	}
}
