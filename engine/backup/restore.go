package backup

import (
	"archive/tar"
	"bufio"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"filippo.io/age"
	"golang.org/x/text/unicode/norm"

	"leitpult/store"
	"leitpult/store/atomicfile"
	"leitpult/store/keys"
)

const (
	// stagingDir holds the home until all of it is there and checked.
	stagingDir = ".restoring"
	maxJSON    = 16 << 20
)

// Target is where a backup is restored to.
type Target struct {
	Home string // absent or empty
	// Adapt fits the settings in dir, which is about to become the home, to this machine, and opens its keystore.
	Adapt func(dir string, m Manifest) (keys.Store, error)
}

// Restore makes a home from a backup. If it fails, it leaves nothing in the home or the keystore.
func (t Target) Restore(ctx context.Context, backup io.Reader, passphrase string, now time.Time) (m Manifest, err error) {
	present, err := os.ReadDir(t.Home)
	absent := errors.Is(err, fs.ErrNotExist)
	if err != nil && !absent {
		return m, err
	}
	if len(present) > 0 {
		return m, fmt.Errorf("%w, and %s holds %s: move that home away, or name another with --home", ErrOccupied, t.Home, present[0].Name())
	}
	plain, err := decrypt(interruptible{ctx.Err, backup}, passphrase)
	if err != nil {
		return m, err
	}
	dir := filepath.Join(t.Home, stagingDir)
	if err := os.MkdirAll(t.Home, 0o700); err != nil {
		return m, err
	}
	if err := os.Mkdir(dir, 0o700); err != nil { // of two restores at once, one fails here
		return m, err
	}
	defer func() {
		if err = errors.Join(err, os.RemoveAll(dir)); err != nil && absent {
			_ = os.Remove(t.Home)
		}
	}()
	m, secrets, err := unpack(plain, dir)
	if ctx.Err() != nil {
		return m, context.Cause(ctx)
	}
	if err != nil {
		return m, err
	}
	if err := prepareDatabase(filepath.Join(dir, store.FileName), m, now); err != nil {
		return m, err
	}
	keystore, err := t.Adapt(dir, m)
	if err != nil {
		return m, err
	}
	return m, t.install(dir, keystore, secrets)
}

func decrypt(backup io.Reader, passphrase string) (io.Reader, error) {
	buffered := bufio.NewReader(backup)
	if start, err := buffered.Peek(len(ageHeader)); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	} else if string(start) != ageHeader {
		return nil, ErrNotBackup
	}
	identity, err := age.NewScryptIdentity(norm.NFC.String(passphrase))
	if err != nil {
		return nil, ErrPassphrase
	}
	identity.SetMaxWorkFactor(mostWorkFactor)
	packed, err := age.Decrypt(buffered, identity)
	if _, wrong := errors.AsType[*age.NoIdentityMatchError](err); wrong {
		return nil, ErrPassphrase
	}
	if err != nil {
		return nil, damaged(err)
	}
	plain, err := gzip.NewReader(packed)
	if err != nil {
		return nil, damaged(err)
	}
	return plain, nil
}

// damaged blames the backup for err, unless that is a fault of a disk here.
func damaged(err error) error {
	if _, local := errors.AsType[*fs.PathError](err); local || err == nil {
		return err
	}
	return fmt.Errorf("%w (%w)", ErrDamaged, err)
}

func unpack(plain io.Reader, dir string) (m Manifest, secrets map[string][]byte, err error) {
	archive := tar.NewReader(plain)
	if err := unpackJSON(archive, manifestEntry, &m); err != nil {
		return m, nil, err
	}
	if m.Format > format {
		return m, nil, fmt.Errorf("%w (%s)", ErrNewer, m.Version)
	}
	if err := unpackJSON(archive, secretsEntry, &secrets); err != nil {
		return m, nil, err
	}
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			_, err = io.Copy(io.Discard, plain) // only its end shows that the file is whole
			return m, secrets, damaged(err)
		}
		if err == nil {
			err = unpackFile(archive, header, dir)
		}
		if err != nil {
			return m, nil, damaged(err)
		}
	}
}

func unpackJSON(archive *tar.Reader, name string, into any) error {
	header, err := archive.Next()
	if err != nil {
		return damaged(err)
	}
	if header.Name != name || header.Size > maxJSON {
		return ErrNotBackup
	}
	return damaged(json.NewDecoder(archive).Decode(into))
}

// isSafe reports whether name stays in a home, and means the same on every system.
func isSafe(name string) bool {
	return fs.ValidPath(name) && name != "." && filepath.IsLocal(name) && !strings.Contains(name, `\`) && !strings.HasPrefix(name, stagingDir)
}

func unpackFile(archive *tar.Reader, header *tar.Header, dir string) error {
	name, inHome := strings.CutPrefix(header.Name, homePrefix)
	if !inHome || !isSafe(name) || header.Typeflag != tar.TypeReg {
		return fmt.Errorf("%q is not a plain file within the home", header.Name)
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	err := atomicfile.Stream(path, func(w io.Writer) error {
		_, err := io.CopyN(w, archive, header.Size)
		return err
	})
	if err != nil {
		return err
	}
	return os.Chtimes(path, time.Time{}, header.ModTime) // a file's retention period must not start again
}

func prepareDatabase(path string, m Manifest, now time.Time) error {
	checked, err := store.Inspect(path)
	switch {
	case err == nil:
		_ = checked.Close() // nothing was written
	case errors.Is(err, store.ErrNewer):
		return fmt.Errorf("%w (%s)", ErrNewer, m.Version)
	case !errors.Is(err, store.ErrOlder) && !errors.Is(err, fs.ErrNotExist):
		return damaged(err)
	}
	db, err := store.Open(path)
	if err != nil {
		return err
	}
	err = db.Write(func(tx *store.Tx) error {
		latest := slices.MaxFunc([]time.Time{now, m.Made}, time.Time.Compare) // a new machine's clock may not be set yet
		return errors.Join(tx.JumpSequences(latest), tx.NoteRestored(latest),
			tx.Journal(store.Record{At: now, Event: EventRestored, Detail: m.Made.Format(time.RFC3339)}))
	})
	return errors.Join(err, db.Close())
}

func (t Target) install(dir string, keystore keys.Store, secrets map[string][]byte) error {
	var err error
	var stored []string
	for name, secret := range secrets {
		if stored, err = append(stored, name), keystore.Set(name, secret); err != nil {
			break
		}
	}
	if err == nil {
		err = t.moveUp(dir)
	}
	if err != nil {
		for _, name := range stored {
			if keystore.Delete(name) != nil {
				break // a keyring that is silent would take a minute for each
			}
		}
	}
	return err
}

// moveUp moves all of dir into the home, or nothing. The settings come last, since they make it a home.
func (t Target) moveUp(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	var names []string
	for _, entry := range entries {
		if entry.Name() != settingsFile {
			names = append(names, entry.Name())
		}
	}
	if err := os.Chmod(t.Home, 0o700); err != nil { //nolint:gosec // a folder
		return err
	}
	for i, name := range append(names, settingsFile) {
		if err := os.Rename(filepath.Join(dir, name), filepath.Join(t.Home, name)); err != nil {
			for _, moved := range names[:i] {
				err = errors.Join(err, os.Rename(filepath.Join(t.Home, moved), filepath.Join(dir, moved)))
			}
			return err
		}
	}
	return nil
}
