package backup

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"filippo.io/age"
	"github.com/gofrs/flock"
	"golang.org/x/text/unicode/norm"

	"leitpult/engine/settings"
	"leitpult/store"
	"leitpult/store/atomicfile"
	"leitpult/store/keys"
)

// Names in a home. Both start as the database's does, which keeps them out of the backup.
const (
	lockFile     = store.FileName + "-backup.lock"
	snapshotFile = store.FileName + "-snapshot"
)

// deepest ends a circle of linked folders.
const deepest = 32

// folders are those of a home that are backed up whole. A feature's files need only lie below data.
func folders() []string { return []string{"apps", "ca", "partners", "data"} }

// Source is a home to back up.
type Source struct {
	Home     string
	Settings settings.Settings // as leitpult.toml has them
	Keys     keys.Store
	Version  string
}

// Create writes a backup to path, whole or not at all. The only file that it replaces is another backup.
func (s Source) Create(ctx context.Context, path, passphrase string, now time.Time) error {
	if err := errors.Join(CheckPassphrase(passphrase), s.checkTarget(path)); err != nil {
		return err
	}
	if err := os.MkdirAll(s.dataDir(), 0o700); err != nil {
		return err
	}
	lock := flock.New(s.path(lockFile))
	if _, err := lock.TryLockContext(ctx, 100*time.Millisecond); err != nil {
		return fmt.Errorf("wait for another backup: %w", err)
	}
	defer lock.Close()
	if err := removeSnapshot(s.Home); err != nil {
		return err
	}
	defer func() { _ = removeSnapshot(s.Home) }() // else Tidy does
	defer debug.FreeOSMemory()                    // scrypt's
	if err := s.checkRoom(); err != nil {
		return err
	}
	return atomicfile.Stream(path, func(w io.Writer) error { return s.encrypt(ctx, sparing{s.dataDir(), w}, passphrase, now) })
}

// Tidy removes the copy of the database that a killed backup or restore has left in a home that is in use.
func Tidy(home string) error {
	if err := os.RemoveAll(filepath.Join(home, stagingDir)); err != nil { // a restore only ever begins in an empty home
		return err
	}
	if _, err := os.Stat(filepath.Join(home, snapshotFile)); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	lock := flock.New(filepath.Join(home, lockFile))
	defer lock.Close()
	if free, err := lock.TryLock(); !free {
		return err
	}
	return removeSnapshot(home)
}

func removeSnapshot(home string) error {
	path := filepath.Join(home, snapshotFile)
	return errors.Join(os.RemoveAll(path+"-journal"), os.RemoveAll(path))
}

func (s Source) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(s.Home, name)
}

// nameInHome returns the name that path has in the home, or "" if it lies outside.
func (s Source) nameInHome(path string) string {
	if name, err := filepath.Rel(s.Home, path); err == nil && filepath.IsLocal(name) {
		return filepath.ToSlash(name)
	}
	return ""
}

func (s Source) checkTarget(path string) error {
	if top, _, _ := strings.Cut(s.nameInHome(path), "/"); slices.Contains(folders(), top) {
		return fmt.Errorf("%s lies in a folder that is itself backed up; choose another place", path)
	}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil && (!info.Mode().IsRegular() || info.Size() > 0 && !isBackup(path)) {
		return fmt.Errorf("%s exists and is not a backup, so it is left as it is", path)
	}
	return err
}

func isBackup(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, len(ageHeader))
	_, err = io.ReadFull(file, start)
	return err == nil && string(start) == ageHeader
}

func (s Source) encrypt(ctx context.Context, w io.Writer, passphrase string, now time.Time) error {
	recipient, err := age.NewScryptRecipient(norm.NFC.String(passphrase)) // systems differ in how they write an umlaut
	if err != nil {
		return err
	}
	recipient.SetWorkFactor(workFactor)
	sealed, err := age.Encrypt(w, recipient)
	if err != nil {
		return err
	}
	packed, _ := gzip.NewWriterLevel(sealed, gzip.BestSpeed) // the level is valid
	archive := tar.NewWriter(packed)
	if err := s.pack(ctx, archive, now); err != nil {
		return err
	}
	return errors.Join(archive.Close(), packed.Close(), sealed.Close())
}

