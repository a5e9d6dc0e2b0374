package backup

import (
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/settings"
	"leitpult/store"
	"leitpult/store/atomicfile"
	"leitpult/store/keys"
)

type setClock struct {
	clock.System
	now time.Time
}

func (c *setClock) Now() time.Time { return c.now }

func TestTheScheduleKeepsTheNewestAndShowsFailure(t *testing.T) {
	source := Source{Home: t.TempDir(), Keys: keys.NewMemory(), Settings: settings.Settings{
		Node: settings.Node{OID: "1.2"}, Backup: settings.Backup{Folder: "kept", EveryHours: 6, Keep: 2},
	}}
	start := time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC)
	at, events := &setClock{now: start}, []store.Event(nil)
	s := NewScheduler(Config{
		Source: func() Source { return source }, Clock: at, Log: slog.New(slog.DiscardHandler), Changes: new(notify.Hub),
		Record: func(r store.Record) error { events = append(events, r.Event); return nil },
	})
	others := []string{"leitpult-1.2-20990101T000000Z.backup", "leitpult-1.2.3-20200101T000000Z.backup", "notes.txt"}
	for _, name := range others {
		must(t, atomicfile.Write(filepath.Join(source.Home, "kept", name), nil))
	}
	must(t, atomicfile.Write(source.path(settingsFile), nil))

	for range 2 {
		if s.attempt(t.Context(), false) == nil || s.Status().Err == nil || !s.Status().Stale {
			t.Fatalf("without a passphrase: %+v", s.Status())
		}
	}
	must(t, source.Keys.Set(PassphraseName, []byte(passphrase)))
	for _, hour := range []time.Duration{0, 5, 6, 12} {
		at.now = start.Add(hour * time.Hour)
		must(t, s.attempt(t.Context(), false))
	}
	entries, err := os.ReadDir(source.path("kept"))
	must(t, err)
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	if want := append([]string{"leitpult-1.2-20260501T060000Z.backup", "leitpult-1.2-20260501T120000Z.backup"}, others...); !slices.Equal(names, want) {
		t.Errorf("the folder holds %q, want %q", names, want)
	}
	if !slices.Equal(events, []store.Event{EventFailed, EventMade, EventMade, EventMade}) || s.Status().Trouble() || !source.Look(at.now.Add(8*time.Hour)).Stale {
		t.Errorf("events %q, status %+v", events, s.Status())
	}

	must(t, atomicfile.Write(source.path(snapshotFile), []byte("left by a kill")))
	must(t, Tidy(source.Home))
	if _, err := os.Stat(source.path(snapshotFile)); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the snapshot: %v", err)
	}
}
