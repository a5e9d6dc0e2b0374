package engine

import (
	"cmp"
	"crypto/rsa"
	"crypto/tls"
	"fmt"
	"slices"

	"leitpult/engine/api"
	"leitpult/engine/apps"
	"leitpult/engine/client"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/peer"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// plan is the settings with all that they name loaded. It is made whole before any of it takes effect, and never changes.
type plan struct {
	settings     settings.Settings
	wanted       settings.Settings // as saved, with what waits for a restart
	files        stamps
	apps         *apps.Catalogue
	nodeKey      *rsa.PrivateKey
	deskKeys     map[ucri.OID]*rsa.PrivateKey
	participants []ucri.Participant
	forms        map[ucri.OID]signature.Form
	gateway      gatewayPlan
	accounts     []api.Account
	peers        []peer.Peer
	fileAccess   map[ucri.OID]attach.Access // by the OID of a peer or a file partner
	certificates []Certificate              // those in files

	remote         *client.Client // the desks' UCRM, if it is not this one
	remoteRevision string

	clientTLS, peerTLS *tls.Config // nil for a listener without TLS
}

func (n *Node) prepare(s settings.Settings) (p *plan, err error) {
	p = &plan{settings: s, wanted: s, deskKeys: map[ucri.OID]*rsa.PrivateKey{}, forms: map[ucri.OID]signature.Form{}}
	if p.apps, err = apps.Load(n.Path(AppsDir)); err != nil {
		return nil, err
	}
	if p.nodeKey, err = n.signingKey(NodeKeyName, s.Node.PrivateKeyFile); err != nil {
		return nil, fmt.Errorf("[node]: %w", err)
	}
	self := entryOf(s.Node.OID, ucri.KindUCRM, s.Node.Contact)
	self.Key, self.Apps = signature.PublicJWK(&p.nodeKey.PublicKey), []ucri.SupportedApp{transportApp()}
	p.participants = append(p.participants, self)
	for _, participant := range s.Participants {
		if err := n.planParticipant(p, participant); err != nil {
			return nil, fmt.Errorf("participant %s: %w", participant.OID, err)
		}
	}
	for _, other := range s.Peers {
		if err := n.planPeer(p, other); err != nil {
			return nil, fmt.Errorf("peer %s: %w", other.OID, err)
		}
	}
	if err := n.planRemote(p); err != nil {
		return nil, fmt.Errorf("[remote_ucrm]: %w", err)
	}
	if err := n.planGateway(p); err != nil {
		return nil, err
	}
	if err := n.planAccess(p); err != nil {
		return nil, err
	}
	if p.certificates, err = n.certificatesOf(s); err != nil {
		return nil, err
	}
	p.files = n.stamp(s.Files())
	return p, nil
}

func (n *Node) planParticipant(p *plan, s settings.Participant) (err error) {
	entry := entryOf(s.OID, ucri.KindClient, contactOf(s.Contact, p.settings.Node.Contact))
	if entry.Apps, err = supportedApps(p.apps, s); err != nil {
		return err
	}
	switch {
	case s.Desk:
		key, err := n.signingKey(DeskKeyName(s.OID), s.PrivateKeyFile)
		if err != nil {
			return err
		}
		p.deskKeys[s.OID], entry.Key = key, signature.PublicJWK(&key.PublicKey)
	case s.PublicKeyFile != "":
		key, err := readKey(n.Path(s.PublicKeyFile), "public_key_file", signature.ParsePublicKey)
		if err != nil {
			return err
		}
		entry.Key = signature.PublicJWK(key)
	default:
		entry.SendsUnsigned = true
	}
	if !s.Desk || p.settings.Remote == nil { // a desk at another UCRM is listed there
		p.participants = append(p.participants, entry)
	}
	return fixForm(p.forms, s.OID, s.SignatureForm)
}

func (n *Node) planPeer(p *plan, s settings.Peer) error {
	caller, revision, err := n.newClient(s.OID, p.settings.Calling(s), PeerSecretName(s.OID), p.settings.Node.OID)
	if err != nil {
		return err
	}
	p.peers = append(p.peers, peer.Peer{OID: s.OID, URL: s.URL, Client: caller, Revision: revision})
	return fixForm(p.forms, s.OID, s.SignatureForm)
}

// fixForm notes a partner's signature_form, unless it is left to be learnt.
func fixForm(forms map[ucri.OID]signature.Form, partner ucri.OID, setting string) error {
	if setting == "" || setting == settings.AutoForm {
		return nil
	}
	form, err := signature.ParseForm(setting)
	forms[partner] = form
	return err
}

func entryOf(oid ucri.OID, kind ucri.Kind, c settings.Contact) ucri.Participant {
	return ucri.Participant{
		ID: oid, Kind: kind, SystemName: c.SystemName, OperatorName: c.OperatorName, OperatorShortName: c.OperatorShortName,
		Support: ucri.Support{Phone: c.SupportPhone, Email: c.SupportEmail},
	}
}

func transportApp() ucri.SupportedApp {
	return ucri.SupportedApp{ID: ucri.TransportApp, Version: ucri.TransportVersion}
}

func supportedApps(catalogue *apps.Catalogue, s settings.Participant) ([]ucri.SupportedApp, error) {
	known := catalogue.Apps()
	wanted := known
	for _, t := range catalogue.OwnTypes() {
		if known = append(known, t.OfApp()); s.Desk { // an outside system takes it only if it says so
			wanted = known
		}
	}
	if s.Apps != nil {
		wanted = nil
	}
	for _, name := range s.Apps {
		app, err := ucri.ParseApp(name)
		if err != nil || !slices.Contains(known, app) {
			return nil, fmt.Errorf("apps: %q is neither built in nor in the folder %s", name, AppsDir)
		}
		wanted = append(wanted, app)
	}
	var supported []ucri.SupportedApp
	index := func(app ucri.App) int {
		return slices.IndexFunc(supported, func(s ucri.SupportedApp) bool { return s.ID == app.ID && s.Version == app.Version })
	}
	for _, app := range wanted {
		if app.ID != ucri.TransportApp && index(app) < 0 {
			supported = append(supported, ucri.SupportedApp{ID: app.ID, Version: app.Version})
		}
	}
	for _, name := range s.UnsupportedMessages {
		t, err := ucri.ParseMessageType(name)
		i := index(t.OfApp())
		if err != nil || i < 0 || !slices.Contains(append(catalogue.Types(), catalogue.OwnTypes()...), t) {
			return nil, fmt.Errorf("unsupported_messages: %q is no message of this participant's apps", name)
		}
		supported[i].Unsupported = append(supported[i].Unsupported, t.Schema)
	}
	return append(supported, transportApp()), nil
}

// contactOf fills in what a participant's contact leaves to the node's.
func contactOf(own, node settings.Contact) settings.Contact {
	return settings.Contact{
		SystemName:        cmp.Or(own.SystemName, node.SystemName),
		OperatorName:      cmp.Or(own.OperatorName, node.OperatorName),
		OperatorShortName: cmp.Or(own.OperatorShortName, node.OperatorShortName),
		SupportPhone:      cmp.Or(own.SupportPhone, node.SupportPhone),
		SupportEmail:      cmp.Or(own.SupportEmail, node.SupportEmail),
	}
}
