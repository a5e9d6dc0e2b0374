// Package attach is the desks' side of large files: it keeps what they attach to a case, announces it by a signed message,
// serves it to that partner alone, and fetches what partners announce. Every step is in the store, so each goes on after
// a restart. A Service is safe for concurrent use.
package attach

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/gateway/files"
	"leitpult/engine/notify"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// Dir is where the files lie in a home.
const Dir = "data/files"

// Terms is what the settings in force say.
type Terms struct {
	MaxSize  int64
	OfferFor time.Duration
	BaseURL  string // under which partners reach BasePath here; empty without a listener with mutual TLS
}

// Access is how files move between this centre and one partner.
type Access struct {
	Holder    files.Holder
	Hosts     []string
	Transport http.RoundTripper
}

// Config holds a Service's parts.
type Config struct {
	Dir       string
	Store     *store.Store
	Desks     []*desk.Desk
	Terms     func() Terms
	Access    func(partner ucri.OID) Access
	Clock     clock.Clock
	Deadlines clock.Clock // nil means real time
	Log       *slog.Logger
	Changes   *notify.Hub
}

// Service moves one node's files.
type Service struct {
	cfg  Config
	work notify.Signal

	mu   sync.Mutex
	live map[ID]*transfer
}

// New returns a Service that answers requests at once, and fetches and announces while Run runs.
func New(cfg Config) *Service {
	return &Service{cfg: cfg, work: notify.NewSignal(), live: map[ID]*transfer{}}
}

// Run works until ctx ends.
func (s *Service) Run(ctx context.Context) {
	var parts sync.WaitGroup
	defer parts.Wait()
	for _, d := range s.cfg.Desks {
		parts.Go(func() {
			d.Follow(ctx, desk.Follower{
				Name: "files", Wants: func(m desk.Summary) bool { return m.Type.App == App },
				Handle: func(ctx context.Context, m desk.Message) error { return s.take(ctx, d, m) },
			})
		})
	}
	var backoff clock.Backoff
	for wait := time.Duration(0); clock.Wait(ctx, s.cfg.Clock, wait, s.work); {
		wait = time.Minute // for offers that expire
		if err := supervise.Call(s.cfg.Log, "files", func() error { return s.advance(ctx, &parts) }); err != nil && ctx.Err() == nil {
			s.cfg.Log.Warn("cannot move a file on", "error", err)
			wait = backoff.Next()
		} else {
			backoff.Reset()
		}
	}
}

// advance does what is due for each file. One that fails holds up no other.
func (s *Service) advance(ctx context.Context, fetches *sync.WaitGroup) error {
	rows, err := s.cfg.Store.PendingAttachments()
	for _, row := range rows {
		switch state := State(row.State); {
		case row.Notice != "":
			err = errors.Join(err, s.tell(ctx, row))
		case state == Copying && s.transferOf(ID(row.ID)) == nil: // the program ended in the middle of it
			err = errors.Join(err, s.abandon(ID(row.ID)))
		case state == Fetching:
			s.startFetch(ctx, row, fetches)
		case row.Outbound && state != Copying && !s.cfg.Clock.Now().Before(row.ExpiresAt):
			err = errors.Join(err, s.expire(row))
		}
	}
	return err
}

// abandon gives up a copy that nobody is writing, and frees its room.
func (s *Service) abandon(id ID) error {
	row, err := s.cfg.Store.Attachment(int64(id)) // it may have been finished since the list was read
	if err != nil || State(row.State) != Copying {
		return err
	}
	why := &files.Failure{Cause: files.Interrupted, Err: errors.New("copying was broken off")}
	return errors.Join(files.Remove(s.path(row)), s.move(id, Failed, why, Copying))
}

func (s *Service) expire(row store.Attachment) error {
	if err := files.Remove(s.path(row)); err != nil {
		return err
	}
	return s.update(ID(row.ID), func(row *store.Attachment) {
		if State(row.State) == Offered {
			row.State = string(Expired)
		}
		row.ExpiresAt = time.Time{}
	})
}

func (s *Service) path(row store.Attachment) string { return filepath.Join(s.cfg.Dir, row.Local) }

