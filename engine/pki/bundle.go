package pki

import (
	"crypto"
	"crypto/tls"
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"errors"
	"fmt"
	"slices"
	"strings"

	"software.sslmate.com/src/go-pkcs12"
)

// ErrPassword says that a PKCS#12 file needs a password, or another one.
var ErrPassword = errors.New("the password of the PKCS#12 file is missing or wrong")

// Bundle is what a CA hands out: certificates in any order, and sometimes a private key.
type Bundle struct {
	Certificates []*x509.Certificate
	Key          crypto.Signer
}

// With returns the content of both bundles.
func (b Bundle) With(other Bundle) Bundle {
	if b.Certificates = slices.Concat(b.Certificates, other.Certificates); other.Key != nil {
		b.Key = other.Key
	}
	return b
}

// ParseBundle reads PEM, DER or PKCS#12. Only the last takes a password. The name is for errors.
func ParseBundle(name string, raw []byte, password string) (b Bundle, err error) {
	if isPKCS12(raw) {
		return parsePKCS12(raw, password)
	}
	blocks, err := parseBlocks(name, raw, certificateBlock)
	if err != nil {
		return b, err
	}
	if b.Certificates, err = certificatesIn(name, blocks); err != nil {
		return b, err
	}
	if i := slices.IndexFunc(blocks, func(block *pem.Block) bool { return strings.HasSuffix(block.Type, keyBlock) }); i >= 0 {
		for _, c := range b.Certificates {
			if pair, err := tls.X509KeyPair(EncodeCertificates(c), pem.EncodeToMemory(blocks[i])); err == nil {
				b.Key, _ = pair.PrivateKey.(crypto.Signer)
			}
		}
	}
	return b, nil
}

// UnwrapKey returns the private key of a PKCS#12 file as PKCS#8, and any other file as it is.
func UnwrapKey(raw []byte, password string) ([]byte, error) {
	if !isPKCS12(raw) {
		return raw, nil
	}
	b, err := parsePKCS12(raw, password)
	if err != nil {
		return nil, err
	}
	return x509.MarshalPKCS8PrivateKey(b.Key)
}

// EncodeCertificates returns certificates as PEM.
func EncodeCertificates(certificates ...*x509.Certificate) (text []byte) {
	for _, c := range certificates {
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: c.Raw})...)
	}
	return text
}

// isPKCS12 goes by the version that opens the file (RFC 7292 section 4); keys have 0 or 1 there.
func isPKCS12(raw []byte) bool {
	var pfx struct{ Version int }
	_, err := asn1.Unmarshal(raw, &pfx)
	return err == nil && pfx.Version == 3
}

func parsePKCS12(raw []byte, password string) (Bundle, error) {
	key, first, others, err := pkcs12.DecodeChain(raw, password)
	if errors.Is(err, pkcs12.ErrIncorrectPassword) {
		return Bundle{}, ErrPassword
	}
	if err != nil {
		return Bundle{}, fmt.Errorf("the PKCS#12 file must hold one private key and its certificate: %w", err)
	}
	signer, ok := key.(crypto.Signer)
	if !ok {
		return Bundle{}, errors.New("the key in the PKCS#12 file cannot sign")
	}
	return Bundle{Certificates: append([]*x509.Certificate{first}, others...), Key: signer}, nil
}
