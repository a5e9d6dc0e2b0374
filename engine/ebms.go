package engine

import (
	"cmp"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"slices"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

const ebmsRetryInterval = time.Minute

func (n *Node) planEBMS(p *plan) error {
	for _, s := range p.settings.EBMSPartners {
		err := n.addOutsider(p, s.OID, s.Outsider, func(o *outsider) error {
			if slices.ContainsFunc(o.theirs, func(c *x509.Certificate) bool { _, is := c.PublicKey.(*rsa.PublicKey); return !is }) {
				return errors.New("partner_cert_file: ebMS signatures need a certificate with an RSA key")
			}
			o.Protocol, o.LargeFiles, o.Codec = ebms.Protocol, s.LargeFiles, n.ebmsAgreement(s, o)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (n *Node) ebmsAgreement(s settings.EBMSPartner, o *outsider) *ebms.Agreement {
	a := &ebms.Agreement{
		CPAID: s.CPAID, Party: ebms.Name{Value: s.PartyID, Type: s.PartyType}, OwnParty: ebms.Name{Value: s.OwnPartyID, Type: s.OwnPartyType},
		ValidFrom: s.ValidFrom, ValidUntil: s.ValidUntil, Own: o.own[0], Theirs: o.theirs, Signed: !s.Unsigned, Legacy: s.AllowLegacy,
		Receipt: gateway.Proof(s.ReceiptAsked()), AckActor: ebms.ToPartyMSH, EliminateDuplicates: !s.AllowDuplicates, SyncReply: s.SyncReply,
		Ordered: s.Ordered, Retries: -1, RetryInterval: cmp.Or(time.Duration(s.RetrySeconds)*time.Second, ebmsRetryInterval), Now: n.opts.Clock.Now,
	}
	if s.NextMSH {
		a.AckActor = ebms.NextMSH
	}
	if s.Retries != nil {
		a.Retries = *s.Retries
	}
	for _, c := range s.Actions {
		t, _ := ucri.ParseMessageType(c.MessageType) // zero if it is not set
		a.Actions = append(a.Actions, ebms.Action{
			Service: ebms.Name{Value: c.Service, Type: c.ServiceType}, Name: c.Action, Role: c.Role, OwnRole: c.OwnRole, Type: t,
			Send: c.Direction.Includes(settings.Sending), Receive: c.Direction.Includes(settings.Receiving),
		})
	}
	return a
}
