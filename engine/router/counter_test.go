package router_test

import (
	"context"
	"log/slog"
	"testing"

	"leitpult/engine/clock"
	"leitpult/engine/enginetest"
	"leitpult/engine/router"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// rekeyedPeers has a key for faraway, which the rig's registry learns only by fetching.
type rekeyedPeers struct {
	silentPeers
	rig *rig
}

func (p rekeyedPeers) Refresh(_ context.Context, oid ucri.OID) error {
	sender := entry(faraway, ucri.KindClient)
	sender.Key = signature.PublicJWK(&enginetest.Key(faraway).PublicKey)
	_, err := p.rig.registry.ReplacePeer(oid, []ucri.Participant{sender}, 0)
	return err
}

func TestCounterFetchesAPeersRegistryBeforeItDoubtsASender(t *testing.T) {
	inBubble(t, func(r *rig) {
		e := enginetest.Signed(r, faraway, south, "signed with a new key", r.forms.For(south).Form)
		if r.router.Counter(south).Verify(r.Context(), e, nil) == nil {
			r.Fatal("it verifies without the key")
		}
		fetching, err := router.New(router.Config{
			Store: r.db, Registry: r.registry, Forms: r.forms, Peers: rekeyedPeers{rig: r}, Clock: clock.System{}, Log: slog.New(slog.DiscardHandler),
		})
		r.must(err)
		r.must(fetching.Counter(south).Verify(r.Context(), e, nil))
		if e.Payload.Data = "{}"; fetching.Counter(south).Verify(r.Context(), e, nil) == nil {
			r.Error("a changed message verifies")
		}
	})
}
