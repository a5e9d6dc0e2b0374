package pki

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/net/idna"

	"leitpult/engine/ucri"
)

const (
	leafLifetime = 90 * day
	renewBefore  = 30 * day
)

// Issue makes a server and client certificate for oid and hosts (DNS names or IP addresses), good for 90 days.
// Its key is new and lives in memory only.
func (a *Authority) Issue(oid ucri.OID, hosts []string, now time.Time) (tls.Certificate, error) {
	template, err := leafTemplate(oid, hosts, now)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("issue a certificate: %w", err)
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("issue a certificate: %w", err)
	}
	der, err := x509.CreateCertificate(rand.Reader, template, a.Certificate(), &key.PublicKey, a.key)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("issue a certificate: %w", err)
	}
	leaf, err := x509.ParseCertificate(der)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("issue a certificate: %w", err)
	}
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}, nil
}

// Leaf returns a source of the current certificate for the callbacks of tls.Config.
// It issues a new one 30 days before expiry, and when the clock has been set back past the start.
func (a *Authority) Leaf(oid ucri.OID, hosts []string) func() (*tls.Certificate, error) {
	hosts = slices.Clone(hosts)
	var (
		mu      sync.Mutex
		current *tls.Certificate
	)
	return func() (*tls.Certificate, error) {
		mu.Lock()
		defer mu.Unlock()
		now := time.Now()
		if current == nil || now.Before(current.Leaf.NotBefore) || now.After(current.Leaf.NotAfter.Add(-renewBefore)) {
			issued, err := a.Issue(oid, hosts, now)
			if err != nil {
				return nil, err
			}
			current = &issued
		}
		return current, nil
	}
}

func leafTemplate(oid ucri.OID, hosts []string, now time.Time) (*x509.Certificate, error) {
	if !oid.Valid() {
		return nil, fmt.Errorf("%q is not an OID", oid)
	}
	subject := string(oid)
	if len(subject) > maxNameLength {
		subject = "Leitpult" // a shortened OID would name somebody else
	}
	template := &x509.Certificate{
		Subject:               pkix.Name{CommonName: subject},
		URIs:                  []*url.URL{{Scheme: "urn", Opaque: "oid:" + string(oid)}},
		NotBefore:             now.Add(-backdating),
		NotAfter:              now.Add(leafLifetime),
		KeyUsage:              x509.KeyUsageDigitalSignature,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
		BasicConstraintsValid: true,
	}
	for _, host := range hosts {
		if address, err := netip.ParseAddr(host); err == nil {
			template.IPAddresses = append(template.IPAddresses, address.AsSlice())
			continue
		}
		name, ok := dnsName(host)
		if !ok {
			return nil, fmt.Errorf("%q is neither a host name nor an IP address", host)
		}
		template.DNSNames = append(template.DNSNames, name)
	}
	return template, nil
}

// dnsName returns host as a certificate spells it: lower case, umlauts in Punycode, no final dot.
// Underscores pass, as Windows allows them in computer names.
func dnsName(host string) (string, bool) {
	name, err := idna.New(idna.MapForLookup(), idna.StrictDomainName(false)).ToASCII(strings.TrimSuffix(host, "."))
	return name, err == nil && regexp.MustCompile(`^(\*\.)?[a-z0-9_-]+(\.[a-z0-9_-]+)*$`).MatchString(name)
}
