package engine

import (
	"cmp"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"slices"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/as2"
	"leitpult/engine/settings"
)

const as2ResendAfter = time.Minute

func (n *Node) planAS2(p *plan) error {
	for _, s := range p.settings.AS2Partners {
		err := n.addOutsider(p, s.OID, s.Outsider, func(o *outsider) error {
			notRSA := func(c *x509.Certificate) bool { _, is := c.PublicKey.(*rsa.PublicKey); return !is }
			if s.Protection.Encrypts() && slices.ContainsFunc(o.theirs, notRSA) {
				return errors.New("partner_cert_file: encryption needs a certificate with an RSA key")
			}
			o.Protocol, o.Codec = as2.Protocol, n.as2Agreement(p.settings, s, o)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (n *Node) as2Agreement(all settings.Settings, s settings.AS2Partner, o *outsider) *as2.Agreement {
	layers := func(p settings.Protection) as2.Protection {
		return as2.Protection{Signed: p.Signs(), Encrypted: p.Encrypts()}
	}
	a := &as2.Agreement{
		Name: s.AS2Name, OwnName: s.OwnAS2Name, Own: o.own, Theirs: o.theirs, Send: layers(s.Protection), Require: layers(s.Required()),
		Digest: cmp.Or(as2.Digest(s.Digest), as2.SHA256), Cipher: cmp.Or(as2.Cipher(s.Cipher), as2.AES256), Legacy: s.AllowLegacy,
		Receipt: gateway.Proof(s.ReceiptAsked()), Email: all.Node.SupportEmail, ReceiptURLs: append([]string{s.URL}, s.ReceiptURLs...),
		ResendAfter: cmp.Or(time.Duration(s.ResendSeconds)*time.Second, as2ResendAfter), Now: n.opts.Clock.Now,
	}
	if s.AsyncReceipt {
		a.ReturnURL = gatewayAddress(all.Gateway, as2.Path)
	}
	return a
}
