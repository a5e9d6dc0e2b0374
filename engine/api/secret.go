package api

import (
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

const (
	hashScheme = "pbkdf2-sha256"
	// hashRounds is modest since the console generates the secrets that it hashes, with 128 bits of chance.
	hashRounds    = 50_000
	mostRounds    = 2_000_000
	hashSeparator = "$"
)

// Secret recognises an account's secret without holding it.
type Secret struct {
	rounds    int
	salt, sum []byte
}

// PlainSecret is the Secret for one that is known in clear, as from a secret_file.
func PlainSecret(secret string) Secret {
	s := Secret{rounds: 1, salt: []byte(hashScheme)}
	s.sum = s.derive(secret)
	return s
}

// NewSecret returns a random secret for an account.
func NewSecret() string { return rand.Text() }

// HashSecret returns the secret_hash of a secret.
func HashSecret(secret string) string {
	s := Secret{rounds: hashRounds, salt: []byte(rand.Text())}
	encode := base64.RawStdEncoding.EncodeToString
	return strings.Join([]string{hashScheme, strconv.Itoa(s.rounds), encode(s.salt), encode(s.derive(secret))}, hashSeparator)
}

// ParseSecretHash reads what HashSecret wrote.
func ParseSecretHash(hash string) (Secret, error) {
	parts := strings.Split(hash, hashSeparator)
	if len(parts) == 4 && parts[0] == hashScheme {
		rounds, roundsErr := strconv.Atoi(parts[1])
		salt, saltErr := base64.RawStdEncoding.DecodeString(parts[2])
		sum, sumErr := base64.RawStdEncoding.DecodeString(parts[3])
		if errors.Join(roundsErr, saltErr, sumErr) == nil && 0 < rounds && rounds <= mostRounds && len(sum) == sha256.Size {
			return Secret{rounds: rounds, salt: salt, sum: sum}, nil
		}
	}
	return Secret{}, fmt.Errorf("it is not of the form %s$ROUNDS$SALT$HASH", hashScheme)
}

func (s Secret) derive(secret string) []byte {
	sum, _ := pbkdf2.Key(sha256.New, secret, s.salt, s.rounds, sha256.Size) // fails only in FIPS mode, and then matches nothing
	return sum
}

func (s Secret) matches(secret string) bool {
	return len(s.sum) > 0 && subtle.ConstantTimeCompare(s.derive(secret), s.sum) == 1
}
