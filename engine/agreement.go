package engine

import (
	"leitpult/engine/gateway/ebms/cpa"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// ImportAgreement saves an ebMS partner and its certificates, and returns its OID. See cpa.Proposal.Into.
func (n *Node) ImportAgreement(p cpa.Proposal, oid ucri.OID) (ucri.OID, error) {
	err := n.Edit(func(s *settings.Settings) (err error) {
		if oid, err = p.Into(s, oid, n.Path); err != nil {
			return err
		}
		if err := s.Check(); err != nil { // before any file is written
			return err
		}
		for _, c := range p.Certificates {
			if _, err := n.KeepCertificates(c.Chain); err != nil {
				return err
			}
		}
		return nil
	})
	return oid, err
}
