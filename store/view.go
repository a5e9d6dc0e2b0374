package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// View reads a database, also beside its running node. It never creates, migrates or changes one, so only tables that
// all versions have alike, such as the journal, are sure to be readable.
type View struct {
	Reader
	db *sql.DB
}

// OpenView opens the database at path for reading.
func OpenView(path string) (*View, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("open the database: %w", err)
	}
	db, err := sql.Open("sqlite3", dsn(path, "mode=ro"))
	if err != nil {
		return nil, fmt.Errorf("open the database %s: %w", path, err)
	}
	v := &View{Reader{sql: &statements{prepare: db.PrepareContext}}, db}
	if err := v.checkVersion(); err != nil {
		return nil, errors.Join(fmt.Errorf("open the database %s: %w", path, err), v.Close())
	}
	return v, nil
}

func (v *View) checkVersion() error {
	steps, _ := fs.Glob(migrations, "migrations/*.sql") // the pattern is well-formed
	var version int
	switch err := v.db.QueryRowContext(context.Background(), `PRAGMA user_version`).Scan(&version); {
	case err != nil:
		return err
	case version == 0:
		return errors.New("it is empty, or not Leitpult's")
	case version > len(steps):
		return ErrNewer
	}
	return nil
}

// Close ends the view's connections.
func (v *View) Close() error { return v.db.Close() }
