package backup

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"leitpult/store"
	"leitpult/store/atomicfile"
)

// usedFile names the schedule's folder once that has held a backup. Like lockFile it is not backed up, so a restored home
// starts afresh.
const usedFile = store.FileName + "-backup.folder"

// placeholder is an empty file that keeps the schedule's folder from being empty.
const placeholder = ".leitpult"

// readFolder lists the schedule's folder. One that is yet to be used may be missing. One that has held backups may be neither
// missing nor empty, since that is how a drive looks while it is not mounted.
func (s Source) readFolder() ([]fs.DirEntry, error) {
	folder := s.path(s.Settings.Backup.Folder)
	entries, err := os.ReadDir(folder)
	missing := errors.Is(err, fs.ErrNotExist)
	if len(entries) > 0 || err != nil && !missing {
		return entries, err
	}
	if used, err := s.folderWasUsed(); !used {
		return nil, err
	}
	if missing {
		return nil, fmt.Errorf("the backup folder %s has gone: connect its drive, or set another folder", folder)
	}
	return nil, fmt.Errorf("the backup folder %s has held backups and is now empty: connect its drive or, if this is the right one, "+
		"put any file into the folder", folder)
}

// removeDrafts removes what killed backups have left. If that was all, an empty file takes its place, or readFolder would
// take the drive for unmounted should this backup fail too.
func (s Source) removeDrafts() error {
	folder := s.path(s.Settings.Backup.Folder)
	if before, _ := os.ReadDir(folder); len(before) == 0 { // readFolder tells of a fault
		return nil
	}
	err := atomicfile.RemoveAbandoned(folder)
	if _, looksUnmounted := s.readFolder(); looksUnmounted != nil {
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, placeholder), nil, 0o600))
	}
	return err
}

func (s Source) folderWasUsed() (bool, error) {
	used, err := os.ReadFile(s.path(usedFile))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return string(used) == filepath.Clean(s.Settings.Backup.Folder), err
}

func (s Source) noteFolderUsed() error {
	if noted, _ := s.folderWasUsed(); noted { // a note that cannot be read is replaced
		return nil
	}
	return atomicfile.Write(s.path(usedFile), []byte(filepath.Clean(s.Settings.Backup.Folder)))
}

func (s Source) forgetFolder() error { return os.RemoveAll(s.path(usedFile)) }
