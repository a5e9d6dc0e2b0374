package backup

import (
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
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
}

func TestWhatAKilledBackupOrRestoreHasLeftIsRemoved(t *testing.T) {
	source := Source{Home: t.TempDir(), Keys: keys.NewMemory(), Settings: settings.Settings{Backup: settings.Backup{Folder: "kept"}}}
	must(t, errors.Join(source.Keys.Set(PassphraseName, []byte(passphrase)), atomicfile.Write(source.path(settingsFile), nil)))
	const abandoned, beingWritten, notOurs = "kept/.write-1.tmp", "kept/.write-2.tmp", "kept/notes.tmp"
	stays := map[string]bool{snapshotFile: false, stagingDir + "/" + store.FileName: false, abandoned: false, beingWritten: true, notOurs: true}
	for name := range stays {
		must(t, atomicfile.Write(source.path(name), []byte("left by a kill")))
		if name != beingWritten {
			must(t, os.Chtimes(source.path(name), time.Time{}, time.Now().Add(-25*time.Hour)))
		}
	}
	must(t, Tidy(source.Home))
	if _, err := os.Stat(source.path(snapshotFile)); err == nil {
		t.Error("the snapshot waits for the next backup")
	}
	must(t, source.createScheduled(t.Context(), time.Now()))
	for name, want := range stays {
		if _, err := os.Stat(source.path(name)); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// onDrive is a schedule whose folder lies on a drive that can be taken away.
type onDrive struct {
	*testing.T
	source Source
	mount  string
	clock  setClock
	events []store.Event
}

func newOnDrive(t *testing.T, folder string) *onDrive {
	d := &onDrive{T: t, mount: t.TempDir(), clock: setClock{now: time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC)}}
	d.source = Source{Home: t.TempDir(), Keys: keys.NewMemory(), Settings: settings.Settings{
		Node: settings.Node{OID: "1.2"}, Backup: settings.Backup{Folder: filepath.Join(d.mount, folder)},
	}}
	must(t, atomicfile.Write(d.source.path(settingsFile), nil))
	must(t, d.source.Keys.Set(PassphraseName, []byte(passphrase)))
	return d
}

// startNextDay returns how the backups stand after a start.
func (d *onDrive) startNextDay() Status {
	d.clock.now = d.clock.now.Add(24 * time.Hour)
	s := NewScheduler(Config{
		Source: func() Source { return d.source }, Clock: &d.clock, Log: slog.New(slog.DiscardHandler), Changes: new(notify.Hub),
		Record: func(r store.Record) error { d.events = append(d.events, r.Event); return nil },
	})
	_ = s.attempt(d.Context(), false) // the status has it
	return s.Status()
}

func (d *onDrive) wantBackup(when string) {
	d.Helper()
	if status := d.startNextDay(); status.Trouble() || !status.Last.Equal(d.clock.now) {
		d.Fatalf("%s: %+v", when, status)
	}
}

// unmount leaves the empty mount point.
func (d *onDrive) unmount() (mount func()) {
	away := filepath.Join(d.TempDir(), "drive")
	must(d.T, errors.Join(os.Rename(d.mount, away), os.Mkdir(d.mount, 0o700)))
	return func() { must(d.T, errors.Join(os.Remove(d.mount), os.Rename(away, d.mount))) }
}

func TestABackupFailsWhileItsDriveIsAway(t *testing.T) {
	for name, folder := range map[string]string{"below the mount point": "copies/leitpult", "the mount point itself": "."} {
		t.Run(name, func(t *testing.T) {
			d := newOnDrive(t, folder)
			d.wantBackup("at first")
			mount := d.unmount()
			for _, status := range []Status{d.startNextDay(), d.source.Look(d.clock.now)} {
				if status.Err == nil || !strings.Contains(status.Err.Error(), d.source.Settings.Backup.Folder) {
					t.Errorf("without the drive: %+v", status)
				}
			}
			if left, err := os.ReadDir(d.mount); err != nil || len(left) > 0 {
				t.Fatalf("the system's disk got %v (%v)", left, err)
			}
			mount()
			d.wantBackup("with the drive back")
			if !slices.Equal(d.events, []store.Event{EventMade, EventFailed, EventMade}) {
				t.Errorf("events %q", d.events)
			}
		})
	}
}

func TestAFolderIsTakenAnewWhenAPersonSaysSo(t *testing.T) {
	d := newOnDrive(t, "copies")
	schedule := &d.source.Settings.Backup
	d.wantBackup("at first")

	d.unmount()
	must(t, atomicfile.Write(filepath.Join(schedule.Folder, "notes.txt"), nil))
	d.wantBackup("with a file put into the folder")

	d.unmount()
	schedule.Folder = filepath.Join(d.mount, "other")
	d.wantBackup("with another folder")

	d.unmount()
	was := *schedule
	*schedule = settings.Backup{}
	d.startNextDay()
	*schedule = was
	d.wantBackup("with the schedule removed and set again")
}

func TestRemovingTheOnlyDraftDoesNotMakeTheDriveLookAway(t *testing.T) {
	d := newOnDrive(t, "copies")
	d.wantBackup("at first")
	draft := filepath.Join(d.source.Settings.Backup.Folder, ".write-1.tmp")
	must(t, os.Rename(d.source.fileOf(d.clock.now), draft))
	must(t, errors.Join(os.Chtimes(draft, time.Time{}, time.Now().Add(-25*time.Hour)), d.source.Keys.Delete(PassphraseName)))
	status := d.startNextDay()
	if _, err := os.Stat(draft); err == nil || status.Err == nil {
		t.Fatalf("want the draft gone and the backup failed; got %v, %+v", err, status)
	}
	must(t, d.source.Keys.Set(PassphraseName, []byte(passphrase)))
	d.wantBackup("after the failed try")
}
