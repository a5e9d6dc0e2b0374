package store

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"
)

// EventPruned is the record that the journal's oldest records were removed. Its detail is where the chain now starts.
const EventPruned Event = "journal_pruned"

// JournalQuery selects records. Its zero value is all of them.
type JournalQuery struct {
	Events      []Event
	Text        string // in any field but time and hash, in any letter case
	From, Until time.Time
	Before      int64 // an ID
	OldestFirst bool
}

// EachRecord calls visit for each selected record until it returns false.
func (r Reader) EachRecord(q JournalQuery, visit func(Record) bool) error {
	events := ""
	for _, event := range q.Events {
		events += "," + string(event) + ","
	}
	order := `DESC`
	if q.OldestFirst {
		order = `ASC`
	}
	return each(r, recordFields, visit, selectRecord+`WHERE id < ?1 AND at BETWEEN ?2 AND ?3
		AND (?4 = '' OR instr(?4, ',' || event || ','))
		AND (?5 = '' OR instr(lower(concat_ws(' ', event, message_id, source, destination, actor, nullif(code, 0), detail)), lower(?5)))
		ORDER BY id `+order, cmp.Or(q.Before, math.MaxInt64), millis(q.From), cmp.Or(millis(q.Until), math.MaxInt64), events, strings.TrimSpace(q.Text))
}

// JournalCheck is the result of following the chain.
type JournalCheck struct {
	Records int
	LastID  int64
	Hash    []byte // of the last record: noted elsewhere, it shows even a chain that was rewritten as a whole
	// BrokenAt is the ID of the first record that was changed or is missing, or 0 if the journal is whole.
	BrokenAt int64
}

func anchorOf(id int64, hash []byte) string { return fmt.Sprintf("%d %x", id, hash) }

// CheckJournal follows the chain from its start to the head as it is when the call begins.
func (r Reader) CheckJournal() (JournalCheck, error) {
	for {
		start, err := r.journalStart()
		if err != nil {
			return JournalCheck{}, err
		}
		check, err := r.followJournal(start)
		if again, _ := r.journalStart(); err != nil || check.BrokenAt == 0 || again.lastID == start.lastID {
			return check, err
		}
	}
}

// journalStart returns what the first record must follow: nothing, or the last one that was pruned.
func (r Reader) journalStart() (journalHead, error) {
	start := journalHead{hash: make([]byte, 32)}
	err := r.EachRecord(JournalQuery{Events: []Event{EventPruned}}, func(pruned Record) bool {
		_, _ = fmt.Sscanf(pruned.Detail, "%d %x", &start.lastID, &start.hash) // one that was tampered with breaks the chain
		return false
	})
	return start, err
}

func (r Reader) followJournal(start journalHead) (JournalCheck, error) {
	head, err := one(r, headFields, `SELECT last_id, hash FROM journal_head`)
	if err != nil {
		return JournalCheck{}, err
	}
	check := JournalCheck{LastID: start.lastID, Hash: start.hash}
	err = r.EachRecord(JournalQuery{Before: head.lastID + 1, OldestFirst: true}, func(record Record) bool {
		if record.ID != check.LastID+1 || !bytes.Equal(record.Hash, record.chain(check.Hash)) {
			check.BrokenAt = check.LastID + 1
			return false
		}
		check.Records, check.LastID, check.Hash = check.Records+1, record.ID, record.Hash
		return true
	})
	if err != nil || check.BrokenAt != 0 {
		return check, err
	}
	// One statement sees head and rows at one moment, whatever was appended meanwhile.
	beyond, err := one(r, value[bool], `SELECT EXISTS (SELECT 1 FROM journal WHERE id > (SELECT last_id FROM journal_head))`)
	if beyond || check.LastID != head.lastID || !bytes.Equal(check.Hash, head.hash) {
		check.BrokenAt = check.LastID + 1
	}
	return check, err
}

// PruneJournal removes up to limit of the oldest records, as far as they are older than the cutoff, and records that.
func (tx *Tx) PruneJournal(cutoff, now time.Time, limit int) (removed int, err error) {
	var last Record
	err = tx.EachRecord(JournalQuery{OldestFirst: true}, func(r Record) bool {
		if !r.At.Before(cutoff) {
			return false
		}
		last, removed = r, removed+1
		return removed < limit
	})
	if err != nil || removed == 0 {
		return 0, err
	}
	if err := tx.exec(`DELETE FROM journal WHERE id <= ?`, last.ID); err != nil {
		return 0, err
	}
	return removed, tx.Journal(Record{At: now, Event: EventPruned, Detail: anchorOf(last.ID, last.Hash)})
}
