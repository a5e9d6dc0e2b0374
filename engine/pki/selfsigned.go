package pki

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"leitpult/engine/ucri"
	"leitpult/store/atomicfile"
)

// SelfSigned returns the certificate at path for signing and encrypting messages, and makes it on first use. Partners pin
// it, so it lasts for ten years and is never replaced by itself.
func SelfSigned(path string, key *rsa.PrivateKey, oid ucri.OID, name string) (*x509.Certificate, error) {
	existing, err := LoadCertificates(path)
	switch {
	case err == nil && key.PublicKey.Equal(existing[0].PublicKey):
		return existing[0], nil
	case err == nil:
		return nil, foreignCertificate(path)
	case !errors.Is(err, fs.ErrNotExist):
		return nil, err
	}
	template := &x509.Certificate{
		Subject:   pkix.Name{CommonName: shorten(name), OrganizationalUnit: []string{shorten(string(oid))}},
		NotBefore: time.Now().Add(-backdating), NotAfter: time.Now().AddDate(10, 0, 0),
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageContentCommitment | x509.KeyUsageKeyEncipherment,
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	if err == nil {
		err = atomicfile.Write(path, pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: der}))
	}
	if err != nil {
		return nil, fmt.Errorf("make the gateway's certificate: %w", err)
	}
	return x509.ParseCertificate(der)
}
