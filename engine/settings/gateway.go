package settings

import (
	"slices"

	"leitpult/engine/ucri"
)

// Gateway is the participant that stands for partners outside UCRI2. It listens only while there is one.
type Gateway struct {
	OID ucri.OID `toml:"oid"`
	Listener
	// The certificate with which messages and receipts are signed, and to which partners encrypt. The default is a
	// self-signed one with its key in the keystore. The former one still decrypts during a roll-over.
	SigningCertFile string `toml:"signing_cert_file,omitempty"`
	SigningKeyFile  string `toml:"signing_key_file,omitempty"`
	FormerCertFile  string `toml:"former_cert_file,omitempty"`
	FormerKeyFile   string `toml:"former_key_file,omitempty"`
}

// Carriage is what of a message travels to an outside partner.
type Carriage string

// The carriages. The default is CarryData.
const (
	CarryData     Carriage = "data"
	CarryEnvelope Carriage = "envelope"
)

// Outsider is what the partners of all protocols have in common.
type Outsider struct {
	Name  string   `toml:"name"`
	Phone string   `toml:"phone,omitempty"`
	Email string   `toml:"email,omitempty"`
	URL   string   `toml:"url"`
	Apps  []string `toml:"apps,omitempty"` // absent means all

	Payload     Carriage `toml:"payload,omitempty"`
	Desk        ucri.OID `toml:"desk,omitempty"`         // gets what it sends; the default is the first
	MessageType string   `toml:"message_type,omitempty"` // of its JSON, where the protocol does not say

	// Its certificate for signatures and encryption, and during a roll-over a second one that is also believed.
	PartnerCertFile     string `toml:"partner_cert_file,omitempty"`
	NextPartnerCertFile string `toml:"next_partner_cert_file,omitempty"`

	// TLS, as for a peer.
	CAFile   string `toml:"ca_file,omitempty"`
	CertFile string `toml:"cert_file,omitempty"`
	KeyFile  string `toml:"key_file,omitempty"`
}

// OutsidePartner is one of any protocol, with its place in the file.
type OutsidePartner struct {
	OID ucri.OID
	At  Path
	Outsider
}

// OutsidePartners returns the partners of all protocols.
func (s Settings) OutsidePartners() (all []OutsidePartner) {
	return all
}

// GatewayListener returns the gateway's listener, or nil while it has no partner.
func (s Settings) GatewayListener() *Listener {
	if s.Gateway == nil || len(s.OutsidePartners()) == 0 {
		return nil
	}
	return &s.Gateway.Listener
}

func (c *checker) gateway(s Settings) {
	partners := s.OutsidePartners()
	if s.Gateway == nil {
		if len(partners) > 0 {
			c.add(partners[0].At, Conflict, "needs a [gateway] table with an oid and a listen address")
		}
		return
	}
	g := s.Gateway
	c.claim("gateway", g.OID)
	c.listener("gateway", g.Listener)
	for _, pair := range [][3]string{{"signing", g.SigningCertFile, g.SigningKeyFile}, {"former", g.FormerCertFile, g.FormerKeyFile}} {
		if (pair[1] == "") != (pair[2] == "") {
			c.add(Path("gateway").Key(pair[0]+"_cert_file"), Conflict, "goes together with %s_key_file", pair[0])
		}
	}
	for _, p := range partners {
		c.outsider(s, p)
	}
}

func (c *checker) outsider(s Settings, p OutsidePartner) {
	if c.claim(p.At, p.OID); p.OID.Valid() && !p.OID.Under(s.Gateway.OID) {
		c.add(p.At.Key("oid"), Conflict, "must lie under the gateway's, %s", s.Gateway.OID)
	}
	c.given(p.At.Key("name"), p.Name)
	c.url(p.At.Key("url"), p.URL)
	c.certificate(p.At, p.CertFile, p.KeyFile)
	if p.Payload != "" && p.Payload != CarryData && p.Payload != CarryEnvelope {
		c.add(p.At.Key("payload"), Malformed, `must be "data" or "envelope"`)
	}
	if _, err := ucri.ParseMessageType(p.MessageType); p.MessageType != "" && err != nil {
		c.add(p.At.Key("message_type"), Malformed, "%v", err)
	}
	if s.DeskFor(p.Outsider) == "" {
		c.add(p.At.Key("desk"), Conflict, "must name a participant of this UCRM, to get what the partner sends")
	}
}

// DeskFor returns the participant that gets what an outside partner sends, or "" if there is none.
func (s Settings) DeskFor(o Outsider) ucri.OID {
	if at := slices.IndexFunc(s.Participants, func(p Participant) bool {
		return (!p.Desk || s.Remote == nil) && (p.OID == o.Desk || o.Desk == "" && p.Desk)
	}); at >= 0 {
		return s.Participants[at].OID
	}
	return ""
}
