package store

// PeerParticipant is a registry entry as a peer last listed it.
type PeerParticipant struct {
	OID, Peer string
	Entry     []byte
}

// PeerParticipants returns the stored entries of all peers.
func (r Reader) PeerParticipants() ([]PeerParticipant, error) {
	fields := func(p *PeerParticipant) []any { return []any{&p.OID, &p.Peer, &p.Entry} }
	return all(r, fields, `SELECT oid, peer, entry FROM peer_participant`)
}

// ReplacePeerParticipants makes entries the only ones stored for a peer.
func (tx *Tx) ReplacePeerParticipants(peer string, entries []PeerParticipant) error {
	if err := tx.exec(`DELETE FROM peer_participant WHERE peer = ?`, peer); err != nil {
		return err
	}
	for _, p := range entries {
		if err := tx.exec(`INSERT OR REPLACE INTO peer_participant VALUES (?, ?, ?)`, p.OID, peer, p.Entry); err != nil {
			return err
		}
	}
	return nil
}

// LearntForm is the signature form that a partner was found to use.
type LearntForm struct{ OID, Form string }

// LearntForms returns all that were saved.
func (r Reader) LearntForms() ([]LearntForm, error) {
	return all(r, func(f *LearntForm) []any { return []any{&f.OID, &f.Form} }, `SELECT oid, form FROM signature_form`)
}

// SaveLearntForm remembers a partner's form.
func (tx *Tx) SaveLearntForm(f LearntForm) error {
	return tx.exec(`INSERT OR REPLACE INTO signature_form VALUES (?, ?)`, f.OID, f.Form)
}
