package keys

import (
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/zalando/go-keyring"
)

// promptWait is how long a person has to answer the keyring's unlock prompt.
const promptWait = time.Minute

// backend is a keyring with small entries. For one that is absent it returns keyring.ErrNotFound.
type backend interface {
	Get(service, entry string) (string, error)
	Set(service, entry, value string) error
	Delete(service, entry string) error
}

type system struct{}

func (system) Get(service, entry string) (string, error) { return keyring.Get(service, entry) }
func (system) Set(service, entry, value string) error    { return keyring.Set(service, entry, value) }
func (system) Delete(service, entry string) error        { return keyring.Delete(service, entry) }

// entries is one service's part of a backend. Its calls end within promptWait,
// with nil, ErrNotFound or ErrNoKeyring.
type entries struct {
	backend backend
	service string
	// busy is held until the backend returns, even by a call that was given up,
	// so that a late write cannot overtake a newer one.
	busy chan struct{}
}

func newEntries(b backend, service string) entries {
	return entries{backend: b, service: service, busy: make(chan struct{}, 1)}
}

func (e entries) get(entry string) (string, error) {
	return e.call(func() (string, error) { return e.backend.Get(e.service, entry) })
}

func (e entries) set(entry, value string) error {
	_, err := e.call(func() (string, error) { return "", e.backend.Set(e.service, entry, value) })
	return err
}

func (e entries) remove(entry string) error {
	_, err := e.call(func() (string, error) { return "", e.backend.Delete(e.service, entry) })
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

func (e entries) call(operation func() (string, error)) (string, error) {
	type result struct {
		value string
		err   error
	}
	done := make(chan result, 1)
	deadline := time.After(promptWait)
	select {
	case e.busy <- struct{}{}:
	case <-deadline:
		return "", unusable(errSilent)
	}
	go func() { // go-keyring takes no context, so a call can only be left behind
		value, err := operation()
		<-e.busy
		done <- result{value, err}
	}()
	select {
	case r := <-done:
		if errors.Is(r.err, keyring.ErrNotFound) {
			return "", ErrNotFound
		}
		return r.value, unusable(r.err)
	case <-deadline:
		return "", unusable(errSilent)
	}
}

var errSilent = errors.New("it gave no answer within a minute; an unlock prompt may be waiting")

func unusable(cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf(`%w (%w). Start or unlock it (on Linux a Secret Service, such as GNOME Keyring), `+
		`or set keystore = "file" in leitpult.toml to keep keys in a file`, ErrNoKeyring, cause)
}

// ProbeKeyring writes, reads and deletes an entry in the system keyring. It fails with ErrNoKeyring.
func ProbeKeyring() error { return probe(newEntries(system{}, serviceName)) }

func probe(e entries) error {
	value := rand.Text()
	entry := "probe-" + value
	if err := e.set(entry, value); err != nil {
		return err
	}
	got, err := e.get(entry)
	if errors.Is(err, ErrNoKeyring) {
		return err
	}
	if err := e.remove(entry); err != nil {
		return err
	}
	if got != value {
		return unusable(errors.New("it did not return what was stored"))
	}
	return nil
}
