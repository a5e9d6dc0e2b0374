package journal_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"leitpult/engine/clock"
	. "leitpult/engine/enginetest"
	"leitpult/engine/journal"
	"leitpult/engine/table"
	"leitpult/store"
)

func holding(t *testing.T, records ...store.Record) *journal.Journal {
	db, err := store.Open(filepath.Join(t.TempDir(), store.FileName))
	Must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	Must(t, db.Write(func(tx *store.Tx) (err error) {
		for _, r := range records {
			err = errors.Join(err, tx.Journal(r))
		}
		return err
	}))
	return journal.New(db, clock.System{}, slog.New(slog.DiscardHandler))
}

func TestRecordsComeOnceAndInOrderAcrossBatches(t *testing.T) {
	const total = 1000
	j := holding(t, make([]store.Record, total)...)
	for limit, want := range map[int]int{0: total, 1: 1, 500: 500, 501: 501, 2000: total} {
		for _, oldestFirst := range []bool{true, false} {
			found, err := j.Find(t.Context(), store.JournalQuery{OldestFirst: oldestFirst}, limit)
			if err != nil || len(found) != want {
				t.Fatalf("limit %d: %d records, %v", limit, len(found), err)
			}
			for i, r := range found {
				if id := map[bool]int{true: i + 1, false: total - i}[oldestFirst]; r.ID != int64(id) {
					t.Fatalf("limit %d: record %d in place of %d", limit, r.ID, id)
				}
			}
		}
	}
}

func TestTextStaysTextInAnExport(t *testing.T) {
	const actor, detail = "=SUM(A1)", "Größe \"a\",\nb\x1b[2J\u009b\u202e"
	at := time.Date(2026, 3, 14, 9, 26, 0, 5e6, time.FixedZone("", 3600))
	j := holding(t, store.Record{At: at, Event: store.EventRefused, Actor: actor, Code: 479, Detail: detail})
	check, err := j.Verify(t.Context())
	Must(t, err)
	records, hash := j.Records(t.Context(), store.JournalQuery{}, 0), fmt.Sprintf("%x", check.Hash)

	var asCSV, asJSON bytes.Buffer
	Must(t, errors.Join(journal.WriteCSV(&asCSV, table.Plain, records), journal.WriteJSONLines(&asJSON, records)))
	if both := asCSV.String() + asJSON.String(); strings.ContainsAny(both, "\x1b\u009b\u202e") || strings.Count(asJSON.String(), "\n") != 1 {
		t.Errorf("could steer a terminal: %q", both)
	}
	rows, err := csv.NewReader(&asCSV).ReadAll()
	Must(t, err)
	if got := strings.Join(rows[1], "|"); !strings.HasPrefix(got, "1|2026-03-14T08:26:00.005Z|refused||||'=SUM(A1)|479|Größe \"a\",") || rows[1][9] != hash {
		t.Errorf("CSV: %q", got)
	}
	var line struct{ Actor, Detail, Hash string }
	if err := json.Unmarshal(asJSON.Bytes(), &line); err != nil || line.Actor != actor || line.Detail != detail || line.Hash != hash {
		t.Errorf("JSON: %+v, %v", line, err)
	}
}

func TestAnExportThatBreaksOffFails(t *testing.T) {
	broken := errors.New("broken")
	records := func(yield func(store.Record, error) bool) {
		_ = yield(store.Record{}, nil) && yield(store.Record{}, broken)
	}
	for _, err := range []error{journal.WriteCSV(new(bytes.Buffer), table.Excel, records), journal.WriteJSONLines(new(bytes.Buffer), records)} {
		if !errors.Is(err, broken) {
			t.Errorf("got %v", err)
		}
	}
}
