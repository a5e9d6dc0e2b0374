// Package encryption is Leitpult's own extension for end-to-end encryption, which UCRI2 foresees but does not specify yet:
// the data travels as a compact JWE with RSA-OAEP-256 and A256GCM, to the recipient's signing key. The envelope's
// signature covers the JWE. It is safe for concurrent use.
package encryption

import (
	"crypto/rsa"
	"errors"
	"fmt"
	"strings"

	"github.com/lestrrat-go/jwx/v2/jwa"
	"github.com/lestrrat-go/jwx/v2/jwe"
)

// The ways in which Decrypt fails.
var (
	ErrUnsupported = errors.New("it is not a compact JWE with RSA-OAEP-256 and A256GCM")
	ErrNotForUs    = errors.New("it was encrypted for another key, or is damaged")
)

// Encrypt returns data as a JWE for the holder of a key.
func Encrypt(data string, to *rsa.PublicKey) (string, error) {
	sealed, err := jwe.Encrypt([]byte(data), jwe.WithKey(jwa.RSA_OAEP_256, to), jwe.WithContentEncryption(jwa.A256GCM))
	if err != nil {
		return "", fmt.Errorf("encrypt the message: %w", err)
	}
	return string(sealed), nil
}

// Decrypt returns the data of a JWE that one of the keys opens.
func Decrypt(sealed string, keys ...*rsa.PrivateKey) (string, error) {
	message, err := jwe.ParseString(sealed)
	if err != nil || strings.HasPrefix(strings.TrimSpace(sealed), "{") {
		return "", ErrUnsupported
	}
	header := message.ProtectedHeaders()
	if header.Algorithm() != jwa.RSA_OAEP_256 || header.ContentEncryption() != jwa.A256GCM || header.Compression() != jwa.NoCompress {
		return "", ErrUnsupported
	}
	for _, key := range keys {
		if data, err := jwe.Decrypt([]byte(sealed), jwe.WithKey(jwa.RSA_OAEP_256, key)); err == nil {
			return string(data), nil
		}
	}
	return "", ErrNotForUs
}
