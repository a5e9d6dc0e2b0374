package keys

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"leitpult/store/atomicfile"
)

const fileVersion = 1

// fileStore keeps all secrets in one file, so that encrypting them is one atomic step.
// It reads the file for every call, as another process may have changed it.
type fileStore struct {
	directory
	sealer *sealer // nil without a passphrase
}

type secrets map[string][]byte

// fileContent has either Secrets, or Salt and Sealed.
type fileContent struct {
	Version int     `json:"version"`
	Secrets secrets `json:"secrets,omitzero"`
	Salt    []byte  `json:"salt,omitempty"`
	Sealed  []byte  `json:"sealed,omitempty"`
}

// OpenFile returns the store in keys/secrets.json of the home, readable by its owner alone.
// With a passphrase the store is encrypted, from then on; it then fails with ErrPassphrase without the right one.
func OpenFile(home, passphrase string) (Store, error) {
	dir, err := openDirectory(home)
	if err != nil {
		return nil, err
	}
	unlock, err := dir.lockAccess()
	if err != nil {
		return nil, err
	}
	defer unlock()
	f := &fileStore{directory: dir}
	content, err := f.read()
	if err != nil {
		return nil, err
	}
	switch {
	case passphrase != "" && content.Sealed == nil:
		if f.sealer, err = newSealer(passphrase, []byte(rand.Text())); err == nil {
			err = f.save(content.Secrets)
		}
	case passphrase != "":
		f.sealer, err = newSealer(passphrase, content.Salt)
	}
	if err != nil {
		return nil, err
	}
	if _, err := f.load(); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *fileStore) Get(name string) ([]byte, error) {
	unlock, err := f.lockAccess()
	if err != nil {
		return nil, err
	}
	defer unlock()
	all, err := f.load()
	if err != nil {
		return nil, err
	}
	secret, ok := all[name]
	if !ok {
		return nil, notFound(name)
	}
	return secret, nil
}

func (f *fileStore) Set(name string, secret []byte) error {
	return f.update(func(all secrets) { all[name] = secret })
}

func (f *fileStore) Delete(name string) error {
	return f.update(func(all secrets) { delete(all, name) })
}

func (f *fileStore) path() string { return f.file("secrets.json") }

func (f *fileStore) update(change func(secrets)) error {
	unlock, err := f.lockAccess()
	if err != nil {
		return err
	}
	defer unlock()
	all, err := f.load()
	if err != nil {
		return err
	}
	change(all)
	return f.save(all)
}

func (f *fileStore) read() (fileContent, error) {
	raw, err := os.ReadFile(f.path())
	if errors.Is(err, fs.ErrNotExist) {
		return fileContent{Secrets: secrets{}}, nil
	}
	if err != nil {
		return fileContent{}, fmt.Errorf("read the keystore: %w", err)
	}
	var content fileContent
	err = json.Unmarshal(raw, &content)
	if content.Version > fileVersion {
		return fileContent{}, fmt.Errorf("%s was written by a newer version of Leitpult", f.path())
	}
	if err != nil || (content.Secrets == nil) == (content.Sealed == nil) {
		return fileContent{}, fmt.Errorf("%w: %s cannot be read; restore it from a backup", ErrDamaged, f.path())
	}
	return content, nil
}

func (f *fileStore) load() (secrets, error) {
	content, err := f.read()
	switch {
	case err != nil:
		return nil, err
	case f.sealer == nil && content.Sealed == nil:
		return content.Secrets, nil
	case f.sealer == nil:
		return nil, fmt.Errorf("%w: %s is encrypted; set LEITPULT_PASSPHRASE", ErrPassphrase, f.path())
	case content.Sealed == nil:
		return nil, fmt.Errorf("%w: %s was removed or replaced while in use", ErrDamaged, f.path())
	}
	all, err := f.sealer.open(content.Sealed)
	if err != nil {
		return nil, fmt.Errorf("%w: the one given is wrong, or %s was altered", ErrPassphrase, f.path())
	}
	return all, nil
}

func (f *fileStore) save(all secrets) error {
	content := fileContent{Version: fileVersion, Secrets: all}
	if f.sealer != nil {
		sealed, err := f.sealer.seal(all)
		if err != nil {
			return err
		}
		content = fileContent{Version: fileVersion, Salt: f.sealer.salt, Sealed: sealed}
	}
	raw, err := json.Marshal(content)
	if err != nil {
		return fmt.Errorf("encode the keystore: %w", err)
	}
	return atomicfile.Write(f.path(), raw)
}
