// Package backup writes a whole home into one encrypted file, on demand or by a schedule, and restores it. Several
// processes may back up one home at once, also while its node runs.
//
// The file is a gzipped tar archive, encrypted with age under a passphrase. It holds manifest.json, secrets.json with
// all of the keystore, and the home's files below home/.
package backup

import (
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	"leitpult/engine/ucri"
	"leitpult/store"
)

// The journal's events. Their detail is the file's name, the cause, and the time of the backup.
const (
	EventMade     store.Event = "backup_made"
	EventFailed   store.Event = "backup_failed"
	EventRestored store.Event = "backup_restored"
)

// PassphraseName is the name in the keystore of the schedule's passphrase.
const PassphraseName = "secret/backup"

const (
	format        = 1
	manifestEntry = "manifest.json"
	secretsEntry  = "secrets.json"
	homePrefix    = "home/"
	settingsFile  = "leitpult.toml"
	ageHeader     = "age-encryption.org/v1\n"

	// workFactor makes scrypt take 64 MiB for a moment. age's own 256 MiB would be ten times all else that a node needs.
	workFactor         = 16
	mostWorkFactor     = 18
	shortestPassphrase = 12
)

// The reasons for which a backup or a passphrase is refused.
var (
	ErrShortPassphrase = fmt.Errorf("the passphrase needs at least %d characters", shortestPassphrase)
	ErrPassphrase      = errors.New("the passphrase is not the one of this backup")
	ErrNotBackup       = errors.New("the file is not a Leitpult backup")
	ErrDamaged         = errors.New("the backup is damaged or incomplete; use another")
	ErrNewer           = errors.New("the backup was made by a newer Leitpult; install that version or a later one")
	ErrOccupied        = errors.New("a backup is restored into an empty home only")
)

// Manifest says what a backup is of.
type Manifest struct {
	Format  int       `json:"format"`
	Version string    `json:"version"` // of the program
	Node    ucri.OID  `json:"node"`
	Made    time.Time `json:"made"`
	// Renamed gives a place in the home to each file that the settings name by a path that another machine may not have.
	Renamed map[string]string `json:"renamed,omitempty"`
}

// CheckPassphrase fails if a passphrase is too short to make a backup with.
func CheckPassphrase(passphrase string) error {
	if utf8.RuneCountInString(passphrase) < shortestPassphrase {
		return ErrShortPassphrase
	}
	return nil
}
