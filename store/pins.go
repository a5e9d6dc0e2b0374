package store

import "time"

// Pin is a key that a participant was seen to have, and how far it is trusted.
type Pin struct {
	OID, Fingerprint  string
	Modulus, Exponent string // as in a JWK
	Standing          string
	Since             time.Time
}

// Pins returns all of them.
func (r Reader) Pins() ([]Pin, error) {
	return all(r, func(p *Pin) []any {
		return []any{&p.OID, &p.Fingerprint, &p.Modulus, &p.Exponent, &p.Standing, timeColumn{&p.Since}}
	}, `SELECT oid, fingerprint, modulus, exponent, standing, since FROM pin ORDER BY rowid`)
}

// SavePin stores a new key, or a known one's standing.
func (tx *Tx) SavePin(p Pin) error {
	return tx.exec(`INSERT INTO pin VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET standing = excluded.standing, since = excluded.since`,
		p.OID, p.Fingerprint, p.Modulus, p.Exponent, p.Standing, millis(p.Since))
}

// OwnKey is the public half of one of this centre's keys that is not in use: a spare one, or a former one.
type OwnKey struct {
	Fingerprint, Owner string
	Modulus, Exponent  string
	Former             bool
	Since              time.Time
}

// OwnKeys returns an owner's keys, newest first.
func (r Reader) OwnKeys(owner string) ([]OwnKey, error) {
	return all(r, func(k *OwnKey) []any {
		return []any{&k.Fingerprint, &k.Owner, &k.Modulus, &k.Exponent, &k.Former, timeColumn{&k.Since}}
	}, `SELECT fingerprint, owner, modulus, exponent, former, since FROM own_key WHERE owner = ? ORDER BY since DESC`, owner)
}

// SaveOwnKey stores k in place of any with its owner and fingerprint.
func (tx *Tx) SaveOwnKey(k OwnKey) error {
	return tx.exec(`INSERT OR REPLACE INTO own_key VALUES (?, ?, ?, ?, ?, ?)`, k.Fingerprint, k.Owner, k.Modulus, k.Exponent, k.Former, millis(k.Since))
}

// DeleteOwnKey forgets a key.
func (tx *Tx) DeleteOwnKey(owner, fingerprint string) error {
	return tx.exec(`DELETE FROM own_key WHERE owner = ? AND fingerprint = ?`, owner, fingerprint)
}
