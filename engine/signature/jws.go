package signature

import (
	"crypto/rsa"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/lestrrat-go/jwx/v2/jwa"
	"github.com/lestrrat-go/jwx/v2/jws"
)

const (
	// ourHeader is spelt out because jwx would sort its members.
	ourHeader = `{"typ":"UCRI_PLAIN","alg":"RS256"}`
	// maxCompact leaves room for a header that carries a certificate chain.
	maxCompact = 64 << 10
)

// compact is a JWS in compact serialisation (RFC 7515 section 7.1), decoded but not yet trusted.
type compact struct {
	signingInput               string
	header, payload, signature []byte
}

func signCompact(payload []byte, key *rsa.PrivateKey) (string, error) {
	encode := base64.RawURLEncoding.EncodeToString
	input := encode([]byte(ourHeader)) + "." + encode(payload)
	signer, err := jws.NewSigner(jwa.RS256)
	if err != nil {
		return "", fmt.Errorf("sign: %w", err)
	}
	signature, err := signer.Sign([]byte(input), key)
	if err != nil {
		return "", fmt.Errorf("sign: %w", err)
	}
	return input + "." + encode(signature), nil
}

func parseCompact(text string) (compact, error) {
	if len(text) > maxCompact {
		return compact{}, fmt.Errorf("%w: it is longer than %d bytes", ErrMalformed, maxCompact)
	}
	parts := strings.Split(text, ".")
	if len(parts) != 3 {
		return compact{}, fmt.Errorf("%w: a JWS has 3 parts between dots, this has %d", ErrMalformed, len(parts))
	}
	var decoded [3][]byte
	for i, name := range []string{"header", "payload", "signature value"} {
		part, err := base64.RawURLEncoding.Strict().DecodeString(parts[i])
		if err != nil || strings.ContainsAny(parts[i], "\r\n") { // the decoder skips line ends
			return compact{}, fmt.Errorf("%w: its %s is not base64url without padding", ErrMalformed, name)
		}
		decoded[i] = part
	}
	return compact{parts[0] + "." + parts[1], decoded[0], decoded[1], decoded[2]}, nil
}

func (c compact) verify(key *rsa.PublicKey) error {
	if err := c.checkHeader(); err != nil {
		return err
	}
	if len(c.signature) == 0 {
		return fmt.Errorf("%w: its signature value is empty", ErrMalformed)
	}
	if err := checkKey(key); err != nil {
		return err
	}
	verifier, err := jws.NewVerifier(jwa.RS256)
	if err != nil {
		return fmt.Errorf("verify: %w", err)
	}
	if verifier.Verify([]byte(c.signingInput), c.signature, key) != nil {
		return ErrOtherKey
	}
	return nil
}

func (c compact) checkHeader() error {
	var header struct {
		Algorithm string         `json:"alg"`
		Critical  jsontext.Value `json:"crit"`
	}
	switch err := json.Unmarshal(c.header, &header); {
	case err != nil:
		return fmt.Errorf("%w: its header cannot be read: %w", ErrMalformed, err)
	case header.Algorithm == "":
		return fmt.Errorf("%w: its header names no algorithm", ErrMalformed)
	case header.Algorithm != jwa.RS256.String():
		return fmt.Errorf("%w: %.20q, where only RS256 is", ErrAlgorithm, header.Algorithm)
	case header.Critical != nil: // RFC 7515 section 4.1.11
		return fmt.Errorf("%w: its header demands extensions (crit)", ErrMalformed)
	}
	return nil
}
