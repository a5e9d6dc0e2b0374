package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, path string) *Store {
	t.Helper()
	s, err := Open(path)
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func fresh(t testing.TB) *Store { return open(t, filepath.Join(t.TempDir(), FileName)) }

// enqueue is the change that the router makes for one message.
func enqueue(id string) func(*Tx) error {
	return func(tx *Tx) error {
		e := Entry{MessageID: id, Source: "1.1", Destination: "1.2", Digest: []byte{1}, Stage: Waiting, ExpiresAt: time.Now()}
		if _, err := tx.AddEntry(&e); err != nil {
			return err
		}
		return errors.Join(tx.Enqueue(e, []byte(id)), tx.Journal(Record{Event: EventAccepted, MessageID: id}))
	}
}

func queued(t testing.TB, s *Store) (ids []string) {
	t.Helper()
	head, err := s.Head(Lane{Destination: "1.2"}, 0, 10_000, 1<<30)
	must(t, err)
	for i, q := range head {
		if q.Sequence != int64(i+1) {
			t.Fatalf("message %d has the sequence number %d", i+1, q.Sequence)
		}
		ids = append(ids, string(q.Envelope))
	}
	return ids
}

func TestTheWriterFlushesEachCommit(t *testing.T) {
	must(t, fresh(t).Write(func(tx *Tx) error {
		for pragma, want := range map[string]string{"synchronous": "2", "journal_mode": "wal", "foreign_keys": "1"} {
			if got, err := one(tx.Reader, value[string], "PRAGMA "+pragma); err != nil || got != want {
				t.Errorf("%s is %q, want %q (%v)", pragma, got, want, err)
			}
		}
		return nil
	}))
}

// inOneGroup runs the changes while a first one holds the writer, so that they must share the next commit.
func inOneGroup(t *testing.T, s *Store, changes ...func(*Tx) error) []error {
	t.Helper()
	inLine := func(n int) {
		for length := 0; length < n; runtime.Gosched() {
			s.writer.mu.Lock()
			length = len(s.writer.line)
			s.writer.mu.Unlock()
		}
	}
	var writes sync.WaitGroup
	entered, release := make(chan struct{}), make(chan struct{})
	writes.Go(func() { _ = s.Write(func(*Tx) error { close(entered); <-release; return nil }) })
	<-entered
	errs := make([]error, len(changes))
	for i, change := range changes {
		writes.Go(func() { errs[i] = s.Write(change) })
		inLine(i + 2)
	}
	close(release)
	writes.Wait()
	return errs
}

func TestConcurrentWritesShareOneCommit(t *testing.T) {
	seen := map[*Tx]bool{}
	note := func(tx *Tx) error { seen[tx] = true; return nil }
	must(t, errors.Join(inOneGroup(t, fresh(t), note, note, note)...))
	if len(seen) != 1 {
		t.Fatalf("three changes took %d transactions", len(seen))
	}
}

func TestAFailingChangeTakesNoOtherWithIt(t *testing.T) {
	s, broken, woken := fresh(t), errors.New("broken"), 0
	errs := inOneGroup(t, s,
		func(tx *Tx) error { tx.OnCommit(func() { woken++ }); return enqueue("a")(tx) },
		func(tx *Tx) error { tx.OnCommit(func() { woken += 10 }); return errors.Join(enqueue("b")(tx), broken) },
		func(tx *Tx) error { _ = enqueue("c")(tx); panic("surprise") },
		enqueue("d"))
	if errs[0] != nil || !errors.Is(errs[1], broken) || !strings.Contains(fmt.Sprint(errs[2]), "surprise") || errs[3] != nil {
		t.Errorf("results: %v", errs)
	}
	if got := strings.Join(queued(t, s), ""); got != "ad" || woken != 1 || s.Fault() != nil {
		t.Errorf("queued %q, woken %d, fault %v", got, woken, s.Fault())
	}
}

func TestManyWritersLeaveAGaplessQueueAndJournal(t *testing.T) {
	path := filepath.Join(t.TempDir(), FileName)
	s := open(t, path)
	var writers sync.WaitGroup
	for w := range 16 {
		writers.Go(func() {
			for i := range 25 {
				if err := s.Write(enqueue(fmt.Sprint(w, "-", i))); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	must(t, s.Close())

	s = open(t, path)
	if got := len(queued(t, s)); got != 400 {
		t.Errorf("%d messages are queued", got)
	}
	records, err := all(s.Reader, recordFields, selectRecord+"ORDER BY id")
	must(t, err)
	previous := make([]byte, 32)
	for _, r := range records {
		if !bytes.Equal(r.Hash, r.chain(previous)) {
			t.Fatalf("the chain breaks at record %d", r.ID)
		}
		previous = r.Hash
	}
	if len(records) != 400 {
		t.Errorf("the journal has %d records", len(records))
	}
}

func TestAFullDiskIsAFaultUntilAProbeWorks(t *testing.T) {
	s := fresh(t)
	limit := func(pages int) {
		_, err := s.writeConn.ExecContext(t.Context(), fmt.Sprint("PRAGMA max_page_count = ", pages))
		must(t, err)
	}
	limit(1)
	if err := s.Write(enqueue(strings.Repeat("x", 1<<20))); err == nil || s.Fault() == nil {
		t.Fatalf("the write gave %v, and the fault is %v", err, s.Fault())
	}
	if must(t, s.Write(func(*Tx) error { return nil })); s.Fault() == nil {
		t.Error("a write of nothing ended the fault")
	}
	limit(1 << 20)
	must(t, s.Write(enqueue("a")))
	must(t, s.Probe())
	if got := queued(t, s); len(got) != 1 || s.Fault() != nil {
		t.Errorf("%d queued, fault %v", len(got), s.Fault())
	}
}

func TestANewerDatabaseIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), FileName)
	s := open(t, path)
	must(t, s.Write(func(tx *Tx) error { return tx.exec("PRAGMA user_version = 999") }))
	must(t, s.Close())
	before, err := os.ReadFile(path)
	must(t, err)
	if _, err := Open(path); !errors.Is(err, ErrNewer) {
		t.Errorf("Open gave %v", err)
	}
	if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
		t.Error("the database was changed")
	}
}

func TestAnyFolderNameWorksAndFilesArePrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has neither these names nor file modes")
	}
	dir := filepath.Join(t.TempDir(), "Leitstelle Süd #1?mode=memory&x=%41")
	must(t, os.Mkdir(dir, 0o700))
	must(t, open(t, filepath.Join(dir, FileName)).Write(enqueue("a")))
	for _, name := range []string{FileName, FileName + "-wal"} {
		info, err := os.Stat(filepath.Join(dir, name))
		must(t, err)
		if info.Size() == 0 || info.Mode().Perm() != 0o600 {
			t.Errorf("%s has %d bytes and the mode %v", name, info.Size(), info.Mode())
		}
	}
}
