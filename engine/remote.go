package engine

import (
	"context"
	"slices"

	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// remoteUCRM stands for [remote_ucrm] among the signature forms, since the settings do not give its OID.
const remoteUCRM ucri.OID = "remote_ucrm"

// planRemote prepares the road to another UCRM's Client API, where a client certificate names the first desk.
func (n *Node) planRemote(p *plan) (err error) {
	s := p.settings
	first := slices.IndexFunc(s.Participants, func(p settings.Participant) bool { return p.Desk })
	if s.Remote == nil || first < 0 {
		return nil
	}
	if p.remote, p.remoteRevision, err = n.newClient("", *s.Remote, RemoteSecretName, s.Participants[first].OID); err != nil {
		return err
	}
	if before := n.plan.Load(); before != nil && before.remoteRevision == p.remoteRevision {
		p.remote = before.remote // with its token and connections
	}
	return fixForm(p.forms, remoteUCRM, s.Remote.SignatureForm)
}

// remoteRoad is a desk's UCRM elsewhere, as the settings in force at each call describe it.
type remoteRoad struct{ node *Node }

func (r remoteRoad) Send(ctx context.Context, e *ucri.Envelope) error {
	return r.node.plan.Load().remote.Send(ctx, e)
}

func (r remoteRoad) Receive(ctx context.Context, q ucri.ReceiveRequest) ([]ucri.Item, error) {
	return r.node.plan.Load().remote.Receive(ctx, q)
}

func (r remoteRoad) Commit(ctx context.Context, c ucri.Commit) error {
	return r.node.plan.Load().remote.Commit(ctx, c)
}

func (r remoteRoad) Registry(ctx context.Context) ([]ucri.Participant, error) {
	return r.node.plan.Load().remote.Registry(ctx)
}

func (r remoteRoad) Info(ctx context.Context) (ucri.Info, error) {
	return r.node.plan.Load().remote.Info(ctx)
}
