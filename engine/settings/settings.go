// Package settings describes a node as leitpult.toml does, and checks that description. It reads no files: app/config
// parses the TOML, and the engine loads the keys, certificates and secrets that the settings name.
package settings

import "leitpult/engine/ucri"

// Settings is the content of leitpult.toml. Relative paths start at the home.
type Settings struct {
	Node         Node          `toml:"node"`
	Console      Console       `toml:"console,omitempty"`
	ClientAPI    *Listener     `toml:"client_api,omitempty"` // absent means no listener
	PeerAPI      *Listener     `toml:"p2p_api,omitempty"`
	Remote       *Remote       `toml:"remote_ucrm,omitempty"`
	Participants []Participant `toml:"participant,omitempty"`
	Accounts     []Account     `toml:"account,omitempty"`
	Peers        []Peer        `toml:"peer,omitempty"`
	Encryption   Encryption    `toml:"encryption,omitempty"`
	LargeFiles   LargeFiles    `toml:"files,omitempty"`
	FilePartners []FilePartner `toml:"file_partner,omitempty"`
	Gateway      *Gateway      `toml:"gateway,omitempty"`
	AS2Partners  []AS2Partner  `toml:"as2_partner,omitempty"`
	EBMSPartners []EBMSPartner `toml:"ebms_partner,omitempty"`
	Backup       Backup        `toml:"backup,omitempty"`
	Retention    Retention     `toml:"retention,omitempty"`
	Metrics      Metrics       `toml:"metrics,omitempty"`
}

// Contact is how a registry entry names its owner.
type Contact struct {
	SystemName        string `toml:"system_name,omitempty"`
	OperatorName      string `toml:"operator_name,omitempty"`
	OperatorShortName string `toml:"operator_short_name,omitempty"`
	SupportPhone      string `toml:"support_phone,omitempty"`
	SupportEmail      string `toml:"support_email,omitempty"`
}

// Keystore says where private keys and secrets are kept.
type Keystore string

// The keystores. The default is Keyring.
const (
	Keyring Keystore = "keyring"
	File    Keystore = "file"
)

// Node is the UCRM itself.
type Node struct {
	OID ucri.OID `toml:"oid"`
	Contact
	Keystore       Keystore `toml:"keystore,omitempty"`
	PrivateKeyFile string   `toml:"private_key_file,omitempty"`
}

// TLSMode is how a listener protects its connections.
type TLSMode string

// The modes. The default is TLS for the Client API and MutualTLS for the P2P API.
const (
	TLS       TLSMode = "tls"
	MutualTLS TLSMode = "mtls"
	TLSOff    TLSMode = "off"
)

// Listener is where one of the two APIs is served.
type Listener struct {
	Listen   string   `toml:"listen"`
	TLS      TLSMode  `toml:"tls,omitempty"`
	Hosts    []string `toml:"hosts,omitempty"` // further names for the certificate from the node's own CA
	URL      string   `toml:"url,omitempty"`   // as others reach it, for the partner card
	CertFile string   `toml:"cert_file,omitempty"`
	KeyFile  string   `toml:"key_file,omitempty"`
	CAFile   string   `toml:"ca_file,omitempty"`
}

// Participant is a dispatch system at this UCRM. It has exactly one of PublicKeyFile, Unsigned and Desk.
type Participant struct {
	OID ucri.OID `toml:"oid"`
	Contact
	Apps                []string `toml:"apps,omitempty"` // absent means all
	UnsupportedMessages []string `toml:"unsupported_messages,omitempty"`
	PublicKeyFile       string   `toml:"public_key_file,omitempty"`
	Unsigned            bool     `toml:"unsigned,omitempty"`
	Desk                bool     `toml:"desk,omitempty"`
	PrivateKeyFile      string   `toml:"private_key_file,omitempty"` // a desk's key, if not in the keystore
	SignatureForm       string   `toml:"signature_form,omitempty"`   // the form in which we sign for it
}

// Account may log in here: a participant's has OIDs, a peer's has Peer.
type Account struct {
	Name       string     `toml:"name"`
	SecretFile string     `toml:"secret_file,omitempty"`
	SecretHash string     `toml:"secret_hash,omitempty"`
	OIDs       []ucri.OID `toml:"oids,omitempty"`
	Peer       ucri.OID   `toml:"peer,omitempty"`
}

// Remote is how to reach and log in at another UCRM.
type Remote struct {
	URL           string `toml:"url"`
	User          string `toml:"user"`
	SecretFile    string `toml:"secret_file,omitempty"` // else the secret is in the keystore
	CAFile        string `toml:"ca_file,omitempty"`
	CertFile      string `toml:"cert_file,omitempty"`
	KeyFile       string `toml:"key_file,omitempty"`
	SignatureForm string `toml:"signature_form,omitempty"`
}

// AutoForm has the form learnt, as an absent signature_form does.
const AutoForm = "auto"

// Peer is another UCRM that this one exchanges messages with.
type Peer struct {
	OID ucri.OID `toml:"oid"`
	// Name and Phone are shown until its registry has answered.
	Name  string `toml:"name,omitempty"`
	Phone string `toml:"phone,omitempty"`
	Remote
}

// Encryption is Leitpult's own extension: end-to-end encryption of what the desks send.
type Encryption struct {
	Recipients []ucri.OID `toml:"recipients,omitempty"`
}
