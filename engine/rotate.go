package engine

import (
	"cmp"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
	"leitpult/store/keys"
)

// The journal's events about this centre's keys, each with the owner as source and the fingerprint as detail.
const (
	EventKeyAdded   store.Event = "own_key_added"
	EventKeyRotated store.Event = "own_key_rotated"
	EventKeyDeleted store.Event = "own_key_deleted"
)

// KeyUse is what one of this centre's keys is for.
type KeyUse string

// The uses.
const (
	KeyInUse  KeyUse = "in_use"
	KeySpare  KeyUse = "spare"  // generated or imported, and not used yet
	KeyFormer KeyUse = "former" // it still opens what partners encrypt to it
)

// Faults of working with keys.
var (
	ErrNoSuchKey = errors.New("there is no such key")
	ErrKeyKnown  = errors.New("this key is in the list already")
	ErrKeyInUse  = errors.New("the key is in use; put another into use first")
	ErrKeyInFile = errors.New("the key in use comes from private_key_file; replace that file, or remove the setting")
)

// OwnKey is a signing key of the UCRM or of a desk.
type OwnKey struct {
	Owner       ucri.OID
	Fingerprint string
	Public      *rsa.PublicKey
	Use         KeyUse
	Since       time.Time // zero for the first key that an owner had
	File        string    // the private_key_file, if it is not in the keystore
}

// keySlot is where an owner's key in use lies.
type keySlot struct {
	name, file string
	key        *rsa.PrivateKey
}

func (n *Node) slotOf(owner ucri.OID) (keySlot, error) {
	p := n.plan.Load()
	if owner == p.settings.Node.OID {
		return keySlot{NodeKeyName, p.settings.Node.PrivateKeyFile, p.nodeKey}, nil
	}
	i := slices.IndexFunc(p.settings.Participants, func(s settings.Participant) bool { return s.OID == owner && s.Desk })
	if i < 0 {
		return keySlot{}, fmt.Errorf("%s is neither this UCRM nor one of its desks", owner)
	}
	return keySlot{DeskKeyName(owner), p.settings.Participants[i].PrivateKeyFile, p.deskKeys[owner]}, nil
}

func shelfName(owner ucri.OID, fingerprint string) string {
	return "signing/shelf/" + string(owner) + "/" + fingerprint
}

// OwnKeys returns the keys of the UCRM or of a desk: the one in use, then the others, newest first. It reads the database.
func (n *Node) OwnKeys(owner ucri.OID) ([]OwnKey, error) {
	slot, err := n.slotOf(owner)
	if err != nil {
		return nil, err
	}
	rows, err := n.store.OwnKeys(string(owner))
	if err != nil {
		return nil, fmt.Errorf("list the keys: %w", err)
	}
	all := []OwnKey{{Owner: owner, Fingerprint: signature.Fingerprint(&slot.key.PublicKey), Public: &slot.key.PublicKey, Use: KeyInUse, File: slot.file}}
	for _, row := range rows {
		if row.Fingerprint == all[0].Fingerprint { // from before its use, or from a rotation that failed
			continue
		}
		key := OwnKey{Owner: owner, Fingerprint: row.Fingerprint, Use: KeySpare, Since: row.Since}
		if row.Former {
			key.Use = KeyFormer
			if all[0].Since.IsZero() { // the one in use took over when the last one before it was retired
				all[0].Since = row.Since
			}
		}
		if key.Public, err = signature.FromJWK(&ucri.JWK{Kty: "RSA", N: row.Modulus, E: row.Exponent}); err != nil {
			return nil, fmt.Errorf("read the key %s: %w", row.Fingerprint, err)
		}
		all = append(all, key)
	}
	return all, nil
}

