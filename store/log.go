package store

import (
	"context"
	"database/sql"
	"errors"
	"os"
)

// ErrReadersBusy says that a long read, such as a backup, kept the write-ahead log from being emptied.
var ErrReadersBusy = errors.New("the write-ahead log is still being read")

// connectAside returns a connection outside the pools, for work on the write-ahead log.
func (s *Store) connectAside() (*sql.DB, error) {
	if err := s.condition.damage(); err != nil {
		return nil, err
	}
	db, err := sql.Open("sqlite3", dsn(s.condition.path, "mode=rw&_synchronous=FULL"))
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

// EmptyLog empties the write-ahead log, which holds pages as they were. It has a connection of its own that waits only
// briefly for readers, because writers wait for it meanwhile.
func (s *Store) EmptyLog(ctx context.Context) error {
	db, err := s.connectAside()
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	if _, err := db.ExecContext(ctx, `PRAGMA busy_timeout = 50; PRAGMA wal_checkpoint(PASSIVE)`); err != nil {
		return err
	}
	s.writer.connection.Lock()
	defer s.writer.connection.Unlock()
	var busy, frames, moved int
	if err := db.QueryRowContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`).Scan(&busy, &frames, &moved); err != nil || busy == 0 {
		return err
	}
	return ErrReadersBusy
}

// reclaimLog gives back the room that the write-ahead log has taken, as far as it can: a write that did not fit has
// filled the disk with it. Emptying the log takes room in the database first, so the failed write's part goes before that.
func (s *Store) reclaimLog() {
	_ = s.trimLog()
	_ = s.EmptyLog(context.Background())
}

// trimLog cuts off what lies behind the log's last commit. SQLite never reads that, and never frees it either.
func (s *Store) trimLog() error {
	const logHeader, frameHeader = 32, 24 // sqlite.org/fileformat2.html, "WAL File Format"
	s.writer.connection.Lock()
	defer s.writer.connection.Unlock()
	if _, err := s.writer.statements.exec("BEGIN IMMEDIATE"); err != nil { // so that no other program commits meanwhile
		return err
	}
	defer func() { _, _ = s.writer.statements.exec("ROLLBACK") }()
	db, err := s.connectAside()
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	var pageSize, busy, frames, moved int64
	err = errors.Join(
		db.QueryRowContext(context.Background(), `PRAGMA page_size`).Scan(&pageSize),
		db.QueryRowContext(context.Background(), `PRAGMA wal_checkpoint(NOOP)`).Scan(&busy, &frames, &moved),
	)
	log, committed := s.condition.path+"-wal", logHeader+frames*(frameHeader+pageSize)
	if err != nil || busy != 0 || frames < 0 || sizeOf(log) <= committed {
		return err
	}
	return os.Truncate(log, committed)
}
