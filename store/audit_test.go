package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func minute(n int) time.Time { return time.Date(2026, 3, 14, 9, n, 0, 0, time.UTC) }

// tenRecords has the record number n at minute(n).
func tenRecords(t *testing.T) *Store {
	s := fresh(t)
	must(t, s.Write(func(tx *Tx) (err error) {
		for n := 1; n <= 10; n++ {
			r := Record{At: minute(n), Event: EventAccepted, MessageID: fmt.Sprint("Id-", n), Source: "1.1", Destination: fmt.Sprint("2.", n), Actor: "cad"}
			if n%3 == 0 {
				r.Event, r.Code, r.Detail = EventRefused, 479, "100%_'"
			}
			err = errors.Join(err, tx.Journal(r))
		}
		return err
	}))
	return s
}

func tamper(t *testing.T, s *Store, statements string) {
	t.Helper()
	_, err := s.writeConn.ExecContext(t.Context(), statements)
	must(t, err)
}

func checked(t *testing.T, s *Store) JournalCheck {
	t.Helper()
	check, err := s.CheckJournal(t.Context())
	must(t, err)
	return check
}

func prune(t *testing.T, s *Store, cutoff time.Time, limit int) (removed int) {
	t.Helper()
	must(t, s.Write(func(tx *Tx) (err error) {
		removed, err = tx.PruneJournal(cutoff, minute(30), limit)
		return err
	}))
	return removed
}

func TestEachEditIsFoundAtItsRecord(t *testing.T) {
	const copyOf4 = `, at, event, message_id, source, destination, actor, code, detail, hash FROM journal WHERE id = 4`
	edits := map[string]int64{
		`DELETE FROM journal WHERE id = 1`:        1,
		`DELETE FROM journal WHERE id <= 3`:       1,
		`DELETE FROM journal WHERE id = 5`:        5,
		`DELETE FROM journal WHERE id > 7`:        8,
		`DELETE FROM journal`:                     1,
		`DELETE FROM journal_head`:                11,
		`UPDATE journal_head SET last_id = 6`:     7,
		`INSERT INTO journal SELECT 11` + copyOf4: 11,
		`INSERT INTO journal SELECT 0` + copyOf4:  1,
		`UPDATE journal SET id = -id - 1 WHERE id >= 6; UPDATE journal SET id = -id WHERE id < 0; INSERT INTO journal SELECT 6` + copyOf4: 6,
		`UPDATE journal SET id = -id WHERE id IN (4, 5); UPDATE journal SET id = 9 + id WHERE id < 0`:                                     4,
		`UPDATE journal SET source = '1.12', destination = '.7' WHERE id = 7`:                                                             7,
		`UPDATE journal SET event = 'journal_pruned', detail = '3 00' WHERE id = 7`:                                                       7,
	}
	for _, change := range []string{
		`at = at + 1`, `at = -1`, `event = 'expired'`, `message_id = upper(message_id)`, `source = ''`, `destination = '9'`,
		`actor = 'x'`, `code = 1`, `detail = ' '`, `hash = zeroblob(32)`,
	} {
		edits[`UPDATE journal SET `+change+` WHERE id = 5`] = 5
	}
	for statements, want := range edits {
		s := tenRecords(t)
		if check := checked(t, s); check.BrokenAt != 0 || check.Records != 10 {
			t.Fatalf("before any edit: %+v", check)
		}
		if tamper(t, s, statements); checked(t, s).BrokenAt != want {
			t.Errorf("%s: broken at %d, want %d", statements, checked(t, s).BrokenAt, want)
		}
	}
}

func TestACutTailStaysVisibleWhenMoreIsWritten(t *testing.T) {
	s := tenRecords(t)
	tamper(t, s, `DELETE FROM journal WHERE id > 7`)
	must(t, s.Write(enqueue("later")))
	if check := checked(t, s); check.BrokenAt != 8 {
		t.Errorf("%+v", check)
	}
}

