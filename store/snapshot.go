package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"time"
)

// anyDestination is the row of the destination table that says where a new destination's numbers start.
const anyDestination = ""

// Snapshot copies the database at path, which may be in use, as it is at one moment. It holds up no writer, and the copy
// has no free pages.
func Snapshot(ctx context.Context, path, copyPath string) error {
	if err := os.WriteFile(copyPath, nil, 0o600); err != nil { // SQLite would make it readable by all
		return err
	}
	db, err := sql.Open("sqlite3", dsn(path, "mode=rw"))
	if err != nil {
		return err
	}
	if _, err = db.ExecContext(ctx, `VACUUM INTO ?`, copyPath); err != nil {
		err = fmt.Errorf("copy the database %s: %w", path, err)
	}
	return errors.Join(err, db.Close())
}

// SnapshotBytes is about the size of a Snapshot of the database at path. If that cannot be read, it is the file's.
func SnapshotBytes(path string) int64 {
	if s, err := openUntouched(path); err == nil {
		defer func() { _ = s.Close() }()
		if used, err := s.usedBytes(); err == nil {
			return used
		}
	}
	return sizeOf(path)
}

// JumpSequences moves all sequence numbers past any that a node can have given out since this database was copied from
// it. What waits is renumbered too, so that a commit from before removes nothing. It must be the only change of its commit.
//
// The numbers go on from the microseconds since 1970. No node accepts a message each microsecond, so this also holds
// when one backup is restored twice; and it stays below 2^53, which JSON readers keep exact, until the year 2255.
func (tx *Tx) JumpSequences(now time.Time) error {
	const marginIfClockIsBehind = 1 << 40
	highest, err := one(tx.Reader, value[int64], `SELECT coalesce(max(last_sequence), 0) FROM destination`)
	if err != nil {
		return err
	}
	floor := now.UnixMicro()
	if floor <= highest {
		floor = highest + marginIfClockIsBehind
	}
	if floor >= 1<<53-marginIfClockIsBehind {
		return fmt.Errorf("sequence numbers would pass 2^53; is the date %s right?", now.Format(time.DateOnly))
	}
	return errors.Join(
		tx.exec(`UPDATE queue SET sequence = ? + ranked.place
			FROM (SELECT id, row_number() OVER (PARTITION BY destination ORDER BY sequence) AS place FROM queue) ranked
			WHERE ranked.id = queue.id`, floor),
		tx.exec(`INSERT OR IGNORE INTO destination VALUES (?, 0, 0)`, anyDestination),
		tx.exec(`UPDATE destination SET last_sequence = ? + waiting`, floor),
	)
}

// NoteRestored is for a database that has just come from a backup.
func (tx *Tx) NoteRestored(now time.Time) error {
	return tx.exec(`INSERT OR REPLACE INTO restoration VALUES (1, ?)`, millis(now))
}

// RestoredAt returns when the database last came from a backup, or the zero time.
func (r Reader) RestoredAt() (time.Time, error) {
	return one(r, timeValue, `SELECT max(at) FROM restoration`)
}

// Totals are the figures that monitoring reads. They take no longer in a large database.
type Totals struct{ Waiting, JournalRecords, Alarms, OpenCases, Bytes int64 }

// Totals returns them for the whole node.
func (r Reader) Totals() (Totals, error) {
	return one(r, func(t *Totals) []any { return []any{&t.Waiting, &t.JournalRecords, &t.Alarms, &t.OpenCases, &t.Bytes} },
		`SELECT (SELECT coalesce(sum(waiting), 0) FROM destination), (SELECT coalesce(max(last_id), 0) FROM journal_head),
		(SELECT count(*) FROM desk_alarm), (SELECT count(*) FROM desk_case WHERE open = 1),
		(SELECT page_count * page_size FROM pragma_page_count, pragma_page_size)`)
}
