package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

const (
	smallestDatabase = 512 // one page of the least size
	// checkedWhole is the size up to which every start checks every page. Beyond it that would delay the start.
	checkedWhole = 16 << 20
)

// create makes an empty database unless there is one. It appears whole or not at all, so an empty file is a damaged one.
func create(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if sizeOf(path+"-wal") > 0 {
		return fmt.Errorf("%w (its log is there, but the file itself is missing)", ErrDamaged)
	}
	draft := path + ".new"
	_ = os.Remove(draft) // a crash may have left one
	if err := createPrivate(draft); err != nil {
		return err
	}
	db, err := sql.Open("sqlite3", dsn(draft, "_journal_mode=WAL&_synchronous=FULL"))
	if err != nil {
		return err
	}
	if err := errors.Join(db.PingContext(context.Background()), db.Close()); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

// createPrivate makes an empty file unless there is one: SQLite gives its side files the mode of the database, and messages hold patient
// data. It never opens an existing file, since closing that would release this process's locks on it.
func createPrivate(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return file.Close()
}

// vet refuses a damaged or newer database before anything can write to it.
func vet(path string) error {
	size := sizeOf(path)
	if size < smallestDatabase { // SQLite might start afresh in it
		return fmt.Errorf("%w (only %d bytes are left of it)", ErrDamaged, size)
	}
	s, err := openUntouched(path)
	if err != nil {
		return err
	}
	if err = s.checkVersion(); err == nil || errors.Is(err, ErrOlder) {
		_, err = one(s.Reader, value[int], `SELECT count(*) FROM sqlite_schema`)
	}
	if err == nil && (size <= checkedWhole || sizeOf(path+damageMark) >= 0) {
		err = s.checkPages()
	}
	if err == nil {
		_ = os.Remove(path + damageMark) // seldom there
	}
	return errors.Join(err, s.Close())
}

// keepLog returns a connection to be closed after all others. The last one folds the log into the database, unless it can
// only read.
func keepLog(path string) (*sql.DB, error) {
	db, err := sql.Open("sqlite3", dsn(path, "mode=ro"))
	if err == nil {
		_, _ = db.ExecContext(context.Background(), `PRAGMA user_version`) // to take its lock, whatever it then reads
	}
	return db, err
}
