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
