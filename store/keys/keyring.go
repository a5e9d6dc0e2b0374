package keys

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"leitpult/store/atomicfile"
)

const (
	serviceName = "Leitpult"
	// pieceSize fits Windows (2,560 bytes) and macOS (4,096 for a command with the value in base64).
	pieceSize = 2000
)

// keyringStore keeps each secret as pieces, and an index entry that names them. There are two slots for pieces:
// a new secret goes into the unused one, and writing the index switches over in one step.
type keyringStore struct {
	directory
	entries entries
}

// index is the entry that makes a secret exist.
type index struct {
	slot, pieces int
	checksum     string
}

const indexFormat = "v1 slot %d pieces %d sha256 %s"

// OpenKeyring returns the home's part of the system keyring, or ErrNoKeyring.
// The file keys/keyring-id says which part that is, so a home that is moved keeps its keys.
func OpenKeyring(home string) (Store, error) { return openKeyring(home, system{}) }

func openKeyring(home string, b backend) (Store, error) {
	// Reading an entry that never exists shows whether the keyring answers.
	if _, err := newEntries(b, serviceName).get("probe"); errors.Is(err, ErrNoKeyring) {
		return nil, err
	}
	dir, err := openDirectory(home)
	if err != nil {
		return nil, err
	}
	id, err := homeID(dir)
	if err != nil {
		return nil, err
	}
	return &keyringStore{dir, newEntries(b, serviceName+"-"+id)}, nil
}

func homeID(dir directory) (string, error) {
	unlock, err := dir.lockAccess()
	if err != nil {
		return "", err
	}
	defer unlock()
	path := dir.file("keyring-id")
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		id := rand.Text()[:26]
		return id, atomicfile.Write(path, []byte(id+"\n"))
	}
	if err != nil {
		return "", fmt.Errorf("open the keystore: %w", err)
	}
	id := strings.TrimSpace(string(content))
	if !regexp.MustCompile(`^[A-Z2-7]{26}$`).MatchString(id) {
		return "", fmt.Errorf("%w: %s does not hold this home's keyring id; restore it from a backup", ErrDamaged, path)
	}
	return id, nil
}

func (k *keyringStore) Get(name string) ([]byte, error) {
	unlock, err := k.lockAccess()
	if err != nil {
		return nil, err
	}
	defer unlock()
	return k.get(name)
}

func (k *keyringStore) get(name string) ([]byte, error) {
	current, err := k.readIndex(name)
	if err != nil {
		return nil, err
	}
	var encoded strings.Builder
	for i := range current.pieces {
		piece, err := k.entries.get(pieceEntry(name, current.slot, i))
		if errors.Is(err, ErrNotFound) {
			return nil, fmt.Errorf("%w: piece %d of %q is missing from the keyring", ErrDamaged, i+1, name)
		}
		if err != nil {
			return nil, err
		}
		encoded.WriteString(piece)
	}
	secret, err := base64.StdEncoding.DecodeString(encoded.String())
	if err != nil || checksum(secret) != current.checksum {
		return nil, fmt.Errorf("%w: %q does not match its checksum", ErrDamaged, name)
	}
	return secret, nil
}

func (k *keyringStore) Set(name string, secret []byte) error {
	unlock, err := k.lockAccess()
	if err != nil {
		return err
	}
	defer unlock()
	if err := k.note(name, true); err != nil {
		return err
	}
	return k.set(name, secret)
}

func (k *keyringStore) set(name string, secret []byte) error {
	old, err := k.readIndex(name)
	if errors.Is(err, ErrNoKeyring) {
		return err
	}
	next := index{slot: 1 - old.slot, checksum: checksum(secret)}
	for piece := range slices.Chunk(base64.StdEncoding.AppendEncode(nil, secret), pieceSize) {
		if err := k.entries.set(pieceEntry(name, next.slot, next.pieces), string(piece)); err != nil {
			return err
		}
		next.pieces++
	}
	if err := k.entries.set(indexEntry(name), fmt.Sprintf(indexFormat, next.slot, next.pieces, next.checksum)); err != nil {
		return err
	}
	_ = k.clearSlot(name, old.slot) // The secret is stored; a later Set or Delete clears what stays.
	return nil
}

func (k *keyringStore) Delete(name string) error {
	unlock, err := k.lockAccess()
	if err != nil {
		return err
	}
	defer unlock()
	if err := k.delete(name); err != nil {
		return err
	}
	return k.note(name, false)
}

func (k *keyringStore) delete(name string) error {
	if err := k.entries.remove(indexEntry(name)); err != nil {
		return err
	}
	if err := k.clearSlot(name, 0); err != nil {
		return err
	}
	return k.clearSlot(name, 1)
}

func (k *keyringStore) readIndex(name string) (index, error) {
	text, err := k.entries.get(indexEntry(name))
	if errors.Is(err, ErrNotFound) {
		return index{}, notFound(name)
	}
	if err != nil {
		return index{}, err
	}
	var found index
	if _, err := fmt.Sscanf(text, indexFormat, &found.slot, &found.pieces, &found.checksum); err != nil || found.slot < 0 || found.slot > 1 {
		return index{}, fmt.Errorf("%w: the keyring entry for %q cannot be read", ErrDamaged, name)
	}
	return found, nil
}

// clearSlot deletes the last piece first, so that the rest can still be found after a crash.
func (k *keyringStore) clearSlot(name string, slot int) error {
	count := 0
	for ; ; count++ {
		_, err := k.entries.get(pieceEntry(name, slot, count))
		if errors.Is(err, ErrNotFound) {
			break
		}
		if err != nil {
			return err
		}
	}
	for i := count - 1; i >= 0; i-- {
		if err := k.entries.remove(pieceEntry(name, slot, i)); err != nil {
			return err
		}
	}
	return nil
}

// indexEntry hashes the name: entry names count against size limits, and Windows ignores their case.
func indexEntry(name string) string { return checksum([]byte(name))[:32] }

func pieceEntry(name string, slot, piece int) string {
	return fmt.Sprintf("%s.%d.%d", indexEntry(name), slot, piece)
}

func checksum(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }
