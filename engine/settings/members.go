package settings

import (
	"slices"

	"leitpult/engine/ucri"
)

// Declares reports whether oid is the node's, the gateway's, a participant's, a peer's or an outside partner's.
func (s Settings) Declares(oid ucri.OID) bool {
	return s.Node.OID == oid || s.Gateway != nil && s.Gateway.OID == oid ||
		slices.ContainsFunc(s.OutsidePartners(), func(p OutsidePartner) bool { return p.OID == oid }) ||
		slices.ContainsFunc(s.Participants, func(p Participant) bool { return p.OID == oid }) ||
		slices.ContainsFunc(s.Peers, func(p Peer) bool { return p.OID == oid })
}

// RemoveParticipant takes a participant out, also from the accounts. An account that was for it alone goes with it.
func (s *Settings) RemoveParticipant(oid ucri.OID) {
	s.Participants = slices.DeleteFunc(s.Participants, func(p Participant) bool { return p.OID == oid })
	for i, a := range s.Accounts {
		s.Accounts[i].OIDs = slices.DeleteFunc(a.OIDs, func(other ucri.OID) bool { return other == oid })
	}
	s.Accounts = slices.DeleteFunc(s.Accounts, func(a Account) bool { return len(a.OIDs) == 0 && a.Peer == "" })
}
