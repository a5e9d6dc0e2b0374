package partner

import (
	"cmp"
	"crypto/ecdh"
	"crypto/rand"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"leitpult/engine"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

const (
	// DefaultPort is where a centre that has not chosen one listens for its peers.
	DefaultPort = "9443"

	exchangeKeyName = "partner/exchange"
)

// Faults of publishing a centre.
var (
	ErrNoAddress  = errors.New("it is not set yet under which address partners reach this centre")
	ErrBadAddress = errors.New("the address must be a host name or an IP address, optionally with :PORT")
)

// Publish sets the address under which partners reach this centre: HOST, HOST:PORT or a URL. If there is no P2P listener,
// it opens one with mutual TLS at that port: on all interfaces, or on loopback alone for a loopback address. A listener
// that matched the former address moves along; one that was set apart from it, as behind a router, stays.
func Publish(node *engine.Node, address string) error {
	return node.Edit(func(s *settings.Settings) error {
		port := DefaultPort
		if s.PeerAPI != nil {
			_, port, _ = net.SplitHostPort(s.PeerAPI.Listen)
		}
		public, err := publicURL(address, port)
		if err != nil {
			return err
		}
		host := public.Hostname()
		if s.PeerAPI == nil {
			s.PeerAPI = &settings.Listener{Listen: listenAddress(public)}
		} else if before, err := url.Parse(s.PeerAPI.URL); err == nil && before.Host != "" && s.PeerAPI.Listen == listenAddress(before) {
			s.PeerAPI.Listen = listenAddress(public)
		}
		if s.PeerAPI.URL = public.String(); !slices.Contains(s.PeerAPI.Hosts, host) {
			s.PeerAPI.Hosts = append(s.PeerAPI.Hosts, host)
		}
		return nil
	})
}

func listenAddress(public *url.URL) string {
	host := "0.0.0.0"
	if name := public.Hostname(); net.ParseIP(name).IsLoopback() {
		host = name
	} else if name == "localhost" {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, cmp.Or(public.Port(), "443"))
}

// Address returns what to offer for Publish: the address that is set, or else this computer's name with the usual port.
func Address(s settings.Settings) string {
	port := DefaultPort
	if l := s.PeerAPI; l != nil {
		if public, err := url.Parse(l.URL); err == nil && public.Path == ucri.PeerBasePath && public.Port() != "" {
			return public.Host
		} else if l.URL != "" {
			return l.URL
		}
		_, port, _ = net.SplitHostPort(l.Listen)
	}
	host, err := os.Hostname()
	if err != nil {
		return ""
	}
	return net.JoinHostPort(strings.ToLower(host), port)
}

func publicURL(address, usualPort string) (*url.URL, error) {
	address = strings.TrimSpace(address)
	isURL := strings.Contains(address, "://")
	if net.ParseIP(address) != nil {
		address = net.JoinHostPort(address, usualPort)
	}
	if !isURL {
		address = "https://" + address
	}
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "https" || u.Hostname() == "" || u.User != nil || u.RawQuery != "" || net.ParseIP(u.Hostname()).IsUnspecified() {
		return nil, ErrBadAddress
	}
	if port, err := strconv.ParseUint(cmp.Or(u.Port(), "443"), 10, 16); err != nil || port == 0 {
		return nil, ErrBadAddress
	}
	if !isURL && u.Port() == "" {
		u.Host = net.JoinHostPort(u.Hostname(), usualPort)
	}
	u.Path = cmp.Or(strings.TrimRight(u.Path, "/"), ucri.PeerBasePath)
	return u, nil
}

// Own returns this centre's card, or ErrNoAddress before Publish. It stays the same while the settings and keys do.
func Own(node *engine.Node) (Card, error) {
	s := node.Settings()
	if s.PeerAPI == nil || s.PeerAPI.URL == "" {
		return Card{}, ErrNoAddress
	}
	exchange, err := exchangeKey(node)
	if err != nil {
		return Card{}, err
	}
	c := Card{
		Format: cardFormat, OID: s.Node.OID, Name: s.Node.OperatorName, Phone: s.Node.SupportPhone, Email: s.Node.SupportEmail,
		URL: s.PeerAPI.URL, ExchangeKey: exchange.PublicKey().Bytes(),
	}
	authorities, err := ownAuthorities(node, s.PeerAPI)
	if err != nil {
		return Card{}, err
	}
	for _, certificate := range authorities {
		c.Authorities = append(c.Authorities, certificate.Raw)
	}
	for _, entry := range node.Entries() {
		if key, err := signature.FromJWK(entry.Key); err == nil && entry.Local() {
			c.Keys = append(c.Keys, Key{OID: entry.ID, Fingerprint: signature.Fingerprint(key), JWK: *entry.Key})
		}
	}
	return c, nil
}

// OwnCA returns, as PEM, the CA certificates that another make of UCRM must trust to work with this centre.
func OwnCA(node *engine.Node) ([]byte, error) {
	authorities, err := ownAuthorities(node, cmp.Or(node.Settings().PeerAPI, &settings.Listener{}))
	return pki.EncodeCertificates(authorities...), err
}

// ownAuthorities returns the node's own CA, which issues its client certificate, and the CA of its server certificate if
// that is an organisation's: the end of its chain or, without one, the listener's ca_file.
func ownAuthorities(node *engine.Node, l *settings.Listener) ([]*x509.Certificate, error) {
	own, err := pki.LoadCertificates(node.CAFile())
	if err == nil && l.CertFile != "" {
		var chain []*x509.Certificate
		switch chain, err = pki.LoadCertificates(node.Path(l.CertFile)); {
		case len(chain) == 1 && l.CAFile != "":
			chain, err = pki.LoadCertificates(node.Path(l.CAFile))
			own = append(own, chain...)
		case len(chain) > 0:
			own = append(own, chain[len(chain)-1])
		}
	}
	return own, err
}

func exchangeKey(node *engine.Node) (*ecdh.PrivateKey, error) {
	raw, err := keys.GetOrCreate(node.Keystore(), exchangeKeyName, func() ([]byte, error) {
		key, err := ecdh.X25519().GenerateKey(rand.Reader)
		if err != nil {
			return nil, err
		}
		return key.Bytes(), nil
	})
	if err != nil {
		return nil, fmt.Errorf("the key for partner cards: %w", err)
	}
	return ecdh.X25519().NewPrivateKey(raw)
}
