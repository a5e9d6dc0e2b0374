package engine

import (
	"cmp"
	"crypto"
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"

	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
	"leitpult/store/atomicfile"
)

// The journal's events about a certificate from an organisation's CA.
const (
	EventCertificateRequested store.Event = "certificate_requested"
	EventCertificateImported  store.Event = "certificate_imported"
	EventCertificateGivenUp   store.Event = "certificate_given_up"
)

// Why a certificate does not suit this node.
var (
	ErrWrongHost = errors.New("the certificate does not name the address at which this centre is reached")
	ErrNoTLS     = errors.New("this centre has no TLS connection that could use the certificate")
)

const certificateDir = "certificates"

// CertificateHosts returns the names under which the settings say that this node is reached.
func (n *Node) CertificateHosts() []string {
	s := n.Settings()
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(hostsOf(s.PeerAPI), hostsOf(s.ClientAPI)))))
}

func hostsOf(l *settings.Listener) []string {
	if !usesTLS(l) {
		return nil
	}
	if u, err := url.Parse(l.URL); err == nil && u.Hostname() != "" {
		return []string{u.Hostname()}
	}
	if host, _, _ := net.SplitHostPort(l.Listen); host != "" && !net.ParseIP(host).IsUnspecified() {
		return append(slices.Clone(l.Hosts), host)
	}
	return l.Hosts
}

// RequestCertificate returns a signing request for an organisation's CA, as PEM. Its new key stays in the keystore.
func (n *Node) RequestCertificate(hosts []string) ([]byte, error) {
	key, err := n.generateKey()
	if err != nil {
		return nil, err
	}
	s := n.Settings()
	request, err := pki.Request(n.opts.Keys, key, certifiedOID(s), s.Node.OperatorName, hosts)
	if err != nil {
		return nil, err
	}
	n.sweepTLSKeys(key.Public())
	n.recordDone(store.Record{Event: EventCertificateRequested, Actor: ConsoleActor, Detail: ucri.Shorten(strings.Join(hosts, ", "), 500)})
	return request, nil
}

// ImportCertificate checks a certificate from an organisation's CA and puts it into force: towards peers, towards a
// remote UCRM, and on the Client API if it names that listener's address.
func (n *Node) ImportCertificate(b pki.Bundle) error {
	chain, err := b.Chain(n.opts.Keys, certifiedOID(n.Settings()), n.opts.Clock.Now())
	if err != nil {
		return err
	}
	text := pki.EncodeCertificates(chain...)
	// Named after its content, so that the one in force is untouched if the change fails.
	file := fmt.Sprintf("%s/own-%.4x.pem", certificateDir, sha256.Sum256(text))
	err = n.Edit(func(s *settings.Settings) error {
		if err := useCertificate(s, chain[0], file); err != nil {
			return err
		}
		if b.Key != nil {
			if err := pki.StoreKey(n.opts.Keys, b.Key); err != nil {
				return err
			}
		}
		if err := os.MkdirAll(n.Path(certificateDir), 0o700); err != nil {
			return err
		}
		return atomicfile.Write(n.Path(file), text)
	})
	if err != nil {
		return err
	}
	n.sweepTLSKeys(chain[0].PublicKey)
	n.recordDone(store.Record{Event: EventCertificateImported, Actor: ConsoleActor, Detail: file})
	return nil
}

// sweepTLSKeys clears the keystore of old requests and certificates. A failure only leaves keys there, so it is logged.
func (n *Node) sweepTLSKeys(fresh crypto.PublicKey) {
	n.reloading <- struct{}{}
	defer func() { <-n.reloading }()
	inUse, err := n.certificatesInUse()
	if err == nil {
		err = pki.Sweep(n.opts.Keys, fresh, inUse, n.opts.Clock.Now())
	}
	if err != nil {
		n.opts.Log.Warn("old TLS keys stay in the keystore", "error", err)
	}
}

// certificatesInUse returns those in the files that the settings name, be they in force or only saved.
func (n *Node) certificatesInUse() (all []*x509.Certificate, err error) {
	saved, err := n.opts.Source.Load()
	if err != nil {
		return nil, err
	}
	listed, err := n.certificatesOf(saved)
	if err != nil {
		return nil, err
	}
	for _, c := range slices.Concat(listed, n.plan.Load().certificates) {
		content, err := n.certificates(c.File)
		if err != nil {
			return nil, err
		}
		all = append(all, content...)
	}
	return all, nil
}

func useCertificate(s *settings.Settings, leaf *x509.Certificate, file string) error {
	names := func(l *settings.Listener) bool {
		hosts := hostsOf(l)
		if len(hosts) == 0 { // the settings do not say, so any name may be the right one
			return len(leaf.DNSNames)+len(leaf.IPAddresses) > 0
		}
		return slices.ContainsFunc(hosts, func(host string) bool { return pki.Covers(leaf, host) })
	}
	var listeners []*settings.Listener
	if usesTLS(s.PeerAPI) {
		listeners = append(listeners, s.PeerAPI)
	}
	if usesTLS(s.ClientAPI) && (names(s.ClientAPI) || listeners == nil && s.Remote == nil) {
		listeners = append(listeners, s.ClientAPI)
	}
	if listeners == nil && s.Remote == nil {
		return ErrNoTLS
	}
	for _, l := range listeners {
		if !names(l) {
			return fmt.Errorf("%w: it needs %s, and has %v", ErrWrongHost,
				cmp.Or(strings.Join(hostsOf(l), " or "), "a host name"), describe(Certificate{}, leaf).Hosts)
		}
		l.CertFile, l.KeyFile = file, ""
	}
	if s.Remote != nil {
		s.Remote.CertFile, s.Remote.KeyFile = file, ""
	}
	return nil
}

// UseOwnAuthority has the node's own CA issue all its certificates again, but for those that are set for a single peer.
func (n *Node) UseOwnAuthority() error {
	err := n.Edit(func(s *settings.Settings) error {
		for _, l := range []*settings.Listener{s.PeerAPI, s.ClientAPI} {
			if l != nil {
				l.CertFile, l.KeyFile = "", ""
			}
		}
		if s.Remote != nil {
			s.Remote.CertFile, s.Remote.KeyFile = "", ""
		}
		return nil
	})
	if err != nil {
		return err
	}
	n.recordDone(store.Record{Event: EventCertificateGivenUp, Actor: ConsoleActor})
	return nil
}

// certifiedOID is who the node's certificate names: the UCRM or, towards a remote one, the first desk.
func certifiedOID(s settings.Settings) ucri.OID {
	if first := slices.IndexFunc(s.Participants, func(p settings.Participant) bool { return p.Desk }); s.Remote != nil && first >= 0 {
		return s.Participants[first].OID
	}
	return s.Node.OID
}
