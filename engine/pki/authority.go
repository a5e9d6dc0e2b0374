// Package pki is the node's own certificate authority, and reads the certificates that people bring.
// Everything in it is safe for concurrent use.
package pki

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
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
	backdating        = day // for partners whose clocks are behind
	maxNameLength     = 64  // RFC 5280, ub-common-name and ub-serial-number
)

// Authority issues the node's TLS certificates.
type Authority struct {
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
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
	return assemble(path, certificates[0], key)
}

// PEM returns the CA certificate, which clients and partners must trust.
func (a *Authority) PEM() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: a.certificate.Raw})
}

// Pool returns a new pool that trusts this CA alone.
func (a *Authority) Pool() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(a.certificate)
	return pool
}

// establish writes ca.pem from the keystore, which holds a copy of the certificate beside the key.
func establish(path string, store keys.Store, oid ucri.OID, name string) (*Authority, error) {
	key, err := keys.GetOrCreate(store, keySecret, newKey)
	if err != nil {
		return nil, fmt.Errorf("get the node's CA key: %w", err)
	}
	// The entry is named after the key, so a new key can never meet an old certificate.
	private, err := parseAuthorityKey(key)
	if err != nil {
		return nil, err
	}
	public, err := private.PublicKey.Bytes()
	if err != nil {
		return nil, fmt.Errorf("read the node's CA key: %w", err)
	}
	der, err := keys.GetOrCreate(store, fmt.Sprintf("%s/%x", certificateSecret, public), func() ([]byte, error) {
		return selfSign(private, oid, name, time.Now())
	})
	if err != nil {
		return nil, fmt.Errorf("get the node's CA certificate: %w", err)
	}
	certificate, err := x509.ParseCertificate(der)
	if err != nil {
		return nil, fmt.Errorf("read the node's CA certificate from the keystore: %w", err)
	}
	authority := &Authority{certificate, private}
	if err := atomicfile.Write(path, authority.PEM()); err != nil {
		return nil, err
	}
	return authority, nil
}

func assemble(path string, certificate *x509.Certificate, key []byte) (*Authority, error) {
	private, err := parseAuthorityKey(key)
	if err != nil {
		return nil, err
	}
	if !private.PublicKey.Equal(certificate.PublicKey) {
		return nil, foreignCertificate(path)
	}
	return &Authority{certificate, private}, nil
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
