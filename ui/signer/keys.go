package signer

import (
	"crypto/rsa"
	"errors"
	"slices"

	"leitpult/engine"
	"leitpult/engine/registry"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// keySource is a key with where it came from, in words. The zero value stands for the keys known of the sender.
type keySource struct {
	origin   string
	key      *rsa.PublicKey
	doubtful bool // a desk would not take its word today
	fromFile bool
}

// sendersKey returns the known key that made the signature or, if none did, the one that should have.
func (s *signer) sendersKey(e *ucri.Envelope) keySource {
	known := s.knownKeys(e.Source)
	for _, source := range known {
		if _, err := signature.Verify(e, source.key); !errors.Is(err, signature.ErrOtherKey) {
			return source
		}
	}
	if len(known) == 0 {
		return keySource{}
	}
	return known[0]
}

// knownKeys returns the keys that a desk would try, in its order, and then all others that the sender was seen to have.
func (s *signer) knownKeys(sender ucri.OID) (known []keySource) {
	for _, pin := range s.Node.Pins().Verifiers(sender) {
		origin := s.T("signer.origin."+string(pin.Standing), words.With{"Time": s.Time(pin.Since)})
		known = append(known, keySource{origin: origin, key: pin.Key, doubtful: pin.Standing == registry.Offered})
	}
	for _, pin := range s.Node.Pins().Of(sender) {
		if pin.Key != nil {
			known = append(known, keySource{origin: s.T("signer.origin.dropped"), key: pin.Key, doubtful: true})
		}
	}
	own, _ := s.Node.OwnKeys(sender) // fails for anybody else
	for _, key := range own {
		origin := s.T("signer.origin.own", words.With{"Use": s.T("keys.use." + string(key.Use))})
		known = append(known, keySource{origin: origin, key: key.Public, doubtful: key.Use != engine.KeyInUse})
	}
	return known
}

// storedKey returns the key that a stored message was judged by, if there was one.
func (s *signer) storedKey(sender ucri.OID, fingerprint string) keySource {
	pins := s.Node.Pins().Of(sender)
	if i := slices.IndexFunc(pins, func(p registry.Pin) bool { return p.Key != nil && p.Fingerprint == fingerprint }); i >= 0 {
		unaccepted := pins[i].Standing == registry.Offered || pins[i].Standing == registry.Dropped
		return keySource{origin: s.T("signer.origin.arrival"), key: pins[i].Key, doubtful: unaccepted}
	}
	return keySource{}
}

// offerOwnKeys keeps the chosen key while the desk has it, and otherwise takes the one in use.
func (s *signer) offerOwnKeys(_ ucri.OID, keys []engine.OwnKey, err error) {
	if err != nil {
		s.failed(s.T("signer.key_failed"), err)
		return
	}
	var options []kit.Option[string]
	for _, key := range keys {
		const shown = len("0000")
		options = append(options, kit.Option[string]{Value: key.Fingerprint, Label: words.Join(s.T("keys.use."+string(key.Use)), key.Fingerprint[:shown])})
	}
	options[0].Value = "" // follows a rotation
	s.own.Offer(options)
	s.own.Choose(s.own.Value()) // a deleted key leaves nothing chosen
}
