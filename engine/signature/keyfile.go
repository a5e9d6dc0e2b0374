package signature

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/lestrrat-go/jwx/v2/jwk"

	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
)

// MaxKeyFile is the size in bytes of the largest key file that is read.
const MaxKeyFile = 1 << 20

var errNotRSA = errors.New("this is not an RSA key")

// keyPair is what a key file held. A public key has no private half.
type keyPair struct {
	public  *rsa.PublicKey
	private *rsa.PrivateKey
}

// ParsePrivateKey reads an RSA private key: a JWK, a JWK set with one key, or PKCS#1 or PKCS#8 as PEM or DER.
func ParsePrivateKey(raw []byte) (*rsa.PrivateKey, error) {
	pair, err := parseKeyFile(raw)
	if err != nil {
		return nil, err
	}
	if pair.private == nil {
		return nil, errors.New("this is only a public key; signing needs the private key")
	}
	pair.private.Precompute()
	if err := pair.private.Validate(); err != nil {
		return nil, fmt.Errorf("the private key is damaged: %w", err)
	}
	return pair.private, nil
}

// ParsePublicKey reads an RSA public key from all that ParsePrivateKey reads, their public forms,
// or a certificate (of a chain, the first).
func ParsePublicKey(raw []byte) (*rsa.PublicKey, error) {
	pair, err := parseKeyFile(raw)
	return pair.public, err
}

func parseKeyFile(raw []byte) (keyPair, error) {
	if len(raw) > MaxKeyFile {
		return keyPair{}, fmt.Errorf("%w: a key file has at most %d bytes", textfile.ErrTooLarge, MaxKeyFile)
	}
	if key := parseDER(raw); key != nil {
		return asPair(key)
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return keyPair{}, fmt.Errorf("no key in JWK, PEM or DER form was found: %w", err)
	}
	if text = bytes.TrimSpace(text); bytes.HasPrefix(text, []byte("{")) {
		return parseJWK(text)
	}
	return parsePEM(text)
}

// parseDER returns the key in der, or nil. It goes by content, as tools often mislabel PEM blocks.
func parseDER(der []byte) crypto.PublicKey {
	if key, err := x509.ParsePKCS8PrivateKey(der); err == nil {
		return key
	}
	if key, err := x509.ParsePKCS1PrivateKey(der); err == nil {
		return key
	}
	if key, err := x509.ParseECPrivateKey(der); err == nil {
		return key
	}
	if key, err := x509.ParsePKIXPublicKey(der); err == nil {
		return key
	}
	if key, err := x509.ParsePKCS1PublicKey(der); err == nil {
		return key
	}
	if certificate, err := x509.ParseCertificate(der); err == nil {
		return certificate.PublicKey
	}
	return nil
}

func asPair(key crypto.PublicKey) (keyPair, error) {
	var pair keyPair
	switch key := key.(type) {
	case *rsa.PrivateKey:
		pair = keyPair{&key.PublicKey, key}
	case *rsa.PublicKey:
		pair = keyPair{public: key}
	default:
		return keyPair{}, errNotRSA
	}
	if err := checkKey(pair.public); err != nil {
		return keyPair{}, err
	}
	return pair, nil
}

func parsePEM(text []byte) (keyPair, error) {
	var private, public, certificates []*pem.Block
	for _, block := range textfile.PEMBlocks(text) {
		switch {
		case strings.HasSuffix(block.Type, "PRIVATE KEY"):
			private = append(private, block)
		case strings.HasSuffix(block.Type, "PUBLIC KEY"):
			public = append(public, block)
		case block.Type == "CERTIFICATE" && certificates == nil:
			certificates = append(certificates, block)
		}
	}
	for _, blocks := range [][]*pem.Block{private, public, certificates} {
		if len(blocks) > 1 {
			return keyPair{}, fmt.Errorf("the file holds %d keys, and must hold one", len(blocks))
		}
		if len(blocks) == 1 {
			return parseBlock(blocks[0])
		}
	}
	return keyPair{}, errors.New("no key was found: expected a JWK, or a complete PEM key or certificate")
}

func parseBlock(block *pem.Block) (keyPair, error) {
	if textfile.IsEncrypted(block) {
		return keyPair{}, errors.New("the key is protected by a password; export it without one")
	}
	key := parseDER(block.Bytes)
	if key == nil {
		return keyPair{}, fmt.Errorf("the PEM block %.40q is damaged, or is not PKCS#1, PKCS#8 or X.509", block.Type)
	}
	return asPair(key)
}

func parseJWK(text []byte) (keyPair, error) {
	var set struct {
		Keys []jsontext.Value `json:"keys"`
	}
	if err := json.Unmarshal(text, &set); err != nil {
		return keyPair{}, fmt.Errorf("the JWK is not valid JSON: %w", err)
	}
	if set.Keys != nil {
		if len(set.Keys) != 1 {
			return keyPair{}, fmt.Errorf("the JWK set holds %d keys, and must hold one", len(set.Keys))
		}
		text = set.Keys[0]
	}
	var members struct {
		Kty string `json:"kty"`
		N   string `json:"n"`
		E   string `json:"e"`
		D   string `json:"d"`
	}
	if err := json.Unmarshal(text, &members); err != nil {
		return keyPair{}, fmt.Errorf("this is not a JWK: %w", err)
	}
	public, err := FromJWK(&ucri.JWK{Kty: members.Kty, N: members.N, E: members.E})
	if err != nil || members.D == "" {
		return keyPair{public: public}, err
	}
	var private rsa.PrivateKey
	if err := jwk.ParseRawKey(text, &private); err != nil {
		return keyPair{}, fmt.Errorf("the private JWK is incomplete or damaged: %w", err)
	}
	return keyPair{public, &private}, nil
}
