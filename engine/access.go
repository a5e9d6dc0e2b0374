package engine

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"fmt"

	"leitpult/engine/api"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// planAccess settles who may connect and log in. A listener trusts its ca_file, or else the node's own CA. The P2P
// listener also trusts each peer's ca_file, for that peer's account alone.
func (n *Node) planAccess(p *plan) error {
	s := p.settings
	clientIssuers, err := n.issuers(s.ClientAPI)
	if err != nil {
		return fmt.Errorf("[client_api]: %w", err)
	}
	sharedIssuers, err := n.issuers(s.PeerAPI)
	if err != nil {
		return fmt.Errorf("[p2p_api]: %w", err)
	}
	allIssuers, issuersOf := sharedIssuers.Clone(), map[ucri.OID]*x509.CertPool{}
	for _, other := range s.Peers {
		own, err := n.certificates(other.CAFile)
		if err != nil {
			return fmt.Errorf("peer %s: %w", other.OID, err)
		}
		issuersOf[other.OID] = sharedIssuers.Clone()
		for _, ca := range own {
			issuersOf[other.OID].AddCert(ca)
			allIssuers.AddCert(ca)
		}
	}
	fileIssuers, err := n.planFiles(p, sharedIssuers)
	if err != nil {
		return err
	}
	for _, ca := range fileIssuers {
		allIssuers.AddCert(ca)
	}
	for _, account := range s.Accounts {
		secret, err := n.accountSecret(account)
		if err != nil {
			return fmt.Errorf("account %s: %w", account.Name, err)
		}
		p.accounts = append(p.accounts, api.Account{
			Name: account.Name, Secret: secret, OIDs: account.OIDs, Peer: account.Peer,
			Issuers: cmp.Or(issuersOf[account.Peer], clientIssuers),
		})
	}
	if p.clientTLS, err = n.serverTLS(s.Node.OID, s.ClientAPI, settings.TLS, clientIssuers); err != nil {
		return fmt.Errorf("[client_api]: %w", err)
	}
	if p.peerTLS, err = n.serverTLS(s.Node.OID, s.PeerAPI, settings.MutualTLS, allIssuers); err != nil {
		return fmt.Errorf("[p2p_api]: %w", err)
	}
	return nil
}

func (n *Node) issuers(l *settings.Listener) (*x509.CertPool, error) {
	if l == nil || l.CAFile == "" {
		return n.authority.Pool(), nil
	}
	all, err := n.certificates(l.CAFile)
	return poolOf(all), err
}

// certificates reads a ca_file, which may be absent from the settings.
func (n *Node) certificates(file string) ([]*x509.Certificate, error) {
	if file == "" {
		return nil, nil
	}
	all, err := pki.LoadCertificates(n.Path(file))
	if err != nil {
		return nil, fmt.Errorf("ca_file: %w", err)
	}
	return all, nil
}

// poolOf returns nil for no certificates, which to TLS means the system's.
func poolOf(certificates []*x509.Certificate) *x509.CertPool {
	if len(certificates) == 0 {
		return nil
	}
	pool := x509.NewCertPool()
	for _, c := range certificates {
		pool.AddCert(c)
	}
	return pool
}

func (n *Node) serverTLS(self ucri.OID, l *settings.Listener, usual settings.TLSMode, issuers *x509.CertPool) (*tls.Config, error) {
	if l == nil || l.TLS == settings.TLSOff {
		return nil, nil
	}
	certificate, _, err := n.ownCertificate(self, l.CertFile, l.KeyFile, append(pki.LocalHosts(l.Listen), l.Hosts...))
	if err != nil {
		return nil, err
	}
	if cmp.Or(l.TLS, usual) != settings.MutualTLS {
		issuers = nil
	}
	return api.TLSConfig(certificate, issuers), nil
}

// ownCertificate returns the one in the files, with its chain, or else one from the node's own CA that renews itself.
func (n *Node) ownCertificate(oid ucri.OID, certFile, keyFile string, hosts []string) (func() (*tls.Certificate, error), [][]byte, error) {
	if certFile == "" {
		return n.authority.Leaf(oid, hosts), nil, nil
	}
	pair, err := n.keyPair(certFile, keyFile)
	if err != nil {
		return nil, nil, err
	}
	return func() (*tls.Certificate, error) { return &pair, nil }, pair.Certificate, nil
}

// keyPair reads a cert_file. Without a key_file, its key is in the keystore.
func (n *Node) keyPair(certFile, keyFile string) (pair tls.Certificate, err error) {
	if keyFile == "" {
		if pair, err = pki.LoadWithStoredKey(n.Path(certFile), n.opts.Keys); err != nil {
			return pair, fmt.Errorf("cert_file without key_file: %w", err)
		}
	} else if pair, err = pki.LoadKeyPair(n.Path(certFile), n.Path(keyFile)); err != nil {
		return pair, fmt.Errorf("cert_file and key_file: %w", err)
	}
	return pair, nil
}