// pack takes the database first, so that no key or file that it refers to is too new for the rest.
func (s Source) pack(ctx context.Context, archive *tar.Writer, now time.Time) error {
	files := map[string]string{settingsFile: s.path(settingsFile)} // name in the home → path here
	// A home whose node has never run has no database.
	if _, err := os.Stat(s.path(store.FileName)); !errors.Is(err, fs.ErrNotExist) {
		if err := store.Snapshot(ctx, s.path(store.FileName), s.path(snapshotFile)); err != nil {
			return err
		}
		files[store.FileName] = s.path(snapshotFile)
	}
	secrets, err := readSecrets(s.Keys)
	if err != nil {
		return fmt.Errorf("read the keystore: %w", err)
	}
	if len(secrets) == 0 && files[store.FileName] != "" {
		return errors.New("the keystore is empty although the node has run, so the backup would lack its keys")
	}
	manifest := Manifest{Format: format, Version: s.Version, Node: s.Settings.Node.OID, Made: now.UTC(), Renamed: s.addNamed(files)}
	if err := errors.Join(packJSON(archive, manifestEntry, manifest), packJSON(archive, secretsEntry, secrets)); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := packFile(ctx, archive, name, files[name]); err != nil {
			return err
		}
	}
	for _, folder := range folders() {
		if err := s.packTree(ctx, archive, folder, files); err != nil {
			return err
		}
	}
	return nil
}

// addNamed adds the files that the settings name, and returns the new names of those that need one.
func (s Source) addNamed(files map[string]string) (renamed map[string]string) {
	renamed = map[string]string{}
	var outside []string
	for _, named := range slices.Compact(slices.Sorted(slices.Values(s.Settings.Files()))) {
		name := s.nameInHome(s.path(named))
		if name == "" {
			outside = append(outside, named)
			continue
		}
		if files[name] = s.path(named); name != named {
			renamed[named] = name
		}
	}
	for _, named := range outside {
		name := "restored/" + filepath.Base(named)
		for n := 2; files[name] != ""; n++ {
			name = fmt.Sprintf("restored/%d-%s", n, filepath.Base(named))
		}
		files[name], renamed[named] = s.path(named), name
	}
	return renamed
}

// packTree follows links, and passes over what is gone before its turn: retention erases files meanwhile.
func (s Source) packTree(ctx context.Context, archive *tar.Writer, name string, packed map[string]string) error {
	if packed[name] != "" || strings.HasPrefix(name, store.FileName) {
		return nil
	}
	info, err := os.Stat(s.path(name))
	var entries []fs.DirEntry
	switch {
	case err != nil:
	case info.Mode().IsRegular():
		err = packFile(ctx, archive, name, s.path(name))
	case strings.Count(name, "/") > deepest:
		err = fmt.Errorf("%s lies more than %d folders deep", s.path(name), deepest)
	case info.IsDir():
		entries, err = os.ReadDir(s.path(name))
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		if err := s.packTree(ctx, archive, name+"/"+entry.Name(), packed); err != nil {
			return err
		}
	}
	return nil
}

func readSecrets(from keys.Store) (map[string][]byte, error) {
	names, err := from.Names()
	secrets := map[string][]byte{}
	for _, name := range names {
		if secrets[name], err = from.Get(name); err != nil {
			break
		}
	}
	return secrets, err
}

func packJSON(archive *tar.Writer, name string, value any) error {
	text, err := json.Marshal(value)
	if err == nil {
		err = archive.WriteHeader(&tar.Header{Name: name, Mode: 0o600, Size: int64(len(text))})
	}
	if err == nil {
		_, err = archive.Write(text)
	}
	return err
}

func packFile(ctx context.Context, archive *tar.Writer, name, path string) error {
	if !isSafe(name) {
		return fmt.Errorf("%s has a name that could not be restored; rename it", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if err := archive.WriteHeader(&tar.Header{Name: homePrefix + name, Mode: 0o600, Size: info.Size(), ModTime: info.ModTime()}); err != nil {
		return err
	}
	if _, err := io.CopyN(archive, interruptible{ctx.Err, file}, info.Size()); err != nil {
		return fmt.Errorf("copy %s: %w", path, err)
	}
	return nil
}

// interruptible is a reader that fails once stopped does.
type interruptible struct {
	stopped func() error
	from    io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := r.stopped(); err != nil {
		return 0, err
	}
	return r.from.Read(p)
}
