package pki

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"slices"
	"time"

	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

// Why a certificate from an organisation's CA cannot be used.
var (
	ErrForeignKey = errors.New("the certificate's key is not in the keystore: it answers no request made here, and did not come with its key")
	ErrIncomplete = errors.New("the certificate of its CA is missing")
	ErrNotValid   = errors.New("a certificate is not valid today")
	ErrWrongOID   = errors.New("the certificate does not name this centre's OID")
	ErrWrongUse   = errors.New("the certificate must allow both server and client authentication")
)

// Request returns a certificate signing request as PEM, for the names that Issue would give. It keeps the key in store.
func Request(store keys.Store, key crypto.Signer, oid ucri.OID, organisation string, hosts []string) ([]byte, error) {
	names, err := leafTemplate(oid, hosts, time.Time{})
	if err != nil {
		return nil, err
	}
	names.Subject.Organization = []string{shorten(organisation)}
	der, err := x509.CreateCertificateRequest(rand.Reader,
		&x509.CertificateRequest{Subject: names.Subject, DNSNames: names.DNSNames, IPAddresses: names.IPAddresses, URIs: names.URIs}, key)
	if err != nil {
		return nil, err
	}
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE REQUEST", Bytes: der}), StoreKey(store, key)
}

// StoreKey keeps a TLS key where its certificate finds it.
func StoreKey(store keys.Store, key crypto.Signer) error {
	entry, err := keyEntry(key.Public())
	if err != nil {
		return err
	}
	der, err := x509.MarshalPKCS8PrivateKey(key)
	if err == nil {
		err = store.Set(entry, der)
	}
	if err != nil {
		return fmt.Errorf("put the key into the keystore: %w", err)
	}
	return nil
}

// keyEntry is named after the key, so that a new request disturbs neither the certificate in use nor an open request.
func keyEntry(public crypto.PublicKey) (string, error) {
	der, err := x509.MarshalPKIXPublicKey(public)
	return fmt.Sprintf("tls/%x", sha256.Sum256(der)), err
}

func storedKey(store keys.Store, c *x509.Certificate) (crypto.PrivateKey, error) {
	entry, err := keyEntry(c.PublicKey)
	if err != nil {
		return nil, ErrForeignKey
	}
	der, err := store.Get(entry)
	if errors.Is(err, keys.ErrNotFound) {
		return nil, ErrForeignKey
	}
	if err != nil {
		return nil, fmt.Errorf("read the certificate's key from the keystore: %w", err)
	}
	return x509.ParsePKCS8PrivateKey(der)
}

// LoadWithStoredKey is LoadKeyPair for a certificate whose key is in store.
func LoadWithStoredKey(path string, store keys.Store) (tls.Certificate, error) {
	chain, err := LoadCertificates(path)
	if err != nil {
		return tls.Certificate{}, err
	}
	pair := tls.Certificate{Leaf: chain[0]}
	for _, c := range chain {
		pair.Certificate = append(pair.Certificate, c.Raw)
	}
	pair.PrivateKey, err = storedKey(store, chain[0])
	return pair, err
}

// Chain finds the bundle's certificate for its own key or one in store, checks that it can serve oid as server and as
// client at the given time, and returns it with its issuers up to the root.
func (b Bundle) Chain(store keys.Store, oid ucri.OID, now time.Time) ([]*x509.Certificate, error) {
	leaf, err := b.leaf(store)
	if err != nil {
		return nil, err
	}
	if named := OIDs(leaf); !slices.Contains(named, oid) {
		return nil, fmt.Errorf("%w: it needs urn:oid:%s as an alternative name, and has %v", ErrWrongOID, oid, named)
	}
	options := x509.VerifyOptions{Intermediates: x509.NewCertPool(), CurrentTime: now}
	if options.Roots, err = x509.SystemCertPool(); err != nil {
		options.Roots = x509.NewCertPool()
	}
	for _, c := range b.Certificates {
		if bytes.Equal(c.RawIssuer, c.RawSubject) {
			options.Roots.AddCert(c)
		} else {
			options.Intermediates.AddCert(c)
		}
	}
	var chains [][]*x509.Certificate
	for _, use := range []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth} {
		options.KeyUsages = []x509.ExtKeyUsage{use} // given both at once, Verify is content with either
		if chains, err = leaf.Verify(options); err != nil {
			return nil, explain(err)
		}
	}
	return chains[0], nil
}

func (b Bundle) leaf(store keys.Store) (*x509.Certificate, error) {
	if b.Key != nil {
		store = keys.NewMemory()
		if err := StoreKey(store, b.Key); err != nil {
			return nil, err
		}
	}
	latestFirst := func(x, y *x509.Certificate) int { return y.NotAfter.Compare(x.NotAfter) }
	for _, c := range slices.SortedFunc(slices.Values(b.Certificates), latestFirst) {
		if _, err := storedKey(store, c); !errors.Is(err, ErrForeignKey) {
			return c, err
		}
	}
	return nil, ErrForeignKey
}

func explain(err error) error {
	if unknown, ok := errors.AsType[x509.UnknownAuthorityError](err); ok && unknown.Cert != nil {
		return fmt.Errorf("%w: %q", ErrIncomplete, unknown.Cert.Issuer)
	}
	switch invalid, ok := errors.AsType[x509.CertificateInvalidError](err); {
	case ok && invalid.Reason == x509.Expired:
		c := invalid.Cert
		return fmt.Errorf("%w: %q runs from %s to %s", ErrNotValid, c.Subject, c.NotBefore.Format(time.DateTime), c.NotAfter.Format(time.DateTime))
	case ok && invalid.Reason == x509.IncompatibleUsage:
		return ErrWrongUse
	default:
		return fmt.Errorf("the chain cannot be verified: %w", err)
	}
}
