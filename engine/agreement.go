package engine

import (
	"os"
	"path/filepath"

	"leitpult/engine/gateway/ebms/cpa"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/atomicfile"
)

// ImportAgreement saves an ebMS partner and its certificates, and returns its OID. See cpa.Proposal.Into.
func (n *Node) ImportAgreement(p cpa.Proposal, oid ucri.OID) (ucri.OID, error) {
	err := n.Edit(func(s *settings.Settings) (err error) {
		if oid, err = p.Into(s, oid); err != nil {
			return err
		}
		if err := s.Check(); err != nil { // before any file is written
			return err
		}
		return n.SaveCertificatesOf(p)
	})
	return oid, err
}

// SaveCertificatesOf writes the files that a proposal's partner names.
func (n *Node) SaveCertificatesOf(p cpa.Proposal) error {
	for _, c := range p.Certificates {
		path := n.Path(c.File)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := atomicfile.Write(path, pki.EncodeCertificates(c.Chain...)); err != nil {
			return err
		}
	}
	return nil
}