// PrivateKey returns any of an owner's keys, to sign with by hand. It can block on the keyring.
func (n *Node) PrivateKey(owner ucri.OID, fingerprint string) (*rsa.PrivateKey, error) {
	key, err := n.ownKey(owner, fingerprint)
	if err != nil {
		return nil, err
	}
	if key.Use == KeyInUse {
		slot, err := n.slotOf(owner)
		return slot.key, err
	}
	der, err := n.opts.Keys.Get(shelfName(owner, fingerprint))
	if err != nil {
		return nil, fmt.Errorf("read the key from the keystore: %w", err)
	}
	return signature.ParsePrivateKey(der)
}

func (n *Node) ownKey(owner ucri.OID, fingerprint string) (OwnKey, error) {
	all, err := n.OwnKeys(owner)
	if i := slices.IndexFunc(all, func(k OwnKey) bool { return k.Fingerprint == fingerprint }); i >= 0 {
		return all[i], nil
	}
	return OwnKey{}, cmp.Or(err, ErrNoSuchKey)
}

// GenerateKey adds a new spare key, and returns its fingerprint.
func (n *Node) GenerateKey(owner ucri.OID) (string, error) {
	key, err := n.generateKey()
	if err != nil {
		return "", err
	}
	return n.AddKey(owner, key)
}

// AddKey adds a spare key, and returns its fingerprint.
func (n *Node) AddKey(owner ucri.OID, key *rsa.PrivateKey) (string, error) {
	fingerprint := signature.Fingerprint(&key.PublicKey)
	if _, err := n.ownKey(owner, fingerprint); !errors.Is(err, ErrNoSuchKey) {
		return "", cmp.Or(err, ErrKeyKnown)
	}
	return fingerprint, n.shelve(owner, key, KeySpare)
}

// shelve keeps a key apart from the one in use. The keystore comes first, so that no listed key is ever missing there.
func (n *Node) shelve(owner ucri.OID, key *rsa.PrivateKey, use KeyUse) error {
	fingerprint, jwk := signature.Fingerprint(&key.PublicKey), signature.PublicJWK(&key.PublicKey)
	if err := n.putKey(shelfName(owner, fingerprint), key); err != nil {
		return err
	}
	record := n.keyRecord(EventKeyAdded, owner, fingerprint)
	row := store.OwnKey{Fingerprint: fingerprint, Owner: string(owner), Modulus: jwk.N, Exponent: jwk.E, Former: use == KeyFormer, Since: record.At}
	defer n.changes.Notify()
	return n.store.Write(func(tx *store.Tx) error {
		if err := tx.SaveOwnKey(row); err != nil || use == KeyFormer { // its rotation has yet to happen
			return err
		}
		return tx.Journal(record)
	})
}

func (n *Node) keyRecord(event store.Event, owner ucri.OID, fingerprint string) store.Record {
	return store.Record{At: n.opts.Clock.Now(), Event: event, Source: string(owner), Actor: ConsoleActor, Detail: fingerprint}
}

func (n *Node) putKey(name string, key *rsa.PrivateKey) error {
	der, err := x509.MarshalPKCS8PrivateKey(key)
	if err == nil {
		err = n.opts.Keys.Set(name, der)
	}
	if err != nil {
		return fmt.Errorf("put the key into the keystore: %w", err)
	}
	return nil
}

// RotateKey puts a spare or former key into use or, without a fingerprint, a new one. The one before it is shelved first,
// so that a crash loses neither. Partners' desks go on verifying what is under way with the key that they pinned,
// and warn of the new one.
func (n *Node) RotateKey(owner ucri.OID, fingerprint string) error {
	n.reloading <- struct{}{}
	defer func() { <-n.reloading }()
	slot, err := n.slotOf(owner)
	if err != nil {
		return err
	}
	if slot.file != "" {
		return ErrKeyInFile
	}
	if fingerprint == "" {
		if fingerprint, err = n.GenerateKey(owner); err != nil {
			return err
		}
	}
	next, err := n.PrivateKey(owner, fingerprint)
	if err != nil || next.Equal(slot.key) {
		return err
	}
	if err := n.shelve(owner, slot.key, KeyFormer); err != nil {
		return err
	}
	if err := n.putKey(slot.name, next); err != nil {
		return err
	}
	record := n.keyRecord(EventKeyRotated, owner, fingerprint)
	if err := n.journal.Record(record); err != nil {
		if n.putKey(slot.name, slot.key) == nil {
			return err
		}
		n.recordDone(record) // there is no way back, and the next start would use the new key
	}
	n.adopt(n.plan.Load().withKey(owner, next))
	n.peers.Reintroduce()
	n.changes.Notify()
	return nil
}

