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

// DecryptAS2 opens the body of a saved message with the gateway's keys, also the self-signed certificate's after a change to another.
func (n *Node) DecryptAS2(body []byte) ([]byte, error) {
	g := n.plan.Load().gateway
	if g.key == nil {
		return nil, errors.New("the settings have no [gateway] table")
	}
	plain, ok := as2.Decrypt(body, append([]gateway.Credentials{{Key: g.key}}, g.own...))
	if !ok {
		return nil, errors.New("it is for none of the gateway's keys, or damaged")
	}
	return plain, nil
}

func (n *Node) planAS2(p *plan) error {
	for _, s := range p.settings.AS2Partners {
		err := n.addOutsider(p, s.OID, s.Outsider, func(o *outsider) error {
			notRSA := func(c *x509.Certificate) bool { _, is := c.PublicKey.(*rsa.PublicKey); return !is }
			if s.Protection.Encrypts() && slices.ContainsFunc(o.theirs, notRSA) {
				return errors.New("partner_cert_file: encryption needs a certificate with an RSA key")
			}
			o.Protocol, o.Codec, o.ReceiptURLs = as2.Protocol, n.as2Agreement(p.settings, s, o), s.ReceiptURLs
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
