package signature

import (
	"crypto/sha3"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// Form is one of the three readings of how UCRI2 gets from the canonical text to the JWS payload.
type Form string

const (
	// JCS signs the hash of the canonical text in lower-case hex. It is the default.
	JCS Form = "jcs"
	// JCSQuoted first encodes the canonical text as a JSON string, as the reference implementation does.
	JCSQuoted Form = "jcs-quoted"
	// JCSRaw signs the 32 bytes of the hash.
	JCSRaw Form = "jcs-raw"
)

const hashSize = 32

// Forms lists all forms, the default first.
func Forms() []Form { return []Form{JCS, JCSQuoted, JCSRaw} }

// ParseForm returns the form with that name.
func ParseForm(name string) (Form, error) {
	if !slices.Contains(Forms(), Form(name)) {
		return "", fmt.Errorf("unknown signature form %q: use %s, %s or %s", name, JCS, JCSQuoted, JCSRaw)
	}
	return Form(name), nil
}

func (f Form) hash(canonical []byte) ([]byte, error) {
	if f == JCSQuoted {
		// AppendQuote escapes as RFC 8785 section 3.2.2.2 does, which is what JSON.stringify does.
		quoted, err := jsontext.AppendQuote(nil, canonical)
		if err != nil {
			return nil, fmt.Errorf("quote the canonical text: %w", err)
		}
		canonical = quoted
	}
	sum := sha3.Sum256(canonical)
	return sum[:], nil
}

func (f Form) payload(hash []byte) []byte {
	if f == JCSRaw {
		return hash
	}
	return hex.AppendEncode(nil, hash)
}

// hashIn returns the hash that a JWS payload of any form holds, in hex, or "" if it holds none.
func hashIn(payload []byte) string {
	switch {
	case len(payload) == hashSize:
		return hex.EncodeToString(payload)
	case len(payload) == 2*hashSize && strings.Trim(string(payload), "0123456789abcdef") == "":
		return string(payload)
	}
	return ""
}
