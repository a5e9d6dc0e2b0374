// Package partner joins two centres. Each gives the other its card, and both compare the cards' check numbers by phone.
//
// A card holds nothing secret. Each has an X25519 public key, and the two account secrets are derived from the shared
// value that only the two holders can compute. So no secret travels at all, one card serves for all partners, and it does
// not matter who imports first. All functions are safe for concurrent use; those that take a node can block on its keystore.
package partner

import (
	"crypto/ecdh"
	"crypto/sha256"
	"crypto/x509"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/unicode/norm"

	"leitpult/engine/pki"
	"leitpult/engine/signature"
	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
)

const (
	// MaxCard is the size of the largest card that is read.
	MaxCard = 256 << 10

	cardFormat = 1
	// checkDigits makes a forged card with the same number cost about 2^80 tries.
	checkDigits = 24
)

// Faults of a card.
var (
	ErrNotACard  = errors.New("it is not a Leitpult partner card")
	ErrNewerCard = errors.New("the card is from a newer Leitpult; update this one")
	ErrDamaged   = errors.New("the card is damaged")
)

// Card is all that a partner needs to reach a centre and trust it.
type Card struct {
	Format      int      `json:"leitpultPartnerCard"`
	OID         ucri.OID `json:"oid"`
	Name        string   `json:"name"`
	Phone       string   `json:"phone"`
	Email       string   `json:"email"`
	URL         string   `json:"url"`
	Authorities [][]byte `json:"ca"`          // DER
	ExchangeKey []byte   `json:"exchangeKey"` // X25519
	Keys        []Key    `json:"keys"`        // of the UCRM and its participants
}

// Key is a signing key on a card.
type Key struct {
	OID         ucri.OID `json:"oid"`
	Fingerprint string   `json:"fingerprint"`
	JWK         ucri.JWK `json:"jwk"`
}

// JSON returns the card as a file.
func (c Card) JSON() ([]byte, error) {
	text, err := json.Marshal(c, jsontext.WithIndent("  "))
	return append(text, '\n'), err
}

// Parse reads a card, however it was saved on its way.
func Parse(raw []byte) (Card, error) {
	if len(raw) > MaxCard {
		return Card{}, fmt.Errorf("%w: it is larger than %d KiB", ErrNotACard, MaxCard>>10)
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return Card{}, fmt.Errorf("%w: %w", ErrNotACard, err)
	}
	var head struct {
		Format int `json:"leitpultPartnerCard"`
	}
	err = json.Unmarshal(text, &head)
	switch {
	case err != nil && strings.Contains(string(text), "leitpultPartnerCard"):
		return Card{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	case head.Format < cardFormat:
		return Card{}, ErrNotACard
	case head.Format > cardFormat:
		return Card{}, ErrNewerCard
	}
	var c Card
	if err = json.Unmarshal(text, &c); err == nil {
		err = c.check()
	}
	if err != nil {
		return Card{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return c, nil
}

func (c Card) check() error {
	if !c.OID.Valid() || !strings.HasPrefix(c.URL, "https://") || len(c.Authorities) == 0 {
		return errors.New("it needs an oid, an https url and a ca")
	}
	for _, der := range c.Authorities {
		if _, err := x509.ParseCertificate(der); err != nil {
			return fmt.Errorf("ca: %w", err)
		}
	}
	if _, err := ecdh.X25519().NewPublicKey(c.ExchangeKey); err != nil {
		return fmt.Errorf("exchangeKey: %w", err)
	}
	for _, listed := range c.Keys {
		key, err := signature.FromJWK(&listed.JWK)
		if err != nil || signature.Fingerprint(key) != listed.Fingerprint {
			return fmt.Errorf("the key of %q does not have its fingerprint", listed.OID)
		}
	}
	return nil
}

// CheckNumber is the short fingerprint of all that is on the card, in groups of digits that can be read out in any language.
func (c Card) CheckNumber() string {
	sum := sha256.New()
	add := func(parts ...string) {
		for _, part := range parts {
			sum.Write(append(binary.AppendUvarint(nil, uint64(len(part))), part...))
		}
	}
	add(string(c.OID), norm.NFC.String(c.Name), c.Phone, norm.NFC.String(c.Email), c.URL, string(c.authoritiesPEM()), string(c.ExchangeKey))
	for _, key := range c.Keys {
		add(string(key.OID), key.Fingerprint)
	}
	digits := fmt.Sprintf("%0*d", checkDigits, new(big.Int).SetBytes(sum.Sum(nil)))
	var groups []string
	for rest := digits[len(digits)-checkDigits:]; rest != ""; rest = rest[4:] {
		groups = append(groups, rest[:4])
	}
	return strings.Join(groups, " ")
}

// HasCheckNumber reports whether typed is the card's check number, however it is spaced.
func (c Card) HasCheckNumber(typed string) bool {
	digits := func(text string) string {
		return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' }), "")
	}
	return digits(typed) == digits(c.CheckNumber())
}

func (c Card) authoritiesPEM() (text []byte) {
	for _, der := range c.Authorities {
		text = append(text, pki.EncodeCertificates(&x509.Certificate{Raw: der})...)
	}
	return text
}
