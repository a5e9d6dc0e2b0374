package store

import (
	"database/sql"
	"errors"

	"github.com/mattn/go-sqlite3"
)

// Tx is the transaction that a change runs in, shared with the other changes of its group.
type Tx struct {
	Reader
	counters    map[string]*counter // written once per commit, like the journal's head
	journalHead *journalHead
	committed   []func()
}

// OnCommit has f called once the change is on disk, before Write returns. It must be quick and must not write.
func (tx *Tx) OnCommit(f func()) { tx.committed = append(tx.committed, f) }

// fuse keeps a transaction's statements from running once one has failed. After a full disk or an I/O error SQLite may have
// rolled all back, and would commit each later statement on its own. Outside a transaction it is nil.
type fuse struct{ cause error }

func (f *fuse) blown() error {
	if f == nil {
		return nil
	}
	return f.cause
}

// note returns a statement's error. A broken constraint undoes only its own statement.
func (f *fuse) note(err error) error {
	if f != nil && f.cause == nil && err != nil {
		if fault, isSQLite := errors.AsType[sqlite3.Error](err); !isSQLite || fault.Code != sqlite3.ErrConstraint {
			f.cause = err
		}
	}
	return err
}

func (tx *Tx) result(query string, args ...any) (sql.Result, error) {
	if err := tx.fuse.blown(); err != nil {
		return nil, err
	}
	result, err := tx.sql.exec(query, args...)
	return result, tx.fuse.note(err)
}

func (tx *Tx) exec(query string, args ...any) error {
	_, err := tx.result(query, args...)
	return err
}

func (tx *Tx) insert(query string, args ...any) (id int64, err error) {
	result, err := tx.result(query, args...)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

// changes runs a statement and returns how many rows it changed.
func (tx *Tx) changes(query string, args ...any) (int, error) {
	result, err := tx.result(query, args...)
	if err != nil {
		return 0, err
	}
	rows, err := result.RowsAffected()
	return int(rows), err
}
