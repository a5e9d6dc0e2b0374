package uitest

import (
	"crypto/x509"
	"testing"

	"leitpult/engine"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/ui"
	"leitpult/ui/words"
)

// What each of Gateways calls the other.
const (
	Depot             = "Depot"
	DepotOID ucri.OID = "1.2.3.10.9.1"
	HomeOID  ucri.OID = "1.2.3.20.9.1"
)

// Gateways is a window and the Depot, which is a node too. Both have a gateway, on wires of their own.
type Gateways struct {
	*Window
	Depot     *engine.Node
	StopDepot func()
}

// DepotURL is where the Depot takes AS2.
const DepotURL = "http://127.0.0.1:9002/as2"

// OpenGateways starts both. The Depot knows the window's node as an AS2 partner, which does not know the Depot yet.
func OpenGateways(t testing.TB) Gateways {
	t.Helper()
	wires, clock := new(enginetest.Wires), new(Clock)
	options := func(oid ucri.OID, name, listen string) engine.Options {
		o := enginetest.Options(t, settings.Settings{
			Node:         settings.Node{OID: oid, Contact: enginetest.Contact(name)},
			Participants: []settings.Participant{{OID: oid + ".1", Desk: true}},
			Gateway:      &settings.Gateway{OID: oid + ".9", Listener: settings.Listener{Listen: listen, TLS: settings.TLSOff}},
		})
		o.Network = wires.Network()
		return o
	}
	home := options("1.2.3.10", North, "127.0.0.1:9001")
	home.Clock = clock
	node, _ := enginetest.Run(t, home)
	g := Gateways{Window: Open(t, &Host{Node: node, Created: &ui.Centre{}}, words.English)}
	g.Node, g.Clock = node, clock
	g.See("Inbox")
	g.Depot, g.StopDepot = enginetest.Run(t, options("1.2.3.20", Depot, "127.0.0.1:9002"))
	g.add(g.Depot, node.GatewayCertificate(), settings.AS2Partner{
		OID: HomeOID, AS2Name: "north", OwnAS2Name: "depot", Outsider: settings.Outsider{Name: North, URL: "http://127.0.0.1:9001/as2"},
	})
	return g
}

// Join enters the Depot at the window's node, with a certificate that need not be the Depot's.
func (g Gateways) Join(certificate *x509.Certificate) {
	g.t.Helper()
	g.add(g.Node, certificate, settings.AS2Partner{
		OID: DepotOID, AS2Name: "depot", OwnAS2Name: "north", Outsider: settings.Outsider{Name: Depot, URL: DepotURL, Phone: "+49 30 23125 077"},
	})
	enginetest.AwaitStatus(g.t, g.Node.Desks()[0], DepotOID, ucri.Online)
}

func (g Gateways) add(at *engine.Node, certificate *x509.Certificate, p settings.AS2Partner) {
	g.t.Helper()
	file, err := at.KeepCertificates([]*x509.Certificate{certificate})
	enginetest.Must(g.t, err)
	p.PartnerCertFile, p.Payload = file, settings.CarryEnvelope
	enginetest.Must(g.t, at.Edit(func(s *settings.Settings) error { s.AS2Partners = []settings.AS2Partner{p}; return nil }))
}
