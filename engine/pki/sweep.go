package pki

import (
	"crypto"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"leitpult/store/keys"
)

// RequestLife is how long a CA has to answer a request: its key is kept at least that long.
const RequestLife = 90 * 24 * time.Hour

// ledgerEntry says since when each TLS key is in the keystore, which cannot list its entries.
const ledgerEntry = "tls/ledger"

// Sweep notes that a TLS key was stored or put to use now, and destroys those noted more than RequestLife ago that belong
// to none of the certificates in use. Calls for one store must not overlap.
func Sweep(store keys.Store, fresh crypto.PublicKey, inUse []*x509.Certificate, now time.Time) error {
	ledger := map[string]time.Time{}
	raw, err := store.Get(ledgerEntry)
	if err == nil {
		err = json.Unmarshal(raw, &ledger)
	}
	if err != nil && !errors.Is(err, keys.ErrNotFound) {
		return fmt.Errorf("read the list of TLS keys: %w", err)
	}
	needed := map[string]bool{}
	for _, c := range inUse {
		if entry, err := keyEntry(c.PublicKey); err == nil { // a key without a name was never stored
			needed[entry] = true
		}
	}
	entry, err := keyEntry(fresh)
	if err != nil {
		return err
	}
	ledger[entry] = now
	for entry, since := range ledger {
		if !needed[entry] && now.Sub(since) > RequestLife {
			if err := store.Delete(entry); err != nil {
				return fmt.Errorf("remove an old TLS key: %w", err)
			}
			delete(ledger, entry)
		}
	}
	if raw, err = json.Marshal(ledger); err != nil {
		return err
	}
	return store.Set(ledgerEntry, raw)
}
