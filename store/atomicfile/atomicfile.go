// Package atomicfile replaces files so that a crash leaves the old content or the new, never a part.
// It is safe for concurrent use, also between processes.
package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

const (
	draftPattern = ".write-*.tmp"
	// abandonedAfter is how long a draft is left alone after its last byte, since its writer may be another machine.
	abandonedAfter = 24 * time.Hour
)

// Write puts data at path, readable by its owner alone, and returns once it is on disk.
// Missing parent directories are made. A symbolic link is followed, not replaced.
func Write(path string, data []byte) error {
	return Stream(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Stream is Write for content that is made as it is written. If write fails, the file stays as it was.
func Stream(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := replace(path, write); err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	return nil
}

func replace(path string, write func(io.Writer) error) error {
	dir := filepath.Dir(path)
	if err := MakeDir(dir); err != nil {
		return err
	}
	temp, err := os.CreateTemp(dir, draftPattern)
	if err != nil {
		return err
	}
	if err = errors.Join(write(temp), temp.Sync(), temp.Close()); err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		_ = os.Remove(temp.Name())
		return err
	}
	return SyncDir(dir)
}

// RemoveAbandoned removes the drafts that killed writers have left in a directory.
func RemoveAbandoned(dir string) error {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if isDraft, _ := filepath.Match(draftPattern, entry.Name()); !isDraft {
			continue
		}
		if info, gone := entry.Info(); gone == nil && time.Since(info.ModTime()) > abandonedAfter {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	return err
}

// Rename gives a flushed file its name, and returns once that is on disk.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return SyncDir(filepath.Dir(to))
}

// MakeDir is os.MkdirAll that also syncs each new directory's entry in its parent.
func MakeDir(dir string) error {
	parent := filepath.Dir(dir)
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
		return err
	}
	if err := MakeDir(parent); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return SyncDir(parent)
}

// SyncDir returns once the names in a directory are on disk.
func SyncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil // Windows refuses to flush a directory opened for reading.
	}
	handle, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(handle.Sync(), handle.Close())
}
