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
