package store

import (
	"context"
	"path/filepath"
	"time"

	"leitpult/store/disk"
	"leitpult/store/scrub"
)

// EventErased is the record that content has passed the retention period. Its detail is the number of messages.
const EventErased Event = "content_erased"

// In these conditions ?1 is the cutoff.
const (
	messageIsSpent = `m.at < ?1 AND m.settled_at < ?1 AND m.state NOT IN ('queued', 'waiting')
		AND NOT EXISTS (SELECT 1 FROM desk_alarm WHERE message = m.id)`
	caseIsSpent = `c.open = 0 AND c.updated_at < ?1 AND c.closed_at < ?1
		AND NOT EXISTS (SELECT 1 FROM desk_message m WHERE m.case_id = c.id AND NOT (` + messageIsSpent + `))`
)

// SpentMessages returns messages outside any case that ended before the cutoff, and have no alarm.
func (r Reader) SpentMessages(cutoff time.Time, limit int) ([]int64, error) {
	return all(r, value[int64], `SELECT id FROM desk_message m INDEXED BY desk_message_age
		WHERE case_id = 0 AND `+messageIsSpent+` LIMIT ?2`, millis(cutoff), limit)
}

// SpentCases returns cases that ended before the cutoff, as all their messages did, and have no alarm.
func (r Reader) SpentCases(cutoff time.Time, limit int) ([]int64, error) {
	return all(r, value[int64], `SELECT id FROM desk_case c WHERE `+caseIsSpent+` LIMIT ?2`, millis(cutoff), limit)
}

// DesksHolding returns the desks that have something which retention spares: an open case, an alarm or a message under way.
func (r Reader) DesksHolding() ([]string, error) {
	return all(r, value[string], `SELECT desk FROM desk_alarm
		UNION SELECT desk FROM desk_case INDEXED BY desk_case_open WHERE open = 1
		UNION SELECT desk FROM desk_message INDEXED BY desk_message_open WHERE state IN ('queued', 'waiting')`)
}

// EraseMessage removes one of SpentMessages, unless it has stopped being that, and returns how many messages went.
func (tx *Tx) EraseMessage(id int64, cutoff time.Time) (int, error) {
	return tx.eraseMessages(`DELETE FROM desk_message AS m WHERE id = ?2 AND case_id = 0 AND `+messageIsSpent+` RETURNING id`,
		millis(cutoff), id)
}

// EraseCase is EraseMessage for one of SpentCases, with all its messages.
func (tx *Tx) EraseCase(id int64, cutoff time.Time) (int, error) {
	if gone, err := tx.changes(`DELETE FROM desk_case AS c WHERE id = ?2 AND `+caseIsSpent, millis(cutoff), id); gone == 0 {
		return 0, err
	}
	return tx.eraseMessages(`DELETE FROM desk_message WHERE case_id = ? RETURNING id`, id)
}

// eraseMessages leaves to the foreign keys all that hangs on a message, but for the search index, which can have none.
func (tx *Tx) eraseMessages(query string, args ...any) (int, error) {
	gone, err := all(tx.Reader, value[int64], query, args...)
	if err != nil || len(gone) == 0 {
		return 0, err
	}
	for _, id := range gone {
		if err := tx.exec(`DELETE FROM desk_search WHERE docid = ?`, id); err != nil {
			return 0, err
		}
	}
	return len(gone), tx.noteErasure()
}

// EraseDrafts removes the drafts that were last saved before the cutoff. Templates stay.
func (tx *Tx) EraseDrafts(cutoff time.Time) (int, error) {
	gone, err := tx.changes(`DELETE FROM desk_draft WHERE name = '' AND saved_at < ?`, millis(cutoff))
	if gone == 0 {
		return 0, err
	}
	return gone, tx.noteErasure()
}

func (tx *Tx) noteErasure() error { return tx.exec(`INSERT OR REPLACE INTO erasure VALUES (1, 0)`) }

// TracesLeft reports whether something was erased from a database too large to be scrubbed, so that fragments of it may
// stay until a Rewrite.
func (r Reader) TracesLeft() (bool, error) {
	return one(r, value[bool], `SELECT EXISTS (SELECT 1 FROM erasure, pragma_page_count WHERE page_count >= ?)`, scrub.MaxPages)
}

// Rewrite writes the database anew, without its free pages and whoever wrote it. All other writes wait meanwhile.
// It needs room for a temporary copy, which may lie on the same disk, and for another in the write-ahead log.
func (s *Store) Rewrite(ctx context.Context) error {
	used, err := s.usedBytes()
	if err != nil {
		return err
	}
	if err := disk.CheckRoom(filepath.Dir(s.condition.path), 2*used); err != nil {
		return err
	}
	if err = s.vacuum(ctx); err != nil {
		s.reclaimLog()
	}
	return err
}

func (s *Store) vacuum(ctx context.Context) error {
	s.writer.connection.Lock()
	defer s.writer.connection.Unlock()
	_, err := s.writeConn.ExecContext(ctx, `VACUUM; DELETE FROM erasure WHERE index_merged = 1`)
	return err
}

// usedBytes is the size of the database without its free pages.
func (r Reader) usedBytes() (int64, error) {
	return one(r, value[int64], `SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size`)
}
