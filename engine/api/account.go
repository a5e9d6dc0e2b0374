package api

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"slices"

	"leitpult/engine/pki"
	"leitpult/engine/ucri"
)

// Role says at which API an account works.
type Role string

// The roles.
const (
	RoleParticipant Role = "participant"
	RoleUCRM        Role = "ucrm"
)

// Account may log in. A participant's has OIDs, a peer's has Peer.
type Account struct {
	Name   string
	Secret Secret
	OIDs   []ucri.OID
	Peer   ucri.OID
	// Issuers are the CAs that may vouch for this account under mutual TLS. The listener trusts those of all accounts,
	// and without this one partner's CA could issue a certificate for another.
	Issuers *x509.CertPool
}

func (a *Account) role() Role {
	if a.Peer != "" {
		return RoleUCRM
	}
	return RoleParticipant
}

func (a *Account) sameRights(b *Account) bool {
	return bytes.Equal(a.Secret.sum, b.Secret.sum) && a.Peer == b.Peer && slices.Equal(a.OIDs, b.OIDs)
}

// checkCertificate binds a client certificate, if the listener asked for one, to the account.
func (a *Account) checkCertificate(connection *tls.ConnectionState) error {
	if connection == nil || len(connection.PeerCertificates) == 0 {
		return nil
	}
	named := pki.OIDs(connection.PeerCertificates[0])
	if !slices.ContainsFunc(named, func(oid ucri.OID) bool { return oid == a.Peer || slices.Contains(a.OIDs, oid) }) {
		return ucri.Errorf(ucri.Unauthorized, "the client certificate names %v, which is no OID of this account", named)
	}
	if slices.ContainsFunc(connection.VerifiedChains, func(chain []*x509.Certificate) bool { return pki.RootedIn(chain, a.Issuers) }) {
		return nil
	}
	return ucri.Errorf(ucri.Unauthorized, "the client certificate is from a CA that is not trusted for this account")
}
