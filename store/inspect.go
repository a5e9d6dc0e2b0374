package store

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

// ErrOlder says that a database has yet to be brought up to date, which the next Open does.
var ErrOlder = errors.New("the database is from an older Leitpult")

// Inspect checks the pages and the schema version of an existing database, which may be in use, and opens it for
// reading alone. Write must not be called.
func Inspect(path string) (*Store, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	s, err := openUntouched(path)
	if err != nil {
		return nil, err
	}
	if err := s.checkFile(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func openUntouched(path string) (*Store, error) {
	// A read-only connection would leave side files behind, and any other would fold an existing log into the database.
	mode := "mode=rw"
	if _, err := os.Stat(path + "-wal"); err == nil {
		mode = "mode=ro"
	}
	db, err := sql.Open("sqlite3", dsn(path, mode+"&_query_only=on"))
	if err != nil {
		return nil, err
	}
	return &Store{readDB: db, Reader: Reader{sql: &statements{prepare: db.PrepareContext}}}, nil
}

func (r Reader) checkFile() error {
	if err := r.checkPages(); err != nil {
		return err
	}
	return r.checkVersion()
}

func (r Reader) checkPages() error {
	findings, err := all(r, value[string], `PRAGMA quick_check(3)`)
	if err != nil {
		return err
	}
	if found := strings.Join(findings, "; "); found != "ok" {
		return fmt.Errorf("%w (quick_check: %s)", ErrDamaged, found)
	}
	return nil
}

func (r Reader) checkVersion() error {
	version, versionErr := one(r, value[int], `PRAGMA user_version`)
	steps, err := fs.Glob(migrations, "migrations/*.sql")
	switch err = errors.Join(err, versionErr); {
	case err != nil:
		return err
	case version > len(steps):
		return ErrNewer
	case version < len(steps):
		return ErrOlder
	}
	return nil
}
