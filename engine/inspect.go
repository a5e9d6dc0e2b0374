package engine

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"leitpult/engine/client"
	"leitpult/engine/clock"
	"leitpult/engine/gateway"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// Caller returns a new client for a peer, or with an empty OID for [remote_ucrm]. It shares neither token nor
// connections with the live link. It can block on the keyring, and the caller closes it.
func (n *Node) Caller(to ucri.OID) (c *client.Client, err error) {
	s := n.Settings()
	peer := slices.IndexFunc(s.Peers, func(p settings.Peer) bool { return p.OID == to })
	desk := slices.IndexFunc(s.Participants, func(p settings.Participant) bool { return p.Desk })
	switch {
	case peer >= 0:
		c, _, err = n.newClient(to, s.Calling(s.Peers[peer]), PeerSecretName(to), s.Node.OID)
	case to == "" && s.Remote != nil && desk >= 0:
		c, _, err = n.newClient("", *s.Remote, RemoteSecretName, s.Participants[desk].OID)
	default:
		err = fmt.Errorf("the settings have no connection to %q", to)
	}
	return c, err
}

// Inspection is a home as a node would load it, without its lock, database or listeners.
type Inspection struct{ node *Node }

// Inspect opens the CA of a home, which may be in use. It writes nothing there; Options.Keys is required, and gets
// the keys that a start would make.
func Inspect(o Options) (*Inspection, error) {
	o.Clock = clock.System{}
	n := &Node{opts: o, inspected: true}
	n.plan.Store(&plan{settings: o.Settings})
	dir := n.Path(authorityDir)
	_, err := os.Stat(n.CAFile())
	if errors.Is(err, fs.ErrNotExist) { // a start would write it
		if dir, err = os.MkdirTemp("", "leitpult-ca-"); err != nil {
			return nil, err
		}
		defer func() { _ = os.RemoveAll(dir) }()
	}
	n.authority, err = pki.OpenAuthority(dir, o.Keys, o.Settings.Node.OID, o.Settings.Node.OperatorName)
	return &Inspection{n}, err
}

// Load reads all the keys, certificates, secrets and schemas that the settings name, as a start does.
func (i *Inspection) Load() error {
	p, err := i.node.prepare(i.node.Settings())
	if err == nil {
		i.node.plan.Store(p)
	}
	return err
}

// Caller is Node.Caller. It does not need Load to have worked.
func (i *Inspection) Caller(to ucri.OID) (*client.Client, error) { return i.node.Caller(to) }

// Settings returns those that are inspected.
func (i *Inspection) Settings() settings.Settings { return i.node.Settings() }

// Certificates is Node.Certificates. Before Load has worked, it has the own CA alone.
func (i *Inspection) Certificates() []Certificate { return i.node.Certificates() }

// Outside returns the partners outside UCRI2. Before Load has worked, there are none.
func (i *Inspection) Outside() []gateway.Partner { return i.node.plan.Load().gateway.partners }

// Listening returns the addresses, as the settings write them, that the node holds now.
func (n *Node) Listening() (addresses []string) {
	for _, e := range n.endpoints() {
		if s := e.socket.Load(); s != nil {
			addresses = append(addresses, s.address)
		}
	}
	return addresses
}
