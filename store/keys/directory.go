package keys

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const (
	lockWait  = 2 * promptWait // the holder may be waiting on an unlock prompt
	lockRetry = 5 * time.Millisecond
)

// directory is a home's keys directory. Its locks hold between goroutines and between processes,
// as commands run beside a node.
type directory string

var _ creationLocker = directory("")

func openDirectory(home string) (directory, error) {
	path := filepath.Join(home, "keys")
	if err := os.MkdirAll(path, 0o700); err != nil {
		return "", fmt.Errorf("open the keystore: %w", err)
	}
	return directory(path), nil
}

func (d directory) file(name string) string { return filepath.Join(string(d), name) }

func (d directory) lockAccess() (func(), error) { return d.lock("access.lock") }

func (d directory) lockCreation() (func(), error) { return d.lock("create.lock") }

func (d directory) lock(name string) (func(), error) {
	ctx, cancel := context.WithTimeout(context.Background(), lockWait)
	defer cancel()
	lock := flock.New(d.file(name))
	if _, err := lock.TryLockContext(ctx, lockRetry); err != nil {
		return nil, fmt.Errorf("lock the keystore in %s: %w", d, err)
	}
	return func() { _ = lock.Unlock() }, nil
}
