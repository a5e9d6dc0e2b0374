// Package store holds all of Leitpult's SQL. A Store is safe for concurrent use: reads go to a pool of connections, and
// writes to one connection that groups them into shared commits. When Write returns nil, the change is on disk.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"sync"
	"time"

	_ "github.com/mattn/go-sqlite3" // registers the driver

	"leitpult/store/scrub"
)

// FileName is the database's place in a home. It has a folder to itself, since the home is watched for changed settings,
// and each page that is written there would wake the watcher.
const FileName = "data/leitpult.db"

// ErrNotFound says that no row matches.
var ErrNotFound = errors.New("not found")

const readConnections = 4

// Store is one node's database. Its Reader sees all that was committed.
type Store struct {
	Reader
	readDB, writeDB *sql.DB
	writeConn       *sql.Conn
	writer          *writer
	condition       *condition
}

// Open opens or creates the database at path and brings its schema up to date. One that is damaged or newer is refused
// with ErrDamaged or ErrNewer, and left as it is.
func Open(path string) (*Store, error) {
	s := &Store{condition: &condition{path: path, failed: make(chan struct{}, 1)}}
	err := create(path)
	if err == nil {
		s.condition.makeRoom()
		err = vet(path)
	}
	if err == nil {
		err = s.condition.noteRead(s.connect(path))
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open the database %s: %w", path, err), s.Close())
	}
	return s, nil
}

func (s *Store) connect(path string) (err error) {
	ctx := context.Background()
	if s.writeDB, err = sql.Open("sqlite3", dsn(path, "_journal_mode=WAL&_synchronous=FULL&_foreign_keys=on")); err != nil {
		return err
	}
	if s.writeConn, err = s.writeDB.Conn(ctx); err != nil {
		return err
	}
	if err := migrate(ctx, s.writeConn); err != nil {
		return err
	}
	if s.readDB, err = sql.Open("sqlite3", dsn(path, "_query_only=on")); err != nil {
		return err
	}
	s.readDB.SetMaxOpenConns(readConnections)
	s.readDB.SetMaxIdleConns(readConnections)
	s.Reader = Reader{sql: &statements{prepare: s.readDB.PrepareContext, condition: s.condition}}
	s.writer = &writer{statements: &statements{prepare: s.writeConn.PrepareContext, condition: s.condition}}
	return nil
}

// dsn escapes the path, in which SQLite would take ?, # and % for syntax. The VFS and secure_delete zero what is freed or
// moved, in a backup too. Else delivered and erased messages would stay readable in the file.
func dsn(path, options string) string {
	escaped := (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath()
	if strings.HasPrefix(escaped, "//") { // a network share, not an authority
		escaped = "//" + escaped
	}
	return "file:" + escaped + "?vfs=" + scrub.VFS + "&_secure_delete=on&_busy_timeout=5000&_mutex=no&" + options
}

// Close ends all connections. No call may be under way.
func (s *Store) Close() error {
	var errs []error
	if s.condition.damage() != nil {
		if last, err := keepLog(s.condition.path); err == nil {
			defer func() { _ = last.Close() }()
		}
	}
	if s.readDB != nil {
		errs = append(errs, s.readDB.Close())
	}
	if s.writer != nil {
		errs = append(errs, s.writer.statements.close())
	}
	if s.writeConn != nil {
		errs = append(errs, s.writeConn.Close())
	}
	if s.writeDB != nil {
		errs = append(errs, s.writeDB.Close())
	}
	return errors.Join(errs...)
}

// statements prepares each query once. Queries take no context: they are short, and the driver would start a goroutine
// for each row to watch one.
type statements struct {
	prepare   func(context.Context, string) (*sql.Stmt, error)
	condition *condition // nil if the database is only looked at
	prepared  sync.Map   // query → *sql.Stmt
}

func (s *statements) get(query string) (*sql.Stmt, error) {
	known, ok := s.prepared.Load(query)
	if !ok {
		fresh, err := s.prepare(context.Background(), query)
		if err != nil {
			return nil, fmt.Errorf("prepare %.40q: %w", query, err)
		}
		if known, ok = s.prepared.LoadOrStore(query, fresh); ok {
			_ = fresh.Close()
		}
	}
	stmt, _ := known.(*sql.Stmt)
	return stmt, nil
}

func (s *statements) exec(query string, args ...any) (sql.Result, error) {
	stmt, err := s.get(query)
	if err != nil {
		return nil, err
	}
	return stmt.ExecContext(context.Background(), args...)
}

func (s *statements) close() error {
	var errs []error
	for _, known := range s.prepared.Range {
		stmt, _ := known.(*sql.Stmt)
		errs = append(errs, stmt.Close())
	}
	return errors.Join(errs...)
}

// Reader has the queries. They work alike on a Store and, seeing its own changes, inside a Tx.
type Reader struct {
	sql  *statements
	fuse *fuse
}

// each calls visit for each row, which fields points into, until it returns false.
func each[T any](r Reader, fields func(*T) []any, visit func(T) bool, query string, args ...any) (err error) {
	if err := r.fuse.blown(); err != nil {
		return err
	}
	defer func() { err = r.fuse.note(r.sql.condition.noteRead(err)) }()
	stmt, err := r.sql.get(query)
	if err != nil {
		return err
	}
	rows, err := stmt.QueryContext(context.Background(), args...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	var row T
	into := fields(&row)
	for rows.Next() {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		if !visit(row) {
			break
		}
	}
	return rows.Err()
}

func all[T any](r Reader, fields func(*T) []any, query string, args ...any) ([]T, error) {
	var found []T
	err := each(r, fields, func(row T) bool { found = append(found, row); return true }, query, args...)
	return found, err
}

// one returns the first row, or ErrNotFound.
func one[T any](r Reader, fields func(*T) []any, query string, args ...any) (T, error) {
	var found T
	missing := ErrNotFound
	if err := each(r, fields, func(row T) bool { found, missing = row, nil; return false }, query, args...); err != nil {
		return found, err
	}
	return found, missing
}

// value is the fields function of a single column.
func value[T any](into *T) []any { return []any{into} }

// millis is how a time is stored; the zero time is 0.
func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// timeColumn scans what millis stored.
type timeColumn struct{ into *time.Time }

func (c timeColumn) Scan(src any) error {
	*c.into = time.Time{}
	switch ms := src.(type) {
	case nil:
	case int64:
		if ms != 0 {
			*c.into = time.UnixMilli(ms)
		}
	default:
		return fmt.Errorf("a time is stored as %T", src)
	}
	return nil
}

func timeValue(into *time.Time) []any { return []any{timeColumn{into}} }
