package files_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	. "leitpult/engine/enginetest"
	"leitpult/engine/pki"
)

// identity is a certificate with its key.
type identity struct {
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
	file        string // with both
}

func newCA(t *testing.T, name string, issuer *identity) *identity {
	return issue(t, issuer, &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageCRLSign,
	})
}

func (i *identity) leaf(t *testing.T, commonName, oin string) *identity {
	return issue(t, i, &x509.Certificate{Subject: pkix.Name{CommonName: commonName, SerialNumber: oin}, IPAddresses: []net.IP{{127, 0, 0, 1}}})
}

func issue(t *testing.T, issuer *identity, template *x509.Certificate) *identity {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	Must(t, err)
	if issuer == nil {
		issuer = &identity{certificate: template, key: key}
	}
	template.NotBefore, template.NotAfter = time.Now().Add(-time.Hour), time.Now().AddDate(1, 0, 0)
	der, err := x509.CreateCertificate(rand.Reader, template, issuer.certificate, &key.PublicKey, issuer.key)
	Must(t, err)
	certificate, err := x509.ParseCertificate(der)
	Must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	Must(t, err)
	return &identity{certificate, key, save(t, append(pki.EncodeCertificates(certificate), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})...))}
}

// revoke returns the file of a list, in DER.
func (i *identity) revoke(t *testing.T, revoked *identity) string {
	der, err := x509.CreateRevocationList(rand.Reader, &x509.RevocationList{
		Number: big.NewInt(1), ThisUpdate: time.Now(), NextUpdate: time.Now().Add(time.Hour),
		RevokedCertificateEntries: []x509.RevocationListEntry{{SerialNumber: revoked.certificate.SerialNumber, RevocationTime: time.Now()}},
	}, i.certificate, i.key)
	Must(t, err)
	return save(t, der)
}

func (i *identity) pair() (*tls.Certificate, error) {
	return &tls.Certificate{Certificate: [][]byte{i.certificate.Raw}, PrivateKey: i.key}, nil
}

func poolOf(t *testing.T, file string) *x509.CertPool {
	certificates, err := pki.LoadCertificates(file)
	Must(t, err)
	pool := x509.NewCertPool()
	pool.AddCert(certificates[0])
	return pool
}

func save(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	Must(t, os.WriteFile(path, content, 0o600))
	return path
}
