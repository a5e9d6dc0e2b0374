package settings

import (
	"cmp"
	"slices"
	"strings"

	"leitpult/engine/ucri"
)

// Protection is what wraps an AS2 message.
type Protection string

// The protections. The default is SignedAndEncrypted.
const (
	SignedAndEncrypted Protection = "signed+encrypted"
	SignedOnly         Protection = "signed"
	EncryptedOnly      Protection = "encrypted"
	Unprotected        Protection = "none"
)

// Signs reports whether it has a signature.
func (p Protection) Signs() bool { return p != EncryptedOnly && p != Unprotected }

// Encrypts reports whether it has encryption.
func (p Protection) Encrypts() bool { return p != SignedOnly && p != Unprotected }

// ReceiptKind is the receipt that an AS2 partner is asked for.
type ReceiptKind string

// The kinds. The default is SignedReceipt.
const (
	SignedReceipt   ReceiptKind = "signed"
	UnsignedReceipt ReceiptKind = "unsigned"
	NoReceipt       ReceiptKind = "none"
)

// AS2Partner is a system that is reached over AS2 (RFC 4130).
type AS2Partner struct {
	OID ucri.OID `toml:"oid"`
	Outsider
	AS2Name    string `toml:"as2_name"`
	OwnAS2Name string `toml:"own_as2_name"`

	Protection Protection `toml:"protection,omitempty"` // of what we send
	Require    Protection `toml:"require,omitempty"`    // the least that we take; the default is Protection

	Receipt       ReceiptKind `toml:"receipt,omitempty"`
	AsyncReceipt  bool        `toml:"async_receipt,omitempty"`  // it is to post its receipts to the gateway's url
	ReceiptURLs   []string    `toml:"receipt_urls,omitempty"`   // where, beside URL, it may have ours posted
	ResendSeconds int         `toml:"resend_seconds,omitempty"` // without a receipt; the default is 60

	Digest      string `toml:"digest,omitempty"`       // the default is sha-256
	Cipher      string `toml:"cipher,omitempty"`       // the default is aes-256-cbc
	AllowLegacy bool   `toml:"allow_legacy,omitempty"` // SHA-1 signatures and 3DES
}

// Required returns the least protection that the partner's messages must have.
func (p AS2Partner) Required() Protection { return cmp.Or(p.Require, p.Protection, SignedAndEncrypted) }

// ReceiptAsked returns the kind of receipt that the partner is asked for.
func (p AS2Partner) ReceiptAsked() ReceiptKind { return cmp.Or(p.Receipt, SignedReceipt) }

func (c *checker) as2Partners(s Settings) {
	for i, p := range s.AS2Partners {
		at := Path("as2_partner").Item(i)
		c.as2Name(at.Key("as2_name"), p.AS2Name)
		c.as2Name(at.Key("own_as2_name"), p.OwnAS2Name)
		switch {
		case p.AS2Name == "":
		case p.AS2Name == p.OwnAS2Name:
			c.add(at.Key("own_as2_name"), Conflict, "must differ from as2_name")
		case slices.ContainsFunc(s.AS2Partners[:i], func(o AS2Partner) bool { return o.AS2Name == p.AS2Name && o.OwnAS2Name == p.OwnAS2Name }):
			c.add(at.Key("as2_name"), Duplicate, "another [[as2_partner]] has the same two names")
		}
		c.as2Protection(at, p)
		c.as2Receipts(at, p, s.Gateway)
	}
}

// as2Name is RFC 4130, section 6.2.
func (c *checker) as2Name(at Path, name string) {
	if c.given(at, name) && (len(name) > 128 || strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' })) {
		c.add(at, Malformed, "must be at most 128 printable ASCII characters")
	}
}

func (c *checker) as2Protection(at Path, p AS2Partner) {
	oneOf(c, at.Key("protection"), p.Protection, SignedAndEncrypted, SignedOnly, EncryptedOnly, Unprotected)
	oneOf(c, at.Key("require"), p.Require, SignedAndEncrypted, SignedOnly, EncryptedOnly, Unprotected)
	oneOf(c, at.Key("digest"), p.Digest, "sha-256", "sha-384", "sha-512", "sha1")
	oneOf(c, at.Key("cipher"), p.Cipher, "aes-256-cbc", "aes-128-cbc")
	if p.Digest == "sha1" && !p.AllowLegacy {
		c.add(at.Key("digest"), Insecure, "sha1 needs allow_legacy = true")
	}
	if p.PartnerCertFile == "" && (p.Protection.Encrypts() || p.Required().Signs() || p.ReceiptAsked() == SignedReceipt) {
		c.add(at.Key("partner_cert_file"), Missing, "is missing; encryption and the partner's signatures need it")
	}
	c.authenticated(at, p.Outsider, p.Required().Signs())
}

func (c *checker) as2Receipts(at Path, p AS2Partner, g *Gateway) {
	oneOf(c, at.Key("receipt"), p.Receipt, SignedReceipt, UnsignedReceipt, NoReceipt)
	c.within(at.Key("resend_seconds"), p.ResendSeconds, 1, 86400)
	for i, address := range p.ReceiptURLs {
		c.url(at.Key("receipt_urls").Item(i), address)
	}
	switch at = at.Key("async_receipt"); {
	case !p.AsyncReceipt:
	case p.Receipt == NoReceipt:
		c.add(at, Conflict, `does not go with receipt = "none"`)
	case g != nil && g.URL == "":
		c.add(at, Conflict, "needs the url in [gateway], to which the partner posts")
	case p.Receipt == UnsignedReceipt && !p.KnownByTransport():
		c.add(at, Insecure, "anyone could post an unsigned receipt: ask for a signed one, or set client_name or inbound_user")
	}
}
