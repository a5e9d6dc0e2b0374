package keys

import (
	"bytes"
	"sync"
)

var _ creationLocker = (*memory)(nil)

type memory struct {
	creation sync.Mutex

	mu      sync.Mutex
	secrets map[string][]byte
}

// NewMemory returns a store that ends with the process, for practice networks and tests.
func NewMemory() Store { return &memory{secrets: make(map[string][]byte)} }

func (m *memory) Get(name string) ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	secret, ok := m.secrets[name]
	if !ok {
		return nil, notFound(name)
	}
	return bytes.Clone(secret), nil
}

func (m *memory) Set(name string, secret []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.secrets[name] = bytes.Clone(secret)
	return nil
}

func (m *memory) Delete(name string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.secrets, name)
	return nil
}

func (m *memory) lockCreation() (func(), error) {
	m.creation.Lock()
	return m.creation.Unlock, nil
}
