package backup

import (
	"fmt"
	"io"
	"path/filepath"

	"leitpult/store"
	"leitpult/store/disk"
)

func (s Source) dataDir() string { return filepath.Dir(s.path(store.FileName)) }

// checkRoom fails if the copy of the database would take the room that messages need.
func (s Source) checkRoom() error {
	if err := disk.CheckRoom(s.dataDir(), store.SnapshotBytes(s.path(store.FileName))); err != nil {
		return fmt.Errorf("a backup begins with a copy of the database: %w", err)
	}
	return nil
}

// sparing is a writer that fails before the database's disk is full. The backup may lie on that disk too, and its size
// is not known beforehand.
type sparing struct {
	dataDir string
	to      io.Writer
}

func (w sparing) Write(p []byte) (int, error) {
	if err := disk.CheckRoom(w.dataDir, int64(len(p))); err != nil {
		return 0, fmt.Errorf("the backup cannot go on: %w", err)
	}
	return w.to.Write(p)
}
