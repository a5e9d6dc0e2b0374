package keys

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// InspectFile is OpenFile for a look that changes nothing: what is set lasts in memory only.
func InspectFile(home, passphrase string) (Store, error) {
	if neverUsed(home, "secrets.json") {
		return NewMemory(), nil
	}
	stored, err := OpenFile(home, "") // a passphrase would encrypt a store that is not
	if errors.Is(err, ErrPassphrase) && passphrase != "" {
		stored, err = OpenFile(home, passphrase)
	}
	return overlay{NewMemory(), stored}, err
}

// InspectKeyring is the same for OpenKeyring.
func InspectKeyring(home string) (Store, error) {
	if neverUsed(home, "keyring-id") {
		return NewMemory(), ProbeKeyring()
	}
	stored, err := OpenKeyring(home)
	return overlay{NewMemory(), stored}, err
}

func neverUsed(home, file string) bool {
	_, err := os.Stat(filepath.Join(home, "keys", file))
	return errors.Is(err, fs.ErrNotExist)
}

// overlay writes to its Store, and reads from the one below what that has not.
type overlay struct {
	Store
	below Store
}

func (o overlay) Get(name string) ([]byte, error) {
	if secret, err := o.Store.Get(name); err == nil {
		return secret, nil
	}
	return o.below.Get(name)
}
