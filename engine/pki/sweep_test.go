package pki

import (
	"crypto/ed25519"
	"crypto/x509"
	"errors"
	"testing"
	"time"

	"leitpult/store/keys"
)

func TestOnlyOldKeysWithoutACertificateInUseAreSwept(t *testing.T) {
	store, start := keys.NewMemory(), time.Now()
	request := func(after time.Duration, inUse ...*x509.Certificate) *x509.Certificate {
		public, private, err := ed25519.GenerateKey(nil)
		if err := errors.Join(err, StoreKey(store, private), Sweep(store, public, inUse, start.Add(after))); err != nil {
			t.Fatal(err)
		}
		return &x509.Certificate{PublicKey: public}
	}
	used, unanswered, open := request(0), request(0), request(RequestLife)
	latest := request(RequestLife+time.Hour, used)
	for i, c := range []*x509.Certificate{used, open, latest} {
		if _, err := storedKey(store, c); err != nil {
			t.Errorf("key %d: %v", i, err)
		}
	}
	if _, err := storedKey(store, unanswered); !errors.Is(err, ErrForeignKey) {
		t.Errorf("the key of an old request: %v", err)
	}
}