func TestAPrunedJournalVerifies(t *testing.T) {
	s := tenRecords(t)
	for _, step := range []struct{ before, limit, removed, left int }{{1, 9, 0, 10}, {6, 2, 2, 9}, {6, 9, 3, 7}, {40, 99, 7, 1}} {
		removed := prune(t, s, minute(step.before), step.limit)
		if check := checked(t, s); removed != step.removed || check.BrokenAt != 0 || check.Records != step.left {
			t.Fatalf("%+v: removed %d, %+v", step, removed, check)
		}
	}
}

func TestEditsAreFoundAfterPruning(t *testing.T) {
	for statements, want := range map[string]int64{
		`DELETE FROM journal WHERE id = 4`:                    4,
		`UPDATE journal SET actor = '' WHERE id = 4`:          4,
		`UPDATE journal SET hash = zeroblob(32) WHERE id = 4`: 4,
		`UPDATE journal SET detail = '' WHERE id = 11`:        11,
		`DELETE FROM journal WHERE id = 11`:                   11,
		`UPDATE journal SET detail = (SELECT '5 ' || hex(hash) FROM journal WHERE id = 5) WHERE id = 11; DELETE FROM journal WHERE id <= 5`: 11,
	} {
		s := tenRecords(t)
		prune(t, s, minute(4), 9)
		if tamper(t, s, statements); checked(t, s).BrokenAt != want {
			t.Errorf("%s: broken at %d, want %d", statements, checked(t, s).BrokenAt, want)
		}
	}
}

func TestPruningDoesNotCoverUpAnEdit(t *testing.T) {
	s := tenRecords(t)
	tamper(t, s, `UPDATE journal SET at = 1 WHERE id BETWEEN 3 AND 8`)
	if removed := prune(t, s, minute(3), 99); removed != 2 || checked(t, s).BrokenAt != 3 {
		t.Errorf("removed %d, %+v", removed, checked(t, s))
	}
}

func TestAJournalThatIsWrittenAndPrunedMeanwhileVerifies(t *testing.T) {
	s, done := tenRecords(t), make(chan error, 1)
	go func() {
		var err error
		for i := 0; i < 60 && err == nil; i++ {
			err = s.Write(func(tx *Tx) error {
				_, err := tx.PruneJournal(minute(59), minute(30), 1)
				return errors.Join(err, tx.Journal(Record{At: minute(30), Event: EventSent}))
			})
		}
		done <- err
	}()
	for len(done) == 0 {
		if check := checked(t, s); check.BrokenAt != 0 {
			t.Errorf("%+v", check)
		}
	}
	must(t, <-done)
}

func TestRecordsAreSelected(t *testing.T) {
	s := tenRecords(t)
	for _, c := range []struct {
		query JournalQuery
		want  []int64
	}{
		{JournalQuery{Events: []Event{EventRefused, EventExpired}}, []int64{9, 6, 3}},
		{JournalQuery{Events: []Event{"accepted,refused"}}, nil},
		{JournalQuery{Text: " ID-1 "}, []int64{10, 1}},
		{JournalQuery{Text: "%_'", OldestFirst: true, After: 3}, []int64{6, 9}},
		{JournalQuery{Text: "479", Before: 9}, []int64{6, 3}},
		{JournalQuery{Text: "Nord", Meaning: []string{"2.1", "refused"}}, []int64{9, 6, 3, 1}},
		{JournalQuery{From: minute(4), Until: minute(6)}, []int64{5, 4}},
	} {
		records, err := s.Records(c.query, 99)
		var got []int64
		for _, r := range records {
			got = append(got, r.ID)
		}
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%+v: %v, %v", c.query, got, err)
		}
	}
}

func TestAViewCreatesAndMigratesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), filepath.Base(FileName))
	if _, err := OpenView(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("without a file: %v", err)
	}
	must(t, os.WriteFile(path, nil, 0o600))
	if _, err := OpenView(path); err == nil {
		t.Error("an empty file was opened")
	}
	if info, err := os.Stat(path); err != nil || info.Size() != 0 {
		t.Errorf("the empty file is now %v, %v", info, err)
	}
	must(t, os.Remove(path))
	tamper(t, open(t, path), `PRAGMA user_version = 999`)
	if _, err := OpenView(path); !errors.Is(err, ErrNewer) {
		t.Errorf("a newer database: %v", err)
	}
}
