package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
)

// BenchmarkZeroing is what secure_delete costs the router: groups of 32 messages of 1.5 kB are accepted and committed.
func BenchmarkZeroing(b *testing.B) {
	for _, mode := range []string{"off", "on"} {
		b.Run(mode, func(b *testing.B) {
			s, envelope, entries := fresh(b), bytes.Repeat([]byte("x"), 1500), make([]Entry, 32)
			_, err := s.writeConn.ExecContext(b.Context(), "PRAGMA secure_delete = "+mode)
			must(b, err)
			for b.Loop() {
				must(b, s.Write(func(tx *Tx) (err error) {
					for i := range entries {
						e := &entries[i]
						*e = Entry{MessageID: uuid.NewString(), Source: "1.1", Destination: "1.2", Digest: []byte{1}, Stage: Waiting, ExpiresAt: time.Now()}
						_, added := tx.AddEntry(e)
						err = errors.Join(err, added, tx.Enqueue(*e, envelope), tx.Journal(Record{Event: EventAccepted, MessageID: e.MessageID}))
					}
					return err
				}))
				must(b, s.Write(func(tx *Tx) (err error) {
					for _, e := range entries {
						err = errors.Join(err, tx.SetStage(e, Committed, 0), tx.Journal(Record{Event: EventDelivered, MessageID: e.MessageID}))
					}
					return err
				}))
			}
		})
	}
}

// A second copy would outlast the message's erasure from a restored backup.
func TestASnapshotHoldsAMessageOnlyInItsRowAndIndex(t *testing.T) {
	path := filepath.Join(t.TempDir(), FileName)
	s := open(t, path)
	must(t, s.Write(func(tx *Tx) (err error) {
		for i := range 1500 {
			err = errors.Join(err, tx.AddDeskMessage(&DeskMessage{MessageID: fmt.Sprintf("zq%06dx", i), Digest: []byte{1}}, []byte{}, ""))
		}
		return err
	}))
	must(t, Snapshot(t.Context(), path, path+".copy"))
	raw, err := os.ReadFile(path + ".copy")
	must(t, err)
	if found := len(regexp.MustCompile(`zq\d{6}x`).FindAll(raw, -1)); found != 2*1500 {
		t.Errorf("the ids of 1500 messages are there %d times", found)
	}
}

func TestSequencesJumpForWaitingMessagesAndNewDestinationsWhateverTheClock(t *testing.T) {
	s, now := fresh(t), time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC)
	must(t, errors.Join(s.Write(enqueue("a")), s.Write(enqueue("b"))))
	highest := int64(2)
	for _, at := range []time.Time{now, now.Add(time.Second), time.Unix(0, 0)} {
		must(t, s.Write(func(tx *Tx) error { return tx.JumpSequences(at) }))
		head, err := s.Head(Lane{Destination: "1.2"}, 0, 10, 1000)
		must(t, err)
		last, err := s.LastSequences()
		must(t, err)
		if len(head) != 2 || string(head[0].Envelope) != "a" || head[0].Sequence < highest+900_000 || len(last) != 1 || last["1.2"] != head[1].Sequence {
			t.Fatalf("at %v, after %d: %+v, last %v", at, highest, head, last)
		}
		highest = head[1].Sequence
	}
	must(t, s.Write(func(tx *Tx) error {
		c, err := tx.counter("1.9")
		if err == nil && c.lastSequence != highest-2 {
			t.Errorf("a new destination starts after %d, want %d", c.lastSequence, highest-2)
		}
		return err
	}))
	if s.Write(func(tx *Tx) error { return tx.JumpSequences(now.AddDate(300, 0, 0)) }) == nil {
		t.Error("numbers past 2^53 were given out")
	}
}

func TestAFailedRewriteLeavesNoLog(t *testing.T) {
	path := filepath.Join(t.TempDir(), FileName)
	s := open(t, path)
	must(t, s.Write(enqueue(strings.Repeat("x", 1<<20))))
	must(t, s.Write(func(tx *Tx) error { return tx.exec(`DROP TABLE erasure`) })) // it fails once all is in the log
	if err := s.Rewrite(t.Context()); err == nil || sizeOf(path+"-wal") != 0 || len(queued(t, s)) != 1 {
		t.Errorf("got %v, and a log of %d bytes", err, sizeOf(path+"-wal"))
	}
}