// withKey returns the plan with another key for the UCRM or a desk. Nothing is read anew, so a broken file cannot get in the way.
func (p *plan) withKey(owner ucri.OID, key *rsa.PrivateKey) *plan {
	next := *p
	next.participants, next.deskKeys = slices.Clone(p.participants), maps.Clone(p.deskKeys)
	if owner == p.settings.Node.OID {
		next.nodeKey = key
	} else {
		next.deskKeys[owner] = key
	}
	if i := slices.IndexFunc(p.participants, func(e ucri.Participant) bool { return e.ID == owner }); i >= 0 {
		next.participants[i].Key = signature.PublicJWK(&key.PublicKey)
	}
	return &next
}

// DeleteKey destroys a spare or former key. What partners still encrypt to it can then not be read.
func (n *Node) DeleteKey(owner ucri.OID, fingerprint string) error {
	n.reloading <- struct{}{}
	defer func() { <-n.reloading }()
	key, err := n.ownKey(owner, fingerprint)
	if err != nil {
		return err
	}
	if key.Use == KeyInUse {
		return ErrKeyInUse
	}
	if err := n.opts.Keys.Delete(shelfName(owner, fingerprint)); err != nil {
		return fmt.Errorf("remove the key from the keystore: %w", err)
	}
	record := n.keyRecord(EventKeyDeleted, owner, fingerprint)
	defer n.changes.Notify()
	return n.store.Write(func(tx *store.Tx) error {
		return errors.Join(tx.DeleteOwnKey(string(owner), fingerprint), tx.Journal(record))
	})
}

// formerKeys returns the keys that a desk has used before.
func (n *Node) formerKeys(desk ucri.OID) (former []*rsa.PrivateKey, err error) {
	all, err := n.OwnKeys(desk)
	for _, listed := range all {
		if listed.Use != KeyFormer {
			continue
		}
		key, err := n.PrivateKey(desk, listed.Fingerprint)
		if errors.Is(err, keys.ErrNotFound) || errors.Is(err, keys.ErrDamaged) {
			continue // waiting would not bring it back
		}
		if err != nil {
			return nil, err
		}
		former = append(former, key)
	}
	return former, err
}

// KeyOwners returns who has signing keys here: the desks, and then the UCRM.
func (n *Node) KeyOwners() (owners []ucri.OID) {
	for _, d := range n.desks {
		owners = append(owners, d.OID())
	}
	return append(owners, n.Settings().Node.OID)
}

// ImportKey adds the key in a JWK, PEM, DER or PKCS#12 file as a spare, and returns its fingerprint. Only PKCS#12 takes
// a password, and fails with pki.ErrPassword.
func (n *Node) ImportKey(owner ucri.OID, file []byte, password string) (string, error) {
	file, err := pki.UnwrapKey(file, password)
	if err != nil {
		return "", err
	}
	key, err := signature.ParsePrivateKey(file)
	if err != nil {
		return "", err
	}
	return n.AddKey(owner, key)
}

// SetEncryption switches end-to-end encryption of the desks' messages to a partner on or off.
func (n *Node) SetEncryption(partner ucri.OID, on bool) error {
	if on && n.pins.Pinned(partner).Key == nil {
		return desk.ErrNoKeyToEncrypt
	}
	return n.Edit(func(s *settings.Settings) error {
		s.Encryption.Recipients = slices.DeleteFunc(s.Encryption.Recipients, func(oid ucri.OID) bool { return oid == partner })
		if on {
			s.Encryption.Recipients = append(s.Encryption.Recipients, partner)
		}
		return nil
	})
}
