package files

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"leitpult/store/atomicfile"
)

// ErrOccupied says that a different file has the name.
var ErrOccupied = errors.New("a different file has this name already; move it away, or choose another folder")

// Save is Fetch into a folder that holds other people's files too. The file gets its LocalName and replaces nothing; one that
// is there already with the right checksum is not fetched again. Until then it has a hidden name, which no partner can choose.
func (f Fetcher) Save(ctx context.Context, r Reference, dir string) (path string, err error) {
	path, hidden := filepath.Join(dir, LocalName(r.Name)), hiddenPath(r, dir)
	if _, err := os.Lstat(path); err == nil {
		if !holds(ctx, path, r) {
			return path, ErrOccupied
		}
		return path, nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return path, diskFault(err)
	}
	lock := flock.New(hidden + ".lock")
	if locked, err := lock.TryLock(); err != nil {
		return path, diskFault(err)
	} else if !locked {
		return path, errors.New("another Leitpult is fetching it into this folder")
	}
	defer func() { err = errors.Join(err, lock.Unlock(), removeAll(lock.Path())) }()
	if !holds(ctx, hidden, r) {
		if err := f.Fetch(ctx, r, hidden); err != nil {
			return path, err
		}
	}
	return path, claim(hidden, path)
}

// Leftovers returns what a Save that failed has kept of the file.
func Leftovers(r Reference, dir string) (paths []string) {
	for _, suffix := range []string{"", PartSuffix, spoiltSuffix} {
		if _, err := os.Lstat(hiddenPath(r, dir) + suffix); err == nil {
			paths = append(paths, hiddenPath(r, dir)+suffix)
		}
	}
	return paths
}

func hiddenPath(r Reference, dir string) string {
	return filepath.Join(dir, fmt.Sprintf(".%s.%.12s", LocalName(r.Name), r.Checksum.Hex))
}

// holds reports whether path is a plain file with the announced content.
func holds(ctx context.Context, path string, r Reference) bool {
	sum := r.Checksum.newHash()
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() || info.Size() != r.Size || sum == nil {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = copyAlong(ctx, sum, file, func(int64) {})
	return err == nil && hex.EncodeToString(sum.Sum(nil)) == r.Checksum.Hex
}

// claim renames a file unless the name was taken meanwhile. A link finds that out and takes the name in one step.
func claim(from, to string) error {
	if os.Link(from, to) == nil {
		if err := os.Remove(from); err != nil {
			return diskFault(err)
		}
		return diskFault(atomicfile.SyncDir(filepath.Dir(to)))
	}
	if _, err := os.Lstat(to); !errors.Is(err, fs.ErrNotExist) {
		return ErrOccupied
	}
	return diskFault(atomicfile.Rename(from, to)) // FAT and some shares have no links
}
