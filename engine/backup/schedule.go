package backup

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/settings"
	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
	"leitpult/store"
	"leitpult/store/keys"
)

const (
	stampLayout = "20060102T150405Z"
	suffix      = ".backup"
	lookEvery   = 10 * time.Minute
	// grace is how late a backup may be before that is news.
	grace = time.Hour
)

// ErrNoSchedule says that the settings name no folder for backups.
var ErrNoSchedule = errors.New("no folder for backups is set under [backup]")

// Status is how the scheduled backups stand.
type Status struct {
	Last  time.Time // of the newest in the folder; zero if there is none
	Stale bool      // the next is overdue
	Err   error     // why the last try failed
}

// Trouble reports whether a person is needed.
func (s Status) Trouble() bool { return s.Stale || s.Err != nil }

// Passphrase returns the schedule's, from its file or else from the keystore.
func (s Source) Passphrase() (string, error) {
	if file := s.Settings.Backup.PassphraseFile; file != "" {
		return ReadPassphrase(s.path(file))
	}
	secret, err := s.Keys.Get(PassphraseName)
	if errors.Is(err, keys.ErrNotFound) {
		return "", errors.New("backups have no passphrase: set one under Settings, or name a passphrase_file under [backup]")
	}
	return string(secret), err
}

// ReadPassphrase returns the one line of a file.
func ReadPassphrase(path string) (string, error) {
	text, err := textfile.Read(path, 4<<10)
	passphrase := strings.TrimRight(string(text), "\n")
	if err == nil && (passphrase == "" || strings.Contains(passphrase, "\n")) {
		err = fmt.Errorf("%s must hold the passphrase on one line", path)
	}
	return passphrase, err
}

func (s Source) prefix() string { return "leitpult-" + string(s.Settings.Node.OID) + "-" }

func (s Source) fileOf(made time.Time) string {
	return filepath.Join(s.path(s.Settings.Backup.Folder), s.prefix()+made.UTC().Format(stampLayout)+suffix)
}

// scheduled returns the times of this node's backups in the schedule's folder, oldest first. Those dated after now are
// left out, so that a clock that was once ahead neither stops the schedule nor has new backups removed.
func (s Source) scheduled(now time.Time) (times []time.Time, err error) {
	entries, err := s.readFolder()
	for _, entry := range entries {
		made, err := time.Parse(stampLayout, strings.TrimSuffix(strings.TrimPrefix(entry.Name(), s.prefix()), suffix))
		if err == nil && entry.Name() == filepath.Base(s.fileOf(made)) && !made.After(now) {
			times = append(times, made)
		}
	}
	return times, err
}

// Look reads the schedule's folder. It needs no Keys.
func (s Source) Look(now time.Time) Status {
	times, err := s.scheduled(now)
	if len(times) == 0 {
		return Status{Stale: true, Err: err}
	}
	last := times[len(times)-1]
	return Status{Last: last, Stale: now.Sub(last) > s.Settings.Backup.Interval()+grace, Err: err}
}

// createScheduled removes old backups only once the new one is on disk, but abandoned drafts first: one may fill the drive.
func (s Source) createScheduled(ctx context.Context, now time.Time) error {
	if _, err := s.readFolder(); err != nil {
		return err
	}
	draftsErr := s.removeDrafts()
	passphrase, err := s.Passphrase()
	if err == nil {
		err = s.Create(ctx, s.fileOf(now), passphrase, now)
	}
	if err != nil {
		return errors.Join(err, draftsErr)
	}
	times, err := s.scheduled(now)
	for _, old := range slices.Backward(times[:max(0, len(times)-s.Settings.Backup.WithDefaults().Keep)]) {
		err = errors.Join(err, os.Remove(s.fileOf(old)))
	}
	return errors.Join(err, draftsErr)
}

// Config is what a Scheduler works with.
type Config struct {
	Source   func() Source
	Record   func(store.Record) error
	Clock    clock.Clock
	Log      *slog.Logger
	Settings *notify.Hub // woken when they have changed
	Changes  *notify.Hub
}

// Scheduler makes a node's backups. It is safe for concurrent use.
type Scheduler struct {
	cfg    Config
	busy   chan struct{}
	status atomic.Pointer[Status]
}

// NewScheduler starts nothing.
func NewScheduler(cfg Config) *Scheduler {
	s := &Scheduler{cfg: cfg, busy: make(chan struct{}, 1)}
	s.status.Store(new(Status))
	return s
}

// Status returns what was last seen. It does not touch the folder, which may be on a slow network.
func (s *Scheduler) Status() Status { return *s.status.Load() }

// Run makes each backup when it is due, and tries a failed one again, until ctx ends.
func (s *Scheduler) Run(ctx context.Context) {
	changed, cancel := s.cfg.Settings.Subscribe()
	defer cancel()
	for {
		_ = s.attempt(ctx, false) // the status has it
		if !clock.Wait(ctx, s.cfg.Clock, lookEvery, changed) {
			return
		}
	}
}

// Now makes the schedule's next backup at once.
func (s *Scheduler) Now(ctx context.Context) error { return s.attempt(ctx, true) }

func (s *Scheduler) attempt(ctx context.Context, early bool) error {
	select {
	case s.busy <- struct{}{}:
		defer func() { <-s.busy }()
	case <-ctx.Done():
		return ctx.Err()
	}
	source, now := s.cfg.Source(), s.cfg.Clock.Now()
	if source.Settings.Backup == (settings.Backup{}) {
		s.warnOf(source.forgetFolder())
		s.publish(Status{})
		return ErrNoSchedule
	}
	status, before := s.look(source, now), s.Status()
	if !early && before.Err == nil && now.Sub(status.Last) < source.Settings.Backup.Interval() {
		s.publish(status)
		return nil
	}
	err := source.createScheduled(ctx, now)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	switch file := source.fileOf(now); {
	case err == nil:
		s.cfg.Log.Info("a backup was made", "file", file)
		s.record(EventMade, filepath.Base(file))
	case before.Err == nil:
		s.record(EventFailed, ucri.Shorten(err.Error(), 500))
		fallthrough
	default:
		s.cfg.Log.Error("the backup has failed", "error", err)
	}
	status = s.look(source, now)
	status.Err = err
	s.publish(status)
	return err
}

// look also notes a folder that holds backups, so that it is missed when it has gone.
func (s *Scheduler) look(source Source, now time.Time) Status {
	status := source.Look(now)
	if !status.Last.IsZero() {
		s.warnOf(source.noteFolderUsed())
	}
	return status
}

func (s *Scheduler) warnOf(err error) {
	if err != nil {
		s.cfg.Log.Warn("cannot note which folder holds the backups", "error", err)
	}
}

func (s *Scheduler) publish(status Status) {
	if before := s.status.Swap(&status); !before.Last.Equal(status.Last) || before.Trouble() || status.Trouble() {
		s.cfg.Changes.Notify()
	}
}

func (s *Scheduler) record(event store.Event, detail string) {
	if err := s.cfg.Record(store.Record{Event: event, Detail: detail}); err != nil {
		s.cfg.Log.Error("cannot record a backup", "error", err)
	}
}
