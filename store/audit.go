package store

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
)

// EventPruned is the record that the journal's oldest records were removed. Its detail is where the chain now starts.
const EventPruned Event = "journal_pruned"

// JournalQuery selects records. Its zero value is all of them, newest first.
type JournalQuery struct {
	Events []Event
	Text   string // in any field but time and hash; A to Z match in either case
	// Meaning are the OIDs and events that Text is a name of. A record that has one of them matches as well.
	Meaning       []string
	From, Until   time.Time // Until itself is left out
	After, Before int64     // IDs
	OldestFirst   bool
}

// Records returns up to limit of the selected records.
func (r Reader) Records(q JournalQuery, limit int) ([]Record, error) {
	order := `DESC`
	if q.OldestFirst {
		order = `ASC`
	}
	return all(r, recordFields, selectRecord+`WHERE id > ?1 AND id < ?2 AND at >= ?3 AND at < ?4
		AND (?5 = '[]' OR event IN (SELECT value FROM json_each(?5)))
		AND (?6 = '' OR instr(lower(concat_ws(' ', event, message_id, source, destination, actor, nullif(code, 0), detail)), lower(?6))
			OR event IN (SELECT value FROM json_each(?7)) OR actor IN (SELECT value FROM json_each(?7))
			OR source IN (SELECT value FROM json_each(?7)) OR destination IN (SELECT value FROM json_each(?7)))
		ORDER BY id `+order+` LIMIT ?8`,
		cmp.Or(q.After, math.MinInt64), cmp.Or(q.Before, math.MaxInt64), cmp.Or(millis(q.From), math.MinInt64), cmp.Or(millis(q.Until), math.MaxInt64),
		textArray(q.Events), strings.TrimSpace(q.Text), textArray(q.Meaning), limit)
}

func textArray[T ~string](values []T) string {
	text, _ := json.Marshal(append([]T{}, values...)) // strings always encode
	return string(text)
}

// JournalEvents returns the events that the journal has records of.
func (r Reader) JournalEvents() ([]string, error) {
	return all(r, value[string], `SELECT DISTINCT event FROM journal ORDER BY event`)
}

// RecordWithHash returns the record that has a hash, or ErrNotFound.
func (r Reader) RecordWithHash(hash []byte) (Record, error) {
	return one(r, recordFields, selectRecord+`WHERE hash = ?`, hash)
}

// JournalCheck is the result of following the chain.
type JournalCheck struct {
	Records int
	LastID  int64
	Hash    []byte // of the last record: noted elsewhere, it shows even a chain that was rewritten as a whole
	// BrokenAt is the ID of a record that was changed, put in or taken out, or 0 if the journal is whole.
	BrokenAt int64
}

func emptyJournal() journalHead { return journalHead{hash: make([]byte, sha256.Size)} }

func (h journalHead) leadsTo(r Record) bool {
	return r.ID == h.lastID+1 && bytes.Equal(r.Hash, r.chain(h.hash))
}

// CheckJournal follows the chain from its start to the head as it is when the call begins.
func (r Reader) CheckJournal(ctx context.Context) (JournalCheck, error) {
	for {
		start, err := r.journalStart()
		if err != nil {
			return JournalCheck{}, err
		}
		check, err := r.followJournal(ctx, start)
		if err != nil || check.BrokenAt == 0 {
			return check, err
		}
		if again, err := r.journalStart(); err != nil || again.lastID == start.lastID { // else it was pruned meanwhile
			return check, err
		}
	}
}

// journalStart returns what the first record must follow: nothing, or the last one that was pruned.
func (r Reader) journalStart() (journalHead, error) {
	start := emptyJournal()
	pruned, err := all(r, recordFields, selectRecord+`WHERE event = '`+string(EventPruned)+`' ORDER BY id DESC LIMIT 1`)
	if len(pruned) > 0 {
		var named journalHead
		if _, err := fmt.Sscanf(pruned[0].Detail, "%d %x", &named.lastID, &named.hash); err == nil && named.lastID > 0 && named.lastID < pruned[0].ID {
			start = named
		}
	}
	return start, err
}

func (r Reader) followJournal(ctx context.Context, start journalHead) (JournalCheck, error) {
	head, err := one(r, headFields, `SELECT last_id, hash FROM journal_head`)
	if errors.Is(err, ErrNotFound) {
		head.lastID = math.MaxInt64 // whatever is there cannot be known to be all
	} else if err != nil {
		return JournalCheck{}, err
	}
	var check JournalCheck
	at, loose := start, false
	err = each(r, recordFields, func(record Record) bool {
		if record.ID == 1 { // nothing was pruned, whatever a record says
			at = emptyJournal()
		}
		if !at.leadsTo(record) {
			// A first record that is out of place may be sound, and the fault lie with the record of the pruning.
			if check.Records > 0 || record.ID <= 1 {
				check.BrokenAt = at.lastID + 1
				return false
			}
			loose = true
		}
		at = journalHead{record.ID, record.Hash}
		check.Records++
		return ctx.Err() == nil
	}, selectRecord+`WHERE id <= ? ORDER BY id`, head.lastID)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return JournalCheck{}, err
	}
	// One statement sees head and rows at one moment, whatever was appended meanwhile.
	beyond, err := one(r, value[bool], `SELECT EXISTS (SELECT 1 FROM journal WHERE id > (SELECT last_id FROM journal_head))`)
	if check.BrokenAt == 0 && (beyond || at.lastID != head.lastID || !bytes.Equal(at.hash, head.hash)) {
		check.BrokenAt = at.lastID + 1
	}
	if loose && (check.BrokenAt == 0 || check.Records == 1) { // nothing speaks for the first record
		check.BrokenAt = start.lastID + 1
	}
	check.LastID, check.Hash = at.lastID, at.hash
	return check, err
}

// PruneJournal removes up to limit of the oldest records, as far as they are older than the cutoff, and records that.
// It stops before a break in the chain, which it would otherwise cover up.
func (tx *Tx) PruneJournal(cutoff, now time.Time, limit int) (removed int, err error) {
	at, err := tx.journalStart()
	if err != nil {
		return 0, err
	}
	oldest, err := tx.Records(JournalQuery{OldestFirst: true}, limit)
	for _, r := range oldest {
		if !r.At.Before(cutoff) || !at.leadsTo(r) {
			break
		}
		at, removed = journalHead{r.ID, r.Hash}, removed+1
	}
	if err != nil || removed == 0 {
		return 0, err
	}
	if err := tx.exec(`DELETE FROM journal WHERE id <= ?`, at.lastID); err != nil {
		return 0, err
	}
	return removed, tx.Journal(Record{At: now, Event: EventPruned, Detail: fmt.Sprintf("%d %x", at.lastID, at.hash)})
}
