package engine

import (
	"io"
	"testing"
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/peer"
)

func TestTheGravestConditionIsTheVerdict(t *testing.T) {
	up, down := desk.Link{Up: true}, desk.Link{Err: io.EOF}
	for _, c := range []struct {
		health      Health
		awaitsPeers bool
		want        Condition
		failed      bool
	}{
		{Health{StoreFault: io.EOF, Link: down, Away: 1}, true, StoreFailing, true},
		{Health{Link: down, Away: 1}, true, LinkDown, true},
		{Health{}, false, Starting, false},
		{Health{Link: up, Waiting: 1}, true, Starting, false},
		{Health{Link: up, Away: 1, Stalled: 1}, true, PeersAway, false},
		{Health{Link: up, Stalled: 1, Waiting: 1}, false, PeersStalled, false},
		{Health{Link: up, Waiting: 1}, false, MessagesWaiting, false},
		{Health{Link: up}, false, Healthy, false},
	} {
		if got := c.health.judge(c.awaitsPeers); got != c.want || got.Failed() != c.failed {
			t.Errorf("%+v is %s (failed: %t), want %s", c.health, got, got.Failed(), c.want)
		}
	}
}

func TestAMessageInPassingIsNoBacklog(t *testing.T) {
	now := time.Now()
	p := PeerStatus{Status: peer.Status{State: peer.Connected}, Waiting: 1, Oldest: now}
	if p.Behind(now) || !p.Behind(now.Add(usualWait)) {
		t.Errorf("behind at once: %t; later: %t", p.Behind(now), p.Behind(now.Add(usualWait)))
	}
}
