package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
)

// A migration's number is its place in the order of names. A released one is never edited.
//
//go:embed migrations/*.sql
var migrations embed.FS

// ErrNewer says that a later version of Leitpult wrote the database.
var ErrNewer = errors.New(`it was written by a newer Leitpult, and is left as it is; install that version or a later one, ` +
	`or bring back a backup of this version with "leitpult restore"`)

func migrate(ctx context.Context, conn *sql.Conn) error {
	steps, err := fs.Glob(migrations, "migrations/*.sql")
	if err != nil {
		return err
	}
	var version int
	if err := conn.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version); err != nil {
		return err
	}
	if version > len(steps) {
		return fmt.Errorf("%w (its schema is %d, this program's %d)", ErrNewer, version, len(steps))
	}
	for ; version < len(steps); version++ {
		if err := applyStep(ctx, conn, steps[version], version+1); err != nil {
			return fmt.Errorf("%s: %w", steps[version], err)
		}
	}
	return nil
}

func applyStep(ctx context.Context, conn *sql.Conn, name string, version int) error {
	script, err := migrations.ReadFile(name)
	if err != nil {
		return err
	}
	tx, err := conn.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if _, err := tx.ExecContext(ctx, fmt.Sprintf("%s\nPRAGMA user_version = %d;", script, version)); err != nil {
		return err
	}
	return tx.Commit()
}
