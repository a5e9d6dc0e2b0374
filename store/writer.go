package store

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
)

// maxGroup bounds how long the first change of a group waits for the last.
const maxGroup = 256

// Write runs change in a transaction and returns once that is on disk. If change fails, nothing of it is kept.
//
// Concurrent calls share one commit, and so one flush. When one of them fails, the others are run again without it, so a
// change must have no effect outside tx but through OnCommit and by assigning its results. It must not block or sign.
func (s *Store) Write(change func(tx *Tx) error) error { return s.writer.do(change) }

// writer has no goroutine: the caller at the head of the line commits for all behind it, then hands over.
type writer struct {
	statements *statements

	connection sync.Mutex // held for a group, and for work that cannot be in a transaction

	mu   sync.Mutex
	line []*job
}

type job struct {
	change func(*Tx) error
	err    error
	leads  chan bool // true: it is now at the head; false: another has committed it
}

func (w *writer) do(change func(*Tx) error) error {
	own := &job{change: change, leads: make(chan bool, 1)}
	w.mu.Lock()
	w.line = append(w.line, own)
	first := len(w.line) == 1
	w.mu.Unlock()
	if !first && !<-own.leads {
		return own.err
	}

	w.mu.Lock()
	group := slices.Clone(w.line[:min(len(w.line), maxGroup)])
	w.mu.Unlock()
	defer w.handOver(group)
	w.commitGroup(group)
	return own.err
}

func (w *writer) handOver(group []*job) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, done := range group[1:] {
		done.leads <- false
	}
	if w.line = slices.Delete(w.line, 0, len(group)); len(w.line) > 0 {
		w.line[0].leads <- true
	}
}

func (w *writer) commitGroup(group []*job) {
	w.connection.Lock()
	defer w.connection.Unlock()
	for len(group) > 0 {
		culprit, err := w.attempt(group)
		if err != nil {
			w.statements.condition.noteWrite(err)
		}
		if culprit == nil {
			for _, j := range group {
				j.err = err
			}
			return
		}
		culprit.err = err
		group = slices.DeleteFunc(slices.Clone(group), func(j *job) bool { return j == culprit })
	}
}

// attempt commits all jobs or none. The culprit is the job that failed, if one did.
func (w *writer) attempt(jobs []*job) (culprit *job, err error) {
	if err := w.statements.condition.damage(); err != nil {
		return nil, err
	}
	tx := &Tx{Reader: Reader{sql: w.statements, fuse: new(fuse)}}
	if err := tx.exec("BEGIN IMMEDIATE"); err != nil {
		return nil, fmt.Errorf("begin a transaction: %w", err)
	}
	defer func() {
		if err != nil {
			_, _ = w.statements.exec("ROLLBACK") // after some faults SQLite has rolled back already
		}
	}()
	for _, j := range jobs {
		if err := run(j.change, tx); err != nil {
			return j, err
		}
	}
	if err := run((*Tx).commit, tx); err != nil {
		return nil, err
	}
	for _, f := range slices.Backward(tx.committed) {
		defer f() // so that a panic in one keeps no other from being called
	}
	return nil, nil
}

func (tx *Tx) commit() error {
	if err := errors.Join(tx.saveCounters(), tx.saveJournalHead()); err != nil {
		return err
	}
	if err := tx.exec("COMMIT"); err != nil {
		return fmt.Errorf("commit: %w", err)
	}
	return nil
}

// run turns a panic into the error of its own job, since it happens on another caller's goroutine.
func run(change func(*Tx) error, tx *Tx) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic in a transaction: %v\n%s", cause, debug.Stack())
		}
	}()
	return cmp.Or(change(tx), tx.fuse.blown())
}
