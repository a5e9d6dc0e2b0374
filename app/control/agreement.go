package control

import (
	"context"
	"time"

	"leitpult/engine"
	"leitpult/engine/gateway/ebms/cpa"
	"leitpult/engine/ucri"
)

// Agreement is a CPA file to be imported.
type Agreement struct {
	File []byte
	Own  string   // the name or PartyId of our side
	OID  ucri.OID // for the partner; it may be empty
}

// Proposal reads the file.
func (a Agreement) Proposal() (cpa.Proposal, error) {
	agreement, err := cpa.Read(a.File)
	if err != nil {
		return cpa.Proposal{}, err
	}
	own, err := agreement.Find(a.Own)
	if err != nil {
		return cpa.Proposal{}, err
	}
	return agreement.For(own, time.Now())
}

// ImportAgreement adds or renews an ebMS partner, and returns its OID.
func ImportAgreement() Job[Agreement, ucri.OID] {
	return Job[Agreement, ucri.OID]{"import-agreement", func(_ context.Context, node *engine.Node, a Agreement) (ucri.OID, error) {
		proposal, err := a.Proposal()
		if err != nil {
			return "", err
		}
		return node.ImportAgreement(proposal, a.OID)
	}}
}
