package settings

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"

	"leitpult/engine/ucri"
)

// The limits of an ebMS partner's retries.
const (
	MaxRetries      = 1000
	MaxRetrySeconds = 86400
)

// Direction is the way in which an ebMS action is used, as we see it.
type Direction string

// The directions. The default is both.
const (
	Sending   Direction = "send"
	Receiving Direction = "receive"
)

// Includes reports whether an action of this direction may be used in another.
func (d Direction) Includes(use Direction) bool { return d == "" || d == use }

// EBMSAction is a Service and Action that is agreed with a partner, and the UCRI messages that travel under it.
type EBMSAction struct {
	Service     string    `toml:"service"`
	ServiceType string    `toml:"service_type,omitempty"`
	Action      string    `toml:"action"`
	Direction   Direction `toml:"direction,omitempty"`
	Role        string    `toml:"role,omitempty"` // the partner's
	OwnRole     string    `toml:"own_role,omitempty"`
	// Without a type, we send under it what no other action names, and judge what comes by its content.
	MessageType string `toml:"message_type,omitempty"`
}

// EBMSPartner is a system that is reached over ebMS 2.0 (ISO/TS 15000-2). The defaults are signed and exactly once.
type EBMSPartner struct {
	OID ucri.OID `toml:"oid"`
	Outsider
	CPAID        string    `toml:"cpa_id"`
	PartyID      string    `toml:"party_id"`
	PartyType    string    `toml:"party_type,omitempty"`
	OwnPartyID   string    `toml:"own_party_id"`
	OwnPartyType string    `toml:"own_party_type,omitempty"`
	ValidFrom    time.Time `toml:"valid_from,omitempty"`
	ValidUntil   time.Time `toml:"valid_until,omitempty"`

	Unsigned    bool `toml:"unsigned,omitempty"`     // neither side signs its messages
	AllowLegacy bool `toml:"allow_legacy,omitempty"` // SHA-1 signatures

	Receipt         ReceiptKind `toml:"receipt,omitempty"`          // the acknowledgment that we ask for
	AllowDuplicates bool        `toml:"allow_duplicates,omitempty"` // we do not ask for duplicate elimination
	SyncReply       bool        `toml:"sync_reply,omitempty"`       // signals come in the HTTP answer
	NextMSH         bool        `toml:"next_msh,omitempty"`         // acknowledgments are asked of the next MSH
	Ordered         bool        `toml:"ordered,omitempty"`
	Retries         *int        `toml:"retries,omitempty"`       // the default is until the message's timeout
	RetrySeconds    int         `toml:"retry_seconds,omitempty"` // the default is 60

	LargeFiles bool         `toml:"large_files,omitempty"` // attachments travel as large-file metadata
	Actions    []EBMSAction `toml:"action,omitempty"`
}

// ReceiptAsked returns the kind of acknowledgment that the partner is asked for.
func (p EBMSPartner) ReceiptAsked() ReceiptKind {
	if p.Unsigned {
		return cmp.Or(p.Receipt, UnsignedReceipt)
	}
	return cmp.Or(p.Receipt, SignedReceipt)
}

func (c *checker) ebmsPartners(s Settings) {
	for i, p := range s.EBMSPartners {
		at := Path("ebms_partner").Item(i)
		if c.given(at.Key("cpa_id"), p.CPAID) && slices.ContainsFunc(s.EBMSPartners[:i], func(o EBMSPartner) bool { return o.CPAID == p.CPAID }) {
			c.add(at.Key("cpa_id"), Duplicate, "another [[ebms_partner]] has the same agreement")
		}
		c.typedName(at, "party_id", p.PartyID, "party_type", p.PartyType)
		c.typedName(at, "own_party_id", p.OwnPartyID, "own_party_type", p.OwnPartyType)
		if p.PartyID != "" && p.PartyID == p.OwnPartyID && p.PartyType == p.OwnPartyType {
			c.add(at.Key("own_party_id"), Conflict, "must differ from party_id")
		}
		if !p.ValidUntil.IsZero() && !p.ValidUntil.After(p.ValidFrom) {
			c.add(at.Key("valid_until"), Conflict, "must be after valid_from")
		}
		if p.PartnerCertFile == "" && (!p.Unsigned || p.ReceiptAsked() == SignedReceipt) {
			c.add(at.Key("partner_cert_file"), Missing, "is missing; the partner's signatures need it")
		}
		c.authenticated(at, p.Outsider, !p.Unsigned)
		c.ebmsReliability(at, p)
		c.ebmsActions(at.Key("action"), p.Actions)
	}
}

// typedName is the standard's rule for PartyId and Service.
func (c *checker) typedName(at Path, key, value, typeKey, typeValue string) {
	if !c.given(at.Key(key), value) || typeValue != "" {
		return
	}
	if u, err := url.Parse(value); err != nil || !u.IsAbs() || strings.ContainsAny(value, " \t") {
		c.add(at.Key(key), Malformed, "must be a URI, or have %s beside it", typeKey)
	}
}

func (c *checker) ebmsReliability(at Path, p EBMSPartner) {
	oneOf(c, at.Key("receipt"), p.Receipt, SignedReceipt, UnsignedReceipt, NoReceipt)
	c.within(at.Key("retry_seconds"), p.RetrySeconds, 1, MaxRetrySeconds)
	if p.Retries != nil {
		c.within(at.Key("retries"), *p.Retries, 0, MaxRetries)
	}
	if p.Ordered && (p.AllowDuplicates || p.Receipt == NoReceipt) {
		c.add(at.Key("ordered"), Conflict, "needs acknowledgments and duplicate elimination")
	}
	if p.SyncReply && (p.Ordered || p.NextMSH) {
		c.add(at.Key("sync_reply"), Conflict, "does not go with ordered or next_msh")
	}
	if p.NextMSH && p.Receipt == NoReceipt {
		c.add(at.Key("next_msh"), Conflict, `does not go with receipt = "none"`)
	}
}

func (c *checker) ebmsActions(list Path, actions []EBMSAction) {
	if len(actions) == 0 {
		c.add(list, Missing, "is missing; name at least one service and action")
	}
	for i, a := range actions {
		at := list.Item(i)
		c.typedName(at, "service", a.Service, "service_type", a.ServiceType)
		c.given(at.Key("action"), a.Action)
		oneOf(c, at.Key("direction"), a.Direction, Sending, Receiving)
		if _, err := ucri.ParseMessageType(a.MessageType); a.MessageType != "" && err != nil {
			c.add(at.Key("message_type"), Malformed, "%v", err)
		}
	}
}
