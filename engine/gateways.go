package engine

import (
	"cmp"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"leitpult/engine/client"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/as2"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

const (
	gatewayKeyName = "signing/gateway"
	// gatewayCertificate is the self-signed one, beside the CA's.
	gatewayCertificate = "gateway.pem"
)

// gatewayPlan is the part of a plan for partners outside UCRI2. It is empty while there are none.
type gatewayPlan struct {
	key      *rsa.PrivateKey
	own      []gateway.Credentials // the current one first
	partners []gateway.Partner
	callers  []*x509.Certificate // the CAs of the partners' client certificates
	tls      *tls.Config
}

// Gateway stands for the partners outside UCRI2.
func (n *Node) Gateway() *gateway.Gateway { return n.gateway }

// GatewayURL is where the gateway listens, without a path, or "" if it does not.
func (n *Node) GatewayURL() string { return n.gatewayAPI.url() }

// GatewayCertificate returns the one that outside partners must be given, or nil without a [gateway] table.
func (n *Node) GatewayCertificate() *x509.Certificate {
	if own := n.plan.Load().gateway.own; len(own) > 0 {
		return own[0].Certificate
	}
	return nil
}

func (n *Node) newGateway() *gateway.Gateway {
	return gateway.New(gateway.Config{
		Store: n.store, Router: n.router, Registry: n.registry, Forms: n.forms, Attachments: n.Attachments, Apps: n.Apps,
		Key: func() *rsa.PrivateKey { return n.plan.Load().gateway.key }, Clock: n.opts.Clock, Log: n.opts.Log, Changes: &n.changes,
		FormerKeys: n.recentKeys,
	})
}

// recentKeys returns a sender's keys as the desks would accept them, and those that an own desk has used within a message's lifetime.
func (n *Node) recentKeys(sender ucri.OID) (keys []*rsa.PublicKey) {
	for _, pin := range n.pins.Verifiers(sender) {
		keys = append(keys, pin.Key)
	}
	own, _ := n.OwnKeys(sender) // it fails for all but an own desk
	for _, key := range own {
		if key.Use == KeyFormer && n.opts.Clock.Now().Sub(key.Since) < ucri.MaxTimeout {
			keys = append(keys, key.Public)
		}
	}
	return keys
}

// gatewayRoutes has one route for each protocol.
func (n *Node) gatewayRoutes() http.Handler {
	routes := http.NewServeMux()
	routes.Handle(as2.Path, as2.NewHandler(n.gateway))
	routes.Handle(ebms.Path, ebms.NewHandler(n.gateway))
	return n.gateway.SlowGuessing(routes)
}

func (n *Node) planGateway(p *plan) (err error) {
	s, g := p.settings, &p.gateway
	if s.Gateway == nil {
		return nil
	}
	if g.key, err = n.signingKey(gatewayKeyName, ""); err == nil {
		g.own, err = n.gatewayCredentials(s, g.key)
	}
	if err != nil {
		return fmt.Errorf("[gateway]: %w", err)
	}
	// Each protocol adds its partners here, with addOutsider.
	if err := errors.Join(n.planAS2(p), n.planEBMS(p)); err != nil {
		return err
	}

	shared, err := n.issuers(&s.Gateway.Listener)
	if err != nil {
		return fmt.Errorf("[gateway]: %w", err)
	}
	for _, ca := range g.callers {
		shared.AddCert(ca)
	}
	if g.tls, err = n.serverTLS(s.Gateway.OID, s.GatewayListener(), settings.TLS, shared); err != nil {
		return fmt.Errorf("[gateway]: %w", err)
	}
	if g.tls != nil && g.tls.ClientCAs == nil && len(g.callers) > 0 {
		// Access verifies it for the partners that must show one. The others may show any, or none.
		g.tls.ClientAuth, g.tls.ClientCAs = tls.RequestClientCert, shared
	}
	return nil
}

func (n *Node) gatewayCredentials(s settings.Settings, key *rsa.PrivateKey) (own []gateway.Credentials, err error) {
	g := s.Gateway
	if g.SigningCertFile == "" {
		certificate, err := n.selfSigned(s, key)
		if err != nil {
			return nil, err
		}
		own = append(own, gateway.Credentials{Certificate: certificate, Key: key})
	}
	for _, files := range [][2]string{{g.SigningCertFile, g.SigningKeyFile}, {g.FormerCertFile, g.FormerKeyFile}} {
		if files[0] == "" {
			continue
		}
		if files[1] == "" { // the self-signed one, after a change to another
			chain, err := pki.LoadCertificates(n.Path(files[0]))
			if err != nil {
				return nil, err
			}
			if !key.PublicKey.Equal(chain[0].PublicKey) {
				return nil, errors.New("former_cert_file needs former_key_file, unless it is the gateway's self-signed certificate")
			}
			return append(own, gateway.Credentials{Certificate: chain[0], Key: key}), nil
		}
		pair, err := pki.LoadKeyPair(n.Path(files[0]), n.Path(files[1]))
		if err != nil {
			return nil, err
		}
		key, isRSA := pair.PrivateKey.(*rsa.PrivateKey)
		if !isRSA {
			return nil, errors.New(files[1] + " must be an RSA key")
		}
		own = append(own, gateway.Credentials{Certificate: pair.Leaf, Key: key})
	}
	return own, nil
}

// outsider is what a protocol gets of the settings that all share, to make its codec from.
type outsider struct {
	gateway.Partner
	own     []gateway.Credentials
	theirs  []*x509.Certificate // for signatures and encryption, the current one first
	issuers []*x509.Certificate // of its TLS certificates
}

// addOutsider lists a partner in the registry and gives it to the gateway, once finish has set its protocol and codec.
func (n *Node) addOutsider(p *plan, oid ucri.OID, s settings.Outsider, finish func(*outsider) error) error {
	o, err := n.loadOutsider(p, oid, s)
	if err == nil {
		err = finish(&o)
	}
	entry := entryOf(oid, ucri.KindClient, contactOf(settings.Contact{
		SystemName: o.Protocol, OperatorName: s.Name, OperatorShortName: s.Name,
	}, p.settings.Node.Contact))
	entry.Support = ucri.Support{Phone: s.Phone, Email: s.Email} // never ours, which a dispatcher would ring for the partner
	if entry.Key = signature.PublicJWK(&p.gateway.key.PublicKey); err == nil {
		entry.Apps, err = supportedApps(p.apps, settings.Participant{Apps: s.Apps})
	}
	if err != nil {
		return fmt.Errorf("partner %s: %w", oid, err)
	}
	if offer := attach.OfferType(); o.LargeFiles && !entry.Takes(offer) { // the standard has no message for "it has arrived"
		entry.Apps = append(entry.Apps, ucri.SupportedApp{ID: offer.App, Version: offer.Version, Unsupported: []string{attach.ReceiptType().Schema}})
	}
	p.participants, p.gateway.partners = append(p.participants, entry), append(p.gateway.partners, o.Partner)
	return nil
}

func (n *Node) loadOutsider(p *plan, oid ucri.OID, s settings.Outsider) (o outsider, err error) {
	o.own = p.gateway.own
	o.Partner = gateway.Partner{OID: oid, URL: s.URL, Desk: p.settings.DeskFor(s), WholeEnvelope: s.Payload == settings.CarryEnvelope}
	o.UsualType, _ = ucri.ParseMessageType(s.MessageType) // zero if it is not set
	for _, file := range []string{s.PartnerCertFile, s.NextPartnerCertFile} {
		if file == "" {
			continue
		}
		chain, err := pki.LoadCertificates(n.Path(file))
		if err != nil {
			return o, fmt.Errorf("partner_cert_file: %w", err)
		}
		o.theirs = append(o.theirs, chain[0])
	}
	if o.issuers, err = n.certificates(s.CAFile); err != nil {
		return o, err
	}
	if err := n.loadAccess(p, &o.Partner, s); err != nil {
		return o, err
	}
	g := p.settings.Gateway
	certFile, keyFile := s.CertFile, s.KeyFile
	if certFile == "" {
		certFile, keyFile = g.CertFile, g.KeyFile
	}
	certificate, _, err := n.ownCertificate(g.OID, certFile, keyFile, nil)
	direct := client.NewTransport(client.Trust{Roots: poolOf(o.issuers), Certificate: certificate}, n.opts.Network.Dial)
	direct.DisableKeepAlives = true // so that a new plan leaves no connection behind
	if o.Transport = direct; n.opts.Network.Wrap != nil {
		o.Transport = n.opts.Network.Wrap(oid, direct)
	}
	return o, err
}

// loadAccess reads how the partner and the gateway know each other's requests.
func (n *Node) loadAccess(p *plan, partner *gateway.Partner, s settings.Outsider) (err error) {
	partner.Login.User, partner.Access.Login.User, partner.Access.ClientName = s.User, s.InboundUser, s.ClientName
	if s.User != "" {
		if partner.Login.Secret, err = n.loginSecret(settings.Remote{SecretFile: s.SecretFile}, PeerSecretName(partner.OID)); err != nil {
			return err
		}
	}
	if s.InboundUser != "" {
		if partner.Access.Login.Secret, err = n.readSecret(s.InboundSecretFile); err != nil {
			return fmt.Errorf("inbound_%w", err)
		}
	}
	if s.ClientName == "" {
		return nil
	}
	issuers, err := n.certificates(cmp.Or(s.ClientCAFile, s.CAFile))
	partner.Access.Issuers, p.gateway.callers = poolOf(issuers), append(p.gateway.callers, issuers...)
	return err
}

// gatewayAddress is how partners reach a path of the gateway, as asynchronous receipts need it; "" if that is not set.
func gatewayAddress(g *settings.Gateway, path string) string {
	if base := strings.TrimRight(g.URL, "/"); base != "" {
		return base + path
	}
	return ""
}
