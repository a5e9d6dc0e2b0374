package signature

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"leitpult/engine/ucri"
)

const (
	minKeyBits = 2048
	maxKeyBits = 16384 // bounds the work that a partner's key can cause
	newKeyBits = 3072  // BSI TR-02102-1
)

// GenerateKey makes a new signing key of 3072 bits. It can take some seconds.
func GenerateKey() (*rsa.PrivateKey, error) {
	return rsa.GenerateKey(rand.Reader, newKeyBits)
}

// PublicJWK returns key as the registry lists it.
func PublicJWK(key *rsa.PublicKey) *ucri.JWK {
	encode := base64.RawURLEncoding.EncodeToString
	return &ucri.JWK{Kty: "RSA", N: encode(key.N.Bytes()), E: encode(big.NewInt(int64(key.E)).Bytes())}
}

// FromJWK returns the key of a registry entry: ErrNoKey for nil, and ErrWeakKey for one that Verify would refuse.
// Padding, leading zeros and the standard base64 alphabet are tolerated.
func FromJWK(jwk *ucri.JWK) (*rsa.PublicKey, error) {
	if jwk == nil {
		return nil, ErrNoKey
	}
	if jwk.Kty != "RSA" {
		return nil, fmt.Errorf("%w: its kty is %.20q", errNotRSA, jwk.Kty)
	}
	n, errN := decodeNumber("n", jwk.N)
	e, errE := decodeNumber("e", jwk.E)
	if err := errors.Join(errN, errE); err != nil {
		return nil, err
	}
	if e.Cmp(big.NewInt(math.MaxInt32)) > 0 {
		return nil, fmt.Errorf("%w: its exponent is too large", ErrWeakKey)
	}
	key := &rsa.PublicKey{N: n, E: int(e.Int64())}
	if err := checkKey(key); err != nil {
		return nil, err
	}
	return key, nil
}

// Fingerprint returns the RFC 7638 SHA-256 thumbprint of key in groups of four hex digits, to compare by phone.
func Fingerprint(key *rsa.PublicKey) string {
	jwk := PublicJWK(key)
	sum := sha256.Sum256(fmt.Appendf(nil, `{"e":%q,"kty":"RSA","n":%q}`, jwk.E, jwk.N))
	var groups []string
	for pair := range slices.Chunk(sum[:], 2) {
		groups = append(groups, fmt.Sprintf("%X", pair))
	}
	return strings.Join(groups, " ")
}

func decodeNumber(member, text string) (*big.Int, error) {
	raw, err := base64.RawURLEncoding.DecodeString(strings.NewReplacer("+", "-", "/", "_").Replace(strings.TrimRight(text, "=")))
	if err != nil || len(raw) == 0 {
		return nil, fmt.Errorf("the JWK member %q is missing or not base64url", member)
	}
	return new(big.Int).SetBytes(raw), nil
}

func checkKey(key *rsa.PublicKey) error {
	switch {
	case key == nil || key.N == nil:
		return ErrNoKey
	case key.N.BitLen() < minKeyBits || key.N.BitLen() > maxKeyBits:
		return fmt.Errorf("%w: it has %d bits, and must have %d to %d", ErrWeakKey, key.N.BitLen(), minKeyBits, maxKeyBits)
	case key.N.Bit(0) == 0 || key.E < 3 || key.E%2 == 0:
		return fmt.Errorf("%w: its modulus or exponent cannot be that of an RSA key", ErrWeakKey)
	}
	return nil
}

// PublicPEM returns key as OpenSSL writes a public one.
func PublicPEM(key *rsa.PublicKey) ([]byte, error) {
	der, err := x509.MarshalPKIXPublicKey(key)
	return pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der}), err
}

// TidyFingerprint spells a typed fingerprint as Fingerprint does, whatever its case, spaces and colons.
func TidyFingerprint(typed string) string {
	digits := []rune(strings.ToUpper(strings.Join(strings.Fields(strings.ReplaceAll(typed, ":", "")), "")))
	var groups []string
	for group := range slices.Chunk(digits, 4) {
		groups = append(groups, string(group))
	}
	return strings.Join(groups, " ")
}
