package store

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDamageMetWhileRunningEndsAllWritingAndTheNextStart(t *testing.T) {
	path := filepath.Join(t.TempDir(), FileName)
	s := open(t, path)
	must(t, s.Write(enqueue(strings.Repeat("x", checkedWhole))))
	root, err := one(s.Reader, value[int], `SELECT rootpage FROM sqlite_schema WHERE name = 'signature_form'`)
	must(t, errors.Join(err, s.Close()))
	damaged, err := os.ReadFile(path)
	must(t, err)
	copy(damaged[(root-1)*4096:], "not a page")
	must(t, os.WriteFile(path, damaged, 0o600))

	s = open(t, path) // too large to be checked whole
	must(t, s.Write(enqueue("in the log")))
	_, readErr := all(s.Reader, value[string], `SELECT oid FROM signature_form`)
	<-s.Failed()
	writeErr, probeErr := s.Write(enqueue("refused")), s.Probe()
	must(t, s.Close())
	_, openErr := Open(path)
	for what, err := range map[string]error{"read": readErr, "write": writeErr, "probe": probeErr, "fault": s.Fault(), "open": openErr} {
		if !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: %v", what, err)
		}
	}
	if after, _ := os.ReadFile(path); !bytes.Equal(after, damaged) || sizeOf(path+"-wal") <= 0 {
		t.Error("the database was changed, or its log is gone")
	}

	must(t, os.Remove(path))
	if _, err := Open(path); !errors.Is(err, ErrDamaged) || sizeOf(path+"-wal") <= 0 {
		t.Errorf("with the log alone, Open gave %v", err)
	}
}

// SQLite rolls the whole transaction back when the disk is full, though the change goes on.
func TestNothingOfAChangeIsKeptThatGoesOnAfterAFullDisk(t *testing.T) {
	tooLarge := func(tx *Tx) error {
		return tx.SaveDraft(Draft{ID: "large", Data: strings.Repeat("x", 1<<20)})
	}
	for name, change := range map[string]func(*Tx) error{
		"joins the errors":  func(tx *Tx) error { return errors.Join(tooLarge(tx), tx.Journal(Record{}), enqueue("lost")(tx)) },
		"ignores the error": func(tx *Tx) error { _ = tooLarge(tx); return nil },
		"deletes by a query": func(tx *Tx) error {
			failed := tooLarge(tx)
			_, err := all(tx.Reader, value[int], `DELETE FROM queue RETURNING id`)
			return errors.Join(failed, err)
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := fresh(t)
			must(t, s.Write(enqueue("a")))
			must(t, s.Write(func(tx *Tx) error { return tx.exec(`PRAGMA max_page_count = 200`) }))
			if err := s.Write(change); err == nil || !strings.Contains(err.Error(), "full") || s.Fault() == nil {
				t.Errorf("got %v, and the fault %v", err, s.Fault())
			}
			must(t, s.Write(enqueue("b")))
			check, err := s.CheckJournal(t.Context())
			if got := strings.Join(queued(t, s), ""); got != "ab" || err != nil || check.BrokenAt != 0 || check.Records != 2 {
				t.Errorf("queued %q, journal %+v (%v)", got, check, err)
			}
		})
	}
}

func TestAPanicAfterACommitHoldsUpNoOtherWrite(t *testing.T) {
	s, woken := fresh(t), false
	func() {
		defer func() { _ = recover() }()
		t.Error("no panic, but", s.Write(func(tx *Tx) error {
			tx.OnCommit(func() { panic("out of order") })
			tx.OnCommit(func() { woken = true })
			return enqueue("a")(tx)
		}))
	}()
	must(t, s.Write(enqueue("b")))
	if got := strings.Join(queued(t, s), ""); got != "ab" || !woken {
		t.Errorf("queued %q, woken %v", got, woken)
	}
}

func TestTrimmingTheLogKeepsEveryCommit(t *testing.T) {
	path := filepath.Join(t.TempDir(), FileName)
	s := open(t, path)
	must(t, s.Write(enqueue("a")))
	committed := sizeOf(path + "-wal")
	err := s.Write(func(tx *Tx) error { return errors.Join(enqueue(strings.Repeat("x", 4<<20))(tx), os.ErrInvalid) })
	spilled := sizeOf(path + "-wal")
	must(t, s.trimLog())
	if trimmed := sizeOf(path + "-wal"); err == nil || spilled <= committed || trimmed != committed {
		t.Fatalf("the log had %d bytes, then %d, and now %d (%v)", committed, spilled, trimmed, err)
	}
	must(t, s.Write(enqueue("b")))
	must(t, s.trimLog())

	crashed := path + ".crashed"
	for _, ending := range []string{"", "-wal"} {
		content, err := os.ReadFile(path + ending)
		must(t, errors.Join(err, os.WriteFile(crashed+ending, content, 0o600)))
	}
	if got := strings.Join(queued(t, open(t, crashed)), ""); got != "ab" {
		t.Errorf("after a crash %q is queued", got)
	}
}
