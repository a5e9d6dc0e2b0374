// Package pki is the node's own certificate authority, and reads the certificates that people bring.
// Everything in it is safe for concurrent use.
package pki

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"sync/atomic"
	"time"

	"leitpult/engine/ucri"
	"leitpult/store/atomicfile"
	"leitpult/store/keys"
)

const (
	// AuthorityFile is the name of the CA certificate in the directory given to OpenAuthority.
	AuthorityFile = "ca.pem"

	keySecret         = "ca/key"
	certificateSecret = "ca/certificate"

	day               = 24 * time.Hour
	authorityLifetime = 20 * 365 * day
	authorityRenewal  = 365 * day
	backdating        = day // for partners whose clocks are behind
	maxNameLength     = 64  // RFC 5280, ub-common-name and ub-serial-number
)

// Authority issues the node's TLS certificates.
type Authority struct {
	certificate atomic.Pointer[x509.Certificate]
	key         *ecdsa.PrivateKey
	path        string
	store       keys.Store
}

func authorityOf(path string, store keys.Store, certificate *x509.Certificate, key *ecdsa.PrivateKey) *Authority {
	a := &Authority{key: key, path: path, store: store}
	a.certificate.Store(certificate)
	return a
}

// OpenAuthority opens the CA whose key is in store and whose certificate is dir/ca.pem, making both on first use.
// A lost ca.pem is restored as it was, even if oid or name have changed since.
// One whose key is not in store is an error, because partners trust that file.
func OpenAuthority(dir string, store keys.Store, oid ucri.OID, name string) (*Authority, error) {
	path := filepath.Join(dir, AuthorityFile)
	certificates, err := LoadCertificates(path)
	if errors.Is(err, fs.ErrNotExist) {
		return establish(path, store, oid, name)
	}
	if err != nil {
		return nil, fmt.Errorf("read the node's CA certificate (delete it to have it restored): %w", err)
	}
	key, err := store.Get(keySecret)
	if errors.Is(err, keys.ErrNotFound) {
		return nil, foreignCertificate(path)
	}
	if err != nil {
		return nil, fmt.Errorf("read the node's CA key: %w", err)
	}
	return assemble(path, store, certificates[0], key)
}

// Certificate returns the CA certificate.
func (a *Authority) Certificate() *x509.Certificate { return a.certificate.Load() }

// Renew extends the CA certificate once it is in its last year, and reports whether it did. Key and name stay, so partners'
// copies go on verifying what it issues until they run out themselves.
func (a *Authority) Renew(now time.Time) (bool, error) {
	template := *a.Certificate()
	if template.NotAfter.Sub(now) > authorityRenewal {
		return false, nil
	}
	template.SerialNumber, template.NotAfter = nil, now.Add(authorityLifetime)
	der, err := x509.CreateCertificate(rand.Reader, &template, &template, &a.key.PublicKey, a.key)
	if err != nil {
		return false, err
	}
	renewed, err := x509.ParseCertificate(der)
	if err != nil {
		return false, err
	}
	entry, err := certificateEntry(a.key)
	if err != nil {
		return false, err
	}
	if err := errors.Join(a.store.Set(entry, der), atomicfile.Write(a.path, EncodeCertificates(renewed))); err != nil {
		return false, err
	}
	a.certificate.Store(renewed)
	return true, nil
}

// certificateEntry is named after the key, so a new key can never meet an old certificate.
func certificateEntry(key *ecdsa.PrivateKey) (string, error) {
	public, err := key.PublicKey.Bytes()
	return fmt.Sprintf("%s/%x", certificateSecret, public), err
}

// PEM returns the CA certificate, which clients and partners must trust.
func (a *Authority) PEM() []byte { return EncodeCertificates(a.Certificate()) }

// Pool returns a new pool that trusts this CA alone.
func (a *Authority) Pool() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(a.Certificate())
	return pool
}

// establish writes ca.pem from the keystore, which holds a copy of the certificate beside the key.
func establish(path string, store keys.Store, oid ucri.OID, name string) (*Authority, error) {
	key, err := keys.GetOrCreate(store, keySecret, newKey)
	if err != nil {
		return nil, fmt.Errorf("get the node's CA key: %w", err)
	}
	private, err := parseAuthorityKey(key)
	if err != nil {
		return nil, err
	}
	entry, err := certificateEntry(private)
	if err != nil {
		return nil, fmt.Errorf("read the node's CA key: %w", err)
	}
	der, err := keys.GetOrCreate(store, entry, func() ([]byte, error) {
		return selfSign(private, oid, name, time.Now())
	})
	if err != nil {
		return nil, fmt.Errorf("get the node's CA certificate: %w", err)
	}
	certificate, err := x509.ParseCertificate(der)
	if err != nil {
		return nil, fmt.Errorf("read the node's CA certificate from the keystore: %w", err)
	}
	authority := authorityOf(path, store, certificate, private)
	if err := atomicfile.Write(path, authority.PEM()); err != nil {
		return nil, err
	}
	return authority, nil
}

func assemble(path string, store keys.Store, certificate *x509.Certificate, key []byte) (*Authority, error) {
	private, err := parseAuthorityKey(key)
	if err != nil {
		return nil, err
	}
	if !private.PublicKey.Equal(certificate.PublicKey) {
		return nil, foreignCertificate(path)
	}
	return authorityOf(path, store, certificate, private), nil
}

func foreignCertificate(path string) error {
	return fmt.Errorf("the key for %s is not in the keystore: use the keystore that this home was set up with, "+
		"or delete the file to get a new one, which every client and partner must then be given", path)
}

func newKey() ([]byte, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	return x509.MarshalECPrivateKey(key)
}

func parseAuthorityKey(der []byte) (*ecdsa.PrivateKey, error) {
	key, err := x509.ParseECPrivateKey(der)
	if err != nil {
		return nil, fmt.Errorf("%w: the node's CA key cannot be read: %w", keys.ErrDamaged, err)
	}
	return key, nil
}

func selfSign(key *ecdsa.PrivateKey, oid ucri.OID, name string, now time.Time) ([]byte, error) {
	template := &x509.Certificate{
		Subject: pkix.Name{
			CommonName:         shorten("Leitpult CA " + name),
			OrganizationalUnit: []string{shorten(string(oid))},
		},
		NotBefore:             now.Add(-backdating),
		NotAfter:              now.Add(authorityLifetime),
		KeyUsage:              x509.KeyUsageCertSign | x509.KeyUsageCRLSign,
		BasicConstraintsValid: true,
		IsCA:                  true,
		MaxPathLenZero:        true,
	}
	return x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
}

func shorten(name string) string {
	runes := []rune(name)
	return string(runes[:min(len(runes), maxNameLength)])
}
