package keys

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/json"
	"fmt"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

// The second recommendation of RFC 9106 section 4. Changing them needs a new fileVersion.
const (
	argonPasses    = 3
	argonMemoryKiB = 64 << 10
	argonLanes     = 4
	aesKeySize     = 32
)

// sealer encrypts secrets with AES-256-GCM under a key derived by Argon2id.
type sealer struct {
	salt []byte
	aead cipher.AEAD
}

func newSealer(passphrase string, salt []byte) (*sealer, error) {
	// Systems differ in whether an umlaut is one code point or two.
	key := argon2.IDKey([]byte(norm.NFC.String(passphrase)), salt, argonPasses, argonMemoryKiB, argonLanes, aesKeySize)
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, fmt.Errorf("set up the keystore's encryption: %w", err)
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return nil, fmt.Errorf("set up the keystore's encryption: %w", err)
	}
	return &sealer{salt, aead}, nil
}

func (s *sealer) seal(all secrets) ([]byte, error) {
	plain, err := json.Marshal(all)
	if err != nil {
		return nil, fmt.Errorf("encode the keystore: %w", err)
	}
	return s.aead.Seal(nil, nil, plain, nil), nil //nolint:gosec // This AEAD draws a random nonce itself and takes none.
}

func (s *sealer) open(sealed []byte) (secrets, error) {
	plain, err := s.aead.Open(nil, nil, sealed, nil)
	if err != nil {
		return nil, err
	}
	var all secrets
	err = json.Unmarshal(plain, &all)
	return all, err
}
