package pki

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"fmt"
	"strings"

	"leitpult/engine/textfile"
)

// MaxFileSize is the size in bytes of the largest file that is read: many times a system's whole CA bundle.
const MaxFileSize = 4 << 20

const (
	certificateBlock = "CERTIFICATE"
	keyBlock         = "PRIVATE KEY"
)

// LoadKeyPair reads a certificate, followed by its chain, and its private key.
// Each file is PEM or DER; both paths may name the same PEM file.
func LoadKeyPair(certPath, keyPath string) (tls.Certificate, error) {
	certificates, err := LoadCertificates(certPath)
	if err != nil {
		return tls.Certificate{}, err
	}
	key, err := loadKey(keyPath)
	if err != nil {
		return tls.Certificate{}, err
	}
	pair, err := tls.X509KeyPair(EncodeCertificates(certificates...), pem.EncodeToMemory(key))
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("%s is not the key of the first certificate in %s: %w", keyPath, certPath, err)
	}
	return pair, nil
}

// LoadCertificates reads one or more certificates from a PEM or DER file.
func LoadCertificates(path string) ([]*x509.Certificate, error) {
	blocks, err := loadBlocks(path, certificateBlock)
	if err != nil {
		return nil, err
	}
	return certificatesIn(path, blocks)
}

func certificatesIn(name string, blocks []*pem.Block) ([]*x509.Certificate, error) {
	var certificates []*x509.Certificate
	for _, block := range blocks {
		if block.Type != certificateBlock {
			continue
		}
		parsed, err := x509.ParseCertificates(block.Bytes)
		if err != nil {
			return nil, fmt.Errorf("%s: certificate %d is not X.509: %w", name, len(certificates)+1, err)
		}
		certificates = append(certificates, parsed...)
	}
	if len(certificates) == 0 {
		return nil, fmt.Errorf("%s holds no certificate in PEM or DER form", name)
	}
	return certificates, nil
}

func loadKey(path string) (*pem.Block, error) {
	blocks, err := loadBlocks(path, keyBlock)
	if err != nil {
		return nil, err
	}
	for _, block := range blocks {
		if textfile.IsEncrypted(block) {
			return nil, fmt.Errorf("%s is protected by a password; export the key without one", path)
		}
		if strings.HasSuffix(block.Type, keyBlock) {
			return block, nil
		}
	}
	return nil, fmt.Errorf("%s holds no private key in PEM or DER form", path)
}

// loadBlocks returns the PEM blocks of a file. A DER file becomes one block of derType.
func loadBlocks(path, derType string) ([]*pem.Block, error) {
	raw, err := textfile.ReadRaw(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	return parseBlocks(path, raw, derType)
}

func parseBlocks(name string, raw []byte, derType string) ([]*pem.Block, error) {
	text, err := textfile.Decode(raw)
	if err != nil {
		// DER is never taken for text, as the tag of its integers is a control character.
		if _, derErr := asn1.Unmarshal(raw, new([]asn1.RawValue)); derErr == nil {
			return []*pem.Block{{Type: derType, Bytes: raw}}, nil
		}
		return nil, fmt.Errorf("%s is neither PEM nor DER: %w", name, err)
	}
	blocks := textfile.PEMBlocks(text)
	// encoding/pem skips what it cannot read, which would silently drop a certificate.
	if begun := bytes.Count(text, []byte("-----BEGIN ")); begun != len(blocks) {
		return nil, fmt.Errorf("%s: %d of its %d PEM blocks are cut off or damaged", name, begun-len(blocks), begun)
	}
	return blocks, nil
}
