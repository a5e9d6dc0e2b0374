package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/mattn/go-sqlite3"
)

// ErrDamaged says that the database's file is not as SQLite left it.
var ErrDamaged = errors.New(`the database is damaged, and Leitpult writes nothing more to it; move the home aside, ` +
	`check the disk, and bring back a backup with "leitpult restore"`)

// Files beside the database, by the ending that is added to its name.
const (
	// damageMark has the next Open check every page, however long that takes.
	damageMark = ".damaged"
	// reserveFile is room that is given up so that a node can start on a full disk, and say so.
	reserveFile = ".reserve"
	probeFile   = ".probe"
)

// reserveBytes is also the least room that counts as a disk not being full.
const reserveBytes = 256 << 10

// condition is what is known to be wrong with the disk or the database.
type condition struct {
	path   string
	failed chan struct{}

	mu    sync.RWMutex
	fault error
}

// Fault returns the error with which the disk or the database has failed, until a Probe works. ErrDamaged never ends.
func (s *Store) Fault() error { return s.condition.current() }

// Failed delivers, to one receiver, when there is a new Fault.
func (s *Store) Failed() <-chan struct{} { return s.condition.failed }

// Probe ends the Fault if the disk has room and takes a commit. Other writes prove nothing: on a full disk a small one
// still fits into the space that a failed one has left.
func (s *Store) Probe() error {
	if err := s.condition.damage(); err != nil {
		return err
	}
	s.reclaimLog()
	if err := s.condition.keepReserve(); err != nil {
		return err
	}
	err := s.Write(func(tx *Tx) error {
		version, err := one(tx.Reader, value[int], `PRAGMA user_version`)
		if err != nil {
			return err
		}
		return tx.exec(fmt.Sprint(`PRAGMA user_version = `, version))
	})
	if err == nil {
		s.condition.set(nil)
	}
	return err
}

func (c *condition) current() error {
	if c == nil { // a database that is only looked at
		return nil
	}
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.fault
}

func (c *condition) damage() error {
	if fault := c.current(); errors.Is(fault, ErrDamaged) {
		return fault
	}
	return nil
}

func (c *condition) set(fault error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if errors.Is(c.fault, ErrDamaged) {
		return
	}
	if c.fault = fault; fault == nil {
		return
	}
	if errors.Is(fault, ErrDamaged) {
		_ = os.WriteFile(c.path+damageMark, nil, 0o600) // without it, the damage is met again later
	}
	select {
	case c.failed <- struct{}{}:
	default:
	}
}

// noteWrite keeps an error of the disk or the database, but not one that is a change's own doing.
func (c *condition) noteWrite(err error) {
	if fault, isSQLite := errors.AsType[sqlite3.Error](err); isSQLite && fault.Code != sqlite3.ErrConstraint && fault.Code != sqlite3.ErrError {
		c.set(nameDamage(err))
	}
}

// noteRead returns a query's error, and keeps it if it shows damage.
func (c *condition) noteRead(err error) error {
	if err = nameDamage(err); c != nil && errors.Is(err, ErrDamaged) {
		c.set(err)
	}
	return err
}

// nameDamage adds ErrDamaged to those of SQLite's errors that mean it.
func nameDamage(err error) error {
	fault, isSQLite := errors.AsType[sqlite3.Error](err)
	if isSQLite && (fault.Code == sqlite3.ErrCorrupt || fault.Code == sqlite3.ErrNotADB) && !errors.Is(err, ErrDamaged) {
		return fmt.Errorf("%w (%w)", ErrDamaged, err)
	}
	return err
}

// keepReserve sets the reserve aside, and fails unless there is as much room again.
func (c *condition) keepReserve() error {
	defer func() { _ = os.Remove(c.path + probeFile) }()
	if sizeOf(c.path+reserveFile) != reserveBytes {
		if err := takeRoom(c.path + reserveFile); err != nil {
			return errors.Join(err, os.Remove(c.path+reserveFile))
		}
	}
	return takeRoom(c.path + probeFile)
}

// RenewReserve is for after Close. It sets aside what it can of the room that closing has freed, which the next Open
// needs, and which whatever fills the disk would take.
func (s *Store) RenewReserve() {
	if reserve := s.condition.path + reserveFile; sizeOf(reserve) != reserveBytes {
		_ = takeRoom(reserve) // a part is better than none
	}
}

func takeRoom(path string) error {
	filler := make([]byte, reserveBytes)
	_, _ = rand.Read(filler) // zeros would take no room on a disk that compresses
	return os.WriteFile(path, filler, 0o600)
}

// makeRoom gives up the reserve if the disk is full.
func (c *condition) makeRoom() {
	if err := c.keepReserve(); err != nil {
		_ = os.Remove(c.path + reserveFile) // it may have been spent already
		c.set(err)
	}
}

// sizeOf is -1 for a file that cannot be found.
func sizeOf(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return -1
	}
	return info.Size()
}
