package engine

import (
	"context"
	"crypto/rsa"
	"fmt"
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/registry"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

const (
	// remoteUCRM stands for [remote_ucrm] among the signature forms, since the settings do not give its OID.
	remoteUCRM ucri.OID = "remote_ucrm"
	// resyncTimeout bounds how long a received message waits for its sender's fresh key.
	resyncTimeout = 3 * time.Second
)

func (n *Node) openDesks() error {
	s := n.Settings()
	var remoteForms *registry.Forms
	for _, participant := range s.Participants {
		if !participant.Desk {
			continue
		}
		oid := participant.OID
		cfg := desk.Config{
			OID: oid, Name: entryOf(oid, ucri.KindClient, contactOf(participant.Contact, s.Node.Contact)).Name(),
			Store: n.store, Apps: n.Apps, Key: func() *rsa.PrivateKey { return n.plan.Load().deskKeys[oid] },
			Clock: n.opts.Clock, Log: n.opts.Log, Changes: &n.changes,
		}
		if s.Remote == nil {
			cfg.UCRM, cfg.Forms = n.router.Session("desk", []ucri.OID{oid}), n.forms
			cfg.RegistryChanges, cfg.Resync = n.registry.Changes(), n.resync
			d := desk.New(cfg)
			if err := d.FetchRegistry(context.Background()); err != nil {
				return err
			}
			n.desks = append(n.desks, d)
			continue
		}
		if n.remote == nil {
			var err error
			if remoteForms, err = n.openRemote(*s.Remote, oid); err != nil {
				return fmt.Errorf("[remote_ucrm]: %w", err)
			}
		}
		cfg.UCRM, cfg.Forms = n.remote, remoteForms
		n.desks = append(n.desks, desk.New(cfg))
	}
	return nil
}

// openRemote sets up the road to another UCRM's Client API, where a client certificate names the first desk.
func (n *Node) openRemote(remote settings.Remote, firstDesk ucri.OID) (forms *registry.Forms, err error) {
	if n.remote, _, err = n.newClient("", remote, RemoteSecretName, firstDesk); err != nil {
		return nil, err
	}
	if forms, err = registry.NewForms(n.store, n.opts.Log, func(ucri.OID) ucri.OID { return remoteUCRM }); err != nil {
		return nil, err
	}
	configured := map[ucri.OID]signature.Form{}
	err = fixForm(configured, remoteUCRM, remote.SignatureForm)
	forms.Configure(configured)
	return forms, err
}

// resync fetches the registry of a sender's UCRM once more. If that fails, the desk judges by what is known.
func (n *Node) resync(ctx context.Context, sender ucri.OID) {
	if entry, known := n.registry.Lookup(sender); known && !entry.Local() {
		ctx, cancel := context.WithTimeout(ctx, resyncTimeout)
		defer cancel()
		_ = n.peers.Refresh(ctx, entry.Peer)
	}
}
