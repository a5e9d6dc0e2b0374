package registry

import (
	"cmp"
	"crypto/rsa"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// RetiredFor is how long a replaced key still verifies. A message can wait that long: for its whole timeout in the
// sender's outbox, and again in each of two UCRMs.
const RetiredFor = 3 * ucri.MaxTimeout

// Standing is how far a key is trusted.
type Standing string

// The standings. A participant has at most one Pinned and one Offered key.
const (
	Pinned  Standing = "pinned"
	Offered Standing = "offered" // the registry lists it in place of the pinned one, and nobody has accepted that
	Retired Standing = "retired" // it was pinned until Since
	Dropped Standing = "dropped" // kept only because old messages name it
)

// ErrNotOffered says that the key to be accepted is not, or no longer, the one that the registry lists.
var ErrNotOffered = errors.New("the partner's key has changed again; compare the new fingerprint")

// Pin is a key that a participant was seen to have. One without a Key stands for having none.
type Pin struct {
	OID         ucri.OID
	Fingerprint string
	Key         *rsa.PublicKey
	Standing    Standing
	Since       time.Time

	jwk ucri.JWK
}

// KeyChange is a warning: the registry lists another key than the pinned one.
type KeyChange struct{ Pinned, Offered Pin }

// Pins remembers each participant's key from when it was first seen. It is safe for concurrent use.
type Pins struct {
	store   *store.Store
	clock   clock.Clock
	changes *notify.Hub

	writing chan struct{} // held from deciding on a change until it is on disk and here
	mu      sync.RWMutex
	byOID   map[ucri.OID]history
}

// history is one participant's pins. It is replaced, never changed.
type history []Pin

// NewPins loads the stored pins.
func NewPins(db *store.Store, c clock.Clock, changes *notify.Hub) (*Pins, error) {
	rows, err := db.Pins()
	if err != nil {
		return nil, fmt.Errorf("read the pinned keys: %w", err)
	}
	p := &Pins{store: db, clock: c, changes: changes, writing: make(chan struct{}, 1), byOID: map[ucri.OID]history{}}
	for _, row := range rows {
		pin := pinOf(ucri.OID(row.OID), &ucri.JWK{Kty: "RSA", N: row.Modulus, E: row.Exponent})
		pin.Standing, pin.Since = Standing(row.Standing), row.Since
		p.byOID[pin.OID] = append(p.byOID[pin.OID], pin)
	}
	return p, nil
}

// pinOf takes a key that cannot be used, such as a weak one, for none.
func pinOf(oid ucri.OID, jwk *ucri.JWK) Pin {
	key, err := signature.FromJWK(jwk)
	if err != nil {
		return Pin{OID: oid}
	}
	return Pin{OID: oid, Fingerprint: signature.Fingerprint(key), Key: key, jwk: *jwk}
}

func (h history) find(standing Standing) (Pin, bool) {
	if i := slices.IndexFunc(h, func(p Pin) bool { return p.Standing == standing }); i >= 0 {
		return h[i], true
	}
	return Pin{}, false
}

// move gives all pins of one standing another.
func (h history) move(from, to Standing, now time.Time) history {
	h = slices.Clone(h)
	for i := range h {
		if h[i].Standing == from {
			h[i].Standing, h[i].Since = to, now
		}
	}
	return h
}

// with gives a key a standing, and takes that from any other.
func (h history) with(pin Pin, standing Standing, now time.Time) history {
	if h = h.move(Offered, Dropped, now); standing == Pinned {
		h = h.move(Pinned, Retired, now)
	}
	pin.Standing, pin.Since = standing, now
	return append(slices.DeleteFunc(h, func(p Pin) bool { return p.Fingerprint == pin.Fingerprint }), pin)
}

// Of returns all keys that a participant was seen to have.
func (p *Pins) Of(oid ucri.OID) []Pin { return slices.Clone(p.history(oid)) }

// Owners returns all who were seen to have a key, in order.
func (p *Pins) Owners() []ucri.OID {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return slices.Sorted(maps.Keys(p.byOID))
}

func (p *Pins) history(oid ucri.OID) history {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.byOID[oid]
}

// Pinned returns a participant's pinned key. Its Key is nil if there is none.
func (p *Pins) Pinned(oid ucri.OID) Pin {
	pin, _ := p.history(oid).find(Pinned)
	return pin
}

// Verifiers returns the keys that a participant's message may be signed with now: the pinned one first, then those retired
// a short while ago, and last one that is only offered.
func (p *Pins) Verifiers(oid ucri.OID) []Pin {
	var keys []Pin
	all, now := p.history(oid), p.clock.Now()
	for _, standing := range []Standing{Pinned, Retired, Offered} {
		for _, pin := range all {
			if pin.Key != nil && pin.Standing == standing && (standing != Retired || now.Sub(pin.Since) < RetiredFor) {
				keys = append(keys, pin)
			}
		}
	}
	return keys
}

// Changes returns the warnings, oldest first.
func (p *Pins) Changes() []KeyChange {
	p.mu.RLock()
	defer p.mu.RUnlock()
	var changes []KeyChange
	for _, h := range p.byOID {
		if offered, changed := h.find(Offered); changed {
			pinned, _ := h.find(Pinned)
			changes = append(changes, KeyChange{Pinned: pinned, Offered: offered})
		}
	}
	slices.SortFunc(changes, func(a, b KeyChange) int {
		return cmp.Or(a.Offered.Since.Compare(b.Offered.Since), cmp.Compare(a.Offered.OID, b.Offered.OID))
	})
	return changes
}

// revision is one participant's new history, with the journal's word for it.
type revision struct {
	oid         ucri.OID
	history     history
	event       store.Event
	fingerprint string
}

// Observe pins the keys that are new in a registry, and notes those that have changed. The keys of participants for which
// vouched holds come from this centre's own settings, and need nobody's acceptance.
func (p *Pins) Observe(listed []ucri.Participant, vouched func(ucri.OID) bool) error {
	return p.revise(func(now time.Time) (all []revision, _ error) {
		for _, entry := range listed {
			if r, changed := observe(p.history(entry.ID), entry, vouched(entry.ID), now); changed {
				all = append(all, r)
			}
		}
		return all, nil
	})
}

func observe(h history, entry ucri.Participant, vouched bool, now time.Time) (revision, bool) {
	pinned, _ := h.find(Pinned)
	offered, hasOffer := h.find(Offered)
	if entry.Key != nil && *entry.Key == pinned.jwk && !hasOffer { // the usual case, without reading the key
		return revision{}, false
	}
	listed := pinOf(entry.ID, entry.Key)
	r := revision{oid: entry.ID, fingerprint: listed.Fingerprint}
	switch {
	case listed.Fingerprint == pinned.Fingerprint:
		r.history, r.event = h.move(Offered, Dropped, now), store.EventKeyRestored
		return r, hasOffer
	case pinned.Key == nil || vouched:
		r.history, r.event = h.with(listed, Pinned, now), store.EventKeyPinned
		return r, true
	default:
		r.history, r.event = h.with(listed, Offered, now), store.EventKeyChanged
		return r, !hasOffer || offered.Fingerprint != listed.Fingerprint
	}
}

// Accept pins the offered key, if it is the one with the fingerprint that a person has compared.
func (p *Pins) Accept(oid ucri.OID, fingerprint string) error {
	return p.revise(func(now time.Time) ([]revision, error) {
		h := p.history(oid)
		offered, hasOffer := h.find(Offered)
		if !hasOffer || offered.Fingerprint != fingerprint {
			return nil, ErrNotOffered
		}
		return []revision{{oid, h.with(offered, Pinned, now), store.EventKeyAccepted, fingerprint}}, nil
	})
}

// Trust pins a key that a person has checked in another way, as on a partner card.
func (p *Pins) Trust(oid ucri.OID, key *rsa.PublicKey) error {
	pin := pinOf(oid, signature.PublicJWK(key))
	return p.revise(func(now time.Time) ([]revision, error) {
		return []revision{{oid, p.history(oid).with(pin, Pinned, now), store.EventKeyAccepted, pin.Fingerprint}}, nil
	})
}

// DropRetired ends the trust in a participant's former keys at once, as when one was stolen.
func (p *Pins) DropRetired(oid ucri.OID) error {
	return p.revise(func(now time.Time) ([]revision, error) {
		return []revision{{oid: oid, history: p.history(oid).move(Retired, Dropped, now), event: store.EventKeysDropped}}, nil
	})
}

func (p *Pins) revise(decide func(now time.Time) ([]revision, error)) error {
	p.writing <- struct{}{}
	defer func() { <-p.writing }()
	now := p.clock.Now()
	revisions, err := decide(now)
	if err != nil || len(revisions) == 0 {
		return err
	}
	err = p.store.Write(func(tx *store.Tx) error {
		for _, r := range revisions {
			if err := r.save(tx, now); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("store the pinned keys: %w", err)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, r := range revisions {
		p.byOID[r.oid] = r.history
	}
	p.changes.Notify()
	return nil
}

func (r revision) save(tx *store.Tx, now time.Time) error {
	for _, pin := range r.history {
		err := tx.SavePin(store.Pin{
			OID: string(r.oid), Fingerprint: pin.Fingerprint, Modulus: pin.jwk.N, Exponent: pin.jwk.E, Standing: string(pin.Standing), Since: pin.Since,
		})
		if err != nil {
			return err
		}
	}
	return tx.Journal(store.Record{At: now, Event: r.event, Source: string(r.oid), Detail: r.fingerprint})
}
