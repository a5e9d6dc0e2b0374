// Package keys keeps private keys and secrets: in the operating system's keyring, in a file, or in memory.
// Every store is safe for concurrent use, also by several processes on one home.
package keys

import (
	"errors"
	"fmt"
)

var (
	// ErrNotFound means that the store works and has no secret of that name. No other error means absent.
	ErrNotFound = errors.New("no such secret in the keystore")
	// ErrDamaged means that something is stored but cannot be read back whole.
	ErrDamaged = errors.New("the keystore is damaged")
	// ErrNoKeyring means that the system keyring is absent, locked or silent.
	ErrNoKeyring = errors.New("the system keyring cannot be used")
	// ErrPassphrase means that the file keystore is encrypted and the passphrase is missing or wrong.
	ErrPassphrase = errors.New("the keystore needs its passphrase")
)

// Store holds secrets by name. Calls may block on an unlock prompt, so keep them off the UI thread.
type Store interface {
	// Get returns the secret, or ErrNotFound.
	Get(name string) ([]byte, error)
	// Set stores or replaces the secret. A crash leaves the old one or the new.
	Set(name string, secret []byte) error
	// Delete removes the secret. It is no error if there is none.
	Delete(name string) error
	// Names returns the names of all secrets, sorted.
	Names() ([]string, error)
}

// creationLocker is a store that can keep two callers from each making the first secret of a name.
type creationLocker interface {
	lockCreation() (unlock func(), err error)
}

// GetOrCreate returns the named secret. Only if the store says ErrNotFound is one made by create and stored.
// Callers that race all get the same secret.
func GetOrCreate(s Store, name string, create func() ([]byte, error)) ([]byte, error) {
	if secret, err := s.Get(name); !errors.Is(err, ErrNotFound) {
		return secret, err
	}
	secret, err := create() // may be slow, so it runs outside the lock
	if err != nil {
		return nil, fmt.Errorf("create %q: %w", name, err)
	}
	if locker, ok := s.(creationLocker); ok {
		unlock, err := locker.lockCreation()
		if err != nil {
			return nil, err
		}
		defer unlock()
	}
	if first, err := s.Get(name); !errors.Is(err, ErrNotFound) {
		return first, err
	}
	if err := s.Set(name, secret); err != nil {
		return nil, err
	}
	return secret, nil
}

func notFound(name string) error { return fmt.Errorf("%w: %q", ErrNotFound, name) }