func (s *Service) desk(oid string) *desk.Desk {
	if at := slices.IndexFunc(s.cfg.Desks, func(d *desk.Desk) bool { return d.OID() == ucri.OID(oid) }); at >= 0 {
		return s.cfg.Desks[at]
	}
	return nil
}

// update changes a row as it is in the transaction.
func (s *Service) update(id ID, change func(*store.Attachment)) error {
	return s.cfg.Store.Write(func(tx *store.Tx) error {
		before, err := tx.Attachment(int64(id))
		if err != nil {
			return err
		}
		row := before
		if change(&row); row == before {
			return nil
		}
		return errors.Join(s.save(tx, &row, before.State), s.alarm(tx, before, row))
	})
}

// alarm calls the dispatcher on either side to a transfer that has failed, since they count on the file and have worked on.
// A doubtful announcement has an alarm of its own.
func (s *Service) alarm(tx *store.Tx, before, now store.Attachment) error {
	failed := func(row store.Attachment) bool {
		return State(row.State) == Failed && files.Cause(row.Cause) != Doubtful && row.Message != 0
	}
	switch {
	case failed(now) == failed(before):
		return nil
	case failed(before):
		return tx.EndAlarm(before.Message)
	}
	kind := desk.AlarmFileNotReceived
	if now.Outbound {
		kind = desk.AlarmFileNotDelivered
	}
	return tx.RaiseAlarm(store.DeskMessage{ID: now.Message, Desk: now.Desk}, string(kind), s.cfg.Clock.Now())
}

// save is the one place where a row is written, with the journal's record if its state is new.
func (s *Service) save(tx *store.Tx, row *store.Attachment, stateBefore string) error {
	state := State(row.State)
	row.Pending = row.Notice != "" || state == Copying || state == Fetching || row.Outbound && !row.ExpiresAt.IsZero()
	tx.OnCommit(s.work.Wake)
	tx.OnCommit(s.cfg.Changes.Notify)
	if row.State == stateBefore {
		return tx.SaveAttachment(row)
	}
	row.ChangedAt = s.cfg.Clock.Now()
	record := store.Record{
		At: row.ChangedAt, Event: store.EventFile, Source: row.Partner, Destination: row.Desk, Actor: row.Desk,
		Detail: strings.TrimSpace(row.State + " " + row.Cause),
	}
	if row.Outbound {
		record.Source, record.Destination = row.Desk, row.Partner
	}
	return errors.Join(tx.SaveAttachment(row), tx.Journal(record))
}

// move gives a file a new state if it is in one of the given ones, and has the partner told where that is news to it.
func (s *Service) move(id ID, to State, why error, from ...State) error {
	notice := string(ucri.NewMessageID())
	return s.update(id, func(row *store.Attachment) {
		if !slices.Contains(from, State(row.State)) {
			return
		}
		if row.Notice = notice; State(row.State) == Copying {
			row.Notice = ""
		}
		if row.State, row.Cause, row.Detail = string(to), string(files.CauseOf(why)), ""; why != nil {
			row.Detail = ucri.Shorten(why.Error(), 1000)
		}
	})
}

// Erase is the hook for retention: it removes each file that no row names any more.
func (s *Service) Erase(_ context.Context, cutoff time.Time) error {
	if err := s.cfg.Store.Write(func(tx *store.Tx) error { return tx.EraseUnannounced(cutoff) }); err != nil {
		return err
	}
	entries, err := os.ReadDir(s.cfg.Dir)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if entry.IsDir() {
			continue // none is ours; a disk that is mounted here has its lost+found
		}
		local, _, _ := strings.Cut(entry.Name(), ".")
		if info, infoErr := entry.Info(); local == "" && (infoErr != nil || time.Since(info.ModTime()) < time.Hour) {
			continue // a note that is still being written
		}
		if _, lookErr := s.cfg.Store.AttachmentAt(local); errors.Is(lookErr, store.ErrNotFound) {
			err = errors.Join(err, files.Remove(filepath.Join(s.cfg.Dir, entry.Name())))
		} else {
			err = errors.Join(err, lookErr)
		}
	}
	if err != nil {
		return fmt.Errorf("erase files: %w", err)
	}
	return nil
}
