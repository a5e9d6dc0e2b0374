package engine

import (
	"context"
	"crypto/rsa"
	"slices"
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

// resyncTimeout bounds how long a received message waits for its sender's fresh key.
const resyncTimeout = 3 * time.Second

func (n *Node) openDesks() error {
	s := n.Settings()
	for _, participant := range s.Participants {
		if !participant.Desk {
			continue
		}
		oid := participant.OID
		cfg := desk.Config{
			OID: oid, Name: entryOf(oid, ucri.KindClient, contactOf(participant.Contact, s.Node.Contact)).Name(),
			UCRM: remoteRoad{n}, Store: n.store, Forms: n.forms, Pins: n.pins, Vouched: n.vouches, Encrypts: n.encrypts,
			Apps: n.Apps, Key: func() *rsa.PrivateKey { return n.plan.Load().deskKeys[oid] },
			FormerKeys: func() ([]*rsa.PrivateKey, error) { return n.formerKeys(oid) },
			Clock:      n.opts.Clock, Log: n.opts.Log, Changes: &n.changes,
		}
		if s.Remote != nil {
			n.desks = append(n.desks, desk.New(cfg))
			continue
		}
		cfg.UCRM, cfg.RegistryChanges, cfg.Resync = n.router.Session(DeskActor, []ucri.OID{oid}), n.registry.Changes(), n.resync
		if road := n.opts.Network.Road; road != nil {
			cfg.UCRM = road(cfg.UCRM)
		}
		d := desk.New(cfg)
		if err := d.FetchRegistry(context.Background()); err != nil {
			return err
		}
		n.desks = append(n.desks, d)
	}
	return nil
}

// ucrmOf names the UCRM whose signature form stands in for a partner's, or returns "".
func (n *Node) ucrmOf(partner ucri.OID) ucri.OID {
	if entry, known := n.registry.Lookup(partner); known || n.Settings().Remote == nil {
		return entry.Peer
	}
	return remoteUCRM
}

// vouches reports whether the key that the desks' registry lists for oid comes from this node's own settings.
func (n *Node) vouches(oid ucri.OID) bool {
	entry, known := n.registry.Lookup(oid)
	return known && entry.Local() && n.Settings().Remote == nil
}

func (n *Node) encrypts(partner ucri.OID) bool {
	return slices.Contains(n.Settings().Encryption.Recipients, partner)
}

// resync fetches the registry of a sender's UCRM once more. If that fails, the desk judges by what is known.
func (n *Node) resync(ctx context.Context, sender ucri.OID) {
	if entry, known := n.registry.Lookup(sender); known && !entry.Local() {
		ctx, cancel := context.WithTimeout(ctx, resyncTimeout)
		defer cancel()
		_ = n.peers.Refresh(ctx, entry.Peer)
	}
}
