// Package as2 speaks AS2 (RFC 4130, with the compression of RFC 5402) for the gateway: it wraps and unwraps documents, and
// makes and judges their receipts, the MDNs. It stores nothing, and all of it is safe for concurrent use.
package as2

import (
	"crypto/rand"
	"crypto/x509"
	"net/http"
	"strings"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/entity"
)

const (
	// Protocol is the name for people.
	Protocol = "AS2"
	// Path is where the gateway takes messages and asynchronous MDNs.
	Path = "/as2"

	// typeParameter of Content-Type names the UCRI message type, where a signature covers it.
	typeParameter = "ucri-type"
)

// Protection is the layers that authenticate and hide a message.
type Protection struct{ Signed, Encrypted bool }

// Agreement is what was agreed with one partner, and that partner's gateway.Codec.
type Agreement struct {
	Name, OwnName string
	Own           []gateway.Credentials // the first signs, and all decrypt
	Theirs        []*x509.Certificate   // all are believed, and the first that is valid is encrypted to

	Send, Require Protection
	Digest        Digest
	Cipher        Cipher
	Legacy        bool // SHA-1 signatures and 3DES are taken

	Receipt     gateway.Proof // NoReceipt, UnsignedReceipt or SignedReceipt
	Email       string        // RFC 4130 wants an address in the request for an MDN, though none is mailed
	ReturnURL   string        // ours, if its MDNs are to be asynchronous
	ReceiptURLs []string      // the only ones to which our MDNs are posted
	ResendAfter time.Duration

	Now func() time.Time
}

func (a *Agreement) keyring() Keyring {
	return Keyring{Own: a.Own, Theirs: a.Theirs, Legacy: a.Legacy, ValidAt: a.Now(), MustBeSigned: a.Require.Signed}
}

// address returns the header that messages and MDNs share.
func address(from, to, id string, now time.Time) (h entity.Header) {
	h.Add("AS2-Version", "1.1")
	h.Add("AS2-From", quoteName(from))
	h.Add("AS2-To", quoteName(to))
	h.Add("Message-ID", "<"+id+">")
	h.Add("Date", now.UTC().Format(http.TimeFormat))
	h.Add("MIME-Version", "1.0")
	h.Add("User-Agent", "Leitpult")
	return h
}

// wireOf puts an entity into an HTTP message, whose header it shares.
func wireOf(h entity.Header, e entity.Entity) gateway.Wire {
	return gateway.Wire{Header: append(h, e.Header...).HTTP(), Body: e.Body}
}

func entityOf(w gateway.Wire) entity.Entity {
	return entity.Entity{Header: entity.FromHTTP(w.Header), Body: w.Body}
}

func newID() string { return rand.Text() + "@leitpult.invalid" }

// bareID drops the brackets, which some products add and others leave out.
func bareID(id string) string { return strings.Trim(id, "<> \t") }

// quoteName is RFC 4130, section 6.2.
func quoteName(name string) string {
	if !strings.ContainsAny(name, ` "\`) {
		return name
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(name) + `"`
}

func unquoteName(name string) string {
	if len(name) < 2 || name[0] != '"' || name[len(name)-1] != '"' {
		return name
	}
	return strings.NewReplacer(`\\`, `\`, `\"`, `"`).Replace(name[1 : len(name)-1])
}
