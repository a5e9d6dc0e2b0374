package desk

import (
	"crypto/rsa"
	"errors"
	"fmt"

	"leitpult/engine/encryption"
	"leitpult/engine/ucri"
)

// ErrNoKeyToEncrypt says that a message was not sent, since it must be encrypted and its recipient has no pinned key.
var ErrNoKeyToEncrypt = errors.New("messages to this recipient must be encrypted, and it has no pinned key")

// Encrypts reports whether messages to a partner are encrypted end to end.
func (d *Desk) Encrypts(partner ucri.OID) bool {
	return d.cfg.Encrypts != nil && d.cfg.Encrypts(partner)
}

// seal returns the payload in which checked data travels to a partner. It never falls back to plain text.
func (d *Desk) seal(to ucri.OID, t ucri.MessageType, data string) (ucri.Payload, error) {
	if !d.Encrypts(to) {
		return ucri.Payload{Type: t, ContentType: ucri.ContentJSON, Data: data}, nil
	}
	key := d.cfg.Pins.Pinned(to).Key
	if key == nil {
		return ucri.Payload{}, ErrNoKeyToEncrypt
	}
	sealed, err := encryption.Encrypt(data, key)
	return ucri.Payload{Type: t, ContentType: ucri.ContentJOSE, Data: sealed}, err
}

// unseal returns an encrypted envelope as it reads in clear. No UCRM could check its data, so that is done here; a fault
// comes back as a verdict. The error is for what may pass, such as a locked keyring.
func (d *Desk) unseal(e *ucri.Envelope) (opened *ucri.Envelope, fault Verdict, err error) {
	data, err := encryption.Decrypt(e.Payload.Data, d.cfg.Key())
	if errors.Is(err, encryption.ErrNotForUs) && d.cfg.FormerKeys != nil {
		var former []*rsa.PrivateKey
		if former, err = d.cfg.FormerKeys(); err != nil {
			return nil, "", fmt.Errorf("get the desk's former keys: %w", err)
		}
		data, err = encryption.Decrypt(e.Payload.Data, former...)
	}
	if err != nil {
		return e, Undecryptable, nil
	}
	opened = new(*e)
	opened.Payload.ContentType, opened.Payload.Data = ucri.ContentJSON, data
	if schema, err := d.cfg.Apps().Lookup(e.Payload.Type); err != nil || schema.Validate([]byte(data)) != nil {
		return opened, InvalidContent, nil
	}
	return opened, "", nil
}
