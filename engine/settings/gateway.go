package settings

import (
	"slices"
	"strings"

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

	// Our HTTP Basic login there. Without a file, the secret is in the keystore, as a peer's is.
	User       string `toml:"user,omitempty"`
	SecretFile string `toml:"secret_file,omitempty"`

	// How its requests are known: by the OIN, OID, common name or DNS name in its TLS client certificate, by an HTTP Basic
	// login, or by both.
	ClientName        string `toml:"client_name,omitempty"`
	ClientCAFile      string `toml:"client_ca_file,omitempty"` // the default is CAFile
	InboundUser       string `toml:"inbound_user,omitempty"`
	InboundSecretFile string `toml:"inbound_secret_file,omitempty"`
}

// KnownByTransport reports whether the partner's requests are authenticated without a signature.
func (o Outsider) KnownByTransport() bool { return o.ClientName != "" || o.InboundUser != "" }

// OutsidePartner is one of any protocol, with its place in the file.
type OutsidePartner struct {
	OID ucri.OID
	At  Path
	Outsider
}

// OutsidePartners returns the partners of all protocols.
func (s Settings) OutsidePartners() (all []OutsidePartner) {
	for i, p := range s.AS2Partners {
		all = append(all, OutsidePartner{p.OID, Path("as2_partner").Item(i), p.Outsider})
	}
	for i, p := range s.EBMSPartners {
		all = append(all, OutsidePartner{p.OID, Path("ebms_partner").Item(i), p.Outsider})
	}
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
	if (g.SigningCertFile == "") != (g.SigningKeyFile == "") {
		c.add("gateway.signing_cert_file", Conflict, "goes together with signing_key_file")
	}
	if g.FormerCertFile == "" && g.FormerKeyFile != "" {
		c.add("gateway.former_key_file", Conflict, "needs former_cert_file beside it")
	}
	for _, other := range []*Listener{s.ClientAPI, s.PeerAPI} {
		if other != nil && other.Listen == g.Listen && !strings.HasSuffix(g.Listen, ":0") {
			c.add("gateway.listen", Duplicate, "%q is already the address of an API", g.Listen)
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
	c.transport(p, s.Gateway.TLS)
	if p.NextPartnerCertFile != "" && p.PartnerCertFile == "" {
		c.add(p.At.Key("next_partner_cert_file"), Conflict, "needs partner_cert_file beside it")
	}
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

func (c *checker) transport(p OutsidePartner, mode TLSMode) {
	if p.User != "" || p.SecretFile != "" {
		c.login(p.At.Key("user"), p.User)
	}
	if p.InboundUser != "" || p.InboundSecretFile != "" {
		c.login(p.At.Key("inbound_user"), p.InboundUser)
		c.given(p.At.Key("inbound_secret_file"), p.InboundSecretFile)
	}
	switch at := p.At.Key("client_name"); {
	case p.ClientName == "" && p.ClientCAFile == "":
	case !c.given(at, p.ClientName):
	case p.ClientCAFile == "" && p.CAFile == "":
		c.add(at, Conflict, "needs client_ca_file or ca_file: the CA of that certificate")
	case mode == TLSOff:
		c.add(at, Conflict, `cannot be checked with tls = "off" in [gateway]`)
	}
}

// authenticated is for each protocol's check, which knows whether it demands a signature.
func (c *checker) authenticated(at Path, o Outsider, mustSign bool) {
	if !mustSign && !o.KnownByTransport() {
		c.add(at, Insecure, "anyone could send in this partner's name: demand a signature, or set client_name or inbound_user")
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
