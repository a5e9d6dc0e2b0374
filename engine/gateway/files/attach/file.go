package attach

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/gateway/files"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// ID names an attached file at this node.
type ID int64

// State is how far a file has come.
type State string

// The states. Those from Fetching on also travel in receipts.
const (
	Copying   State = "copying" // into the home, before it is offered
	Offered   State = "offered"
	Expired   State = "expired" // the offer ended before the partner said that it has the file
	Fetching  State = "fetching"
	Arrived   State = "arrived"
	Failed    State = "failed"
	Cancelled State = "cancelled" // by the receiver, or by the sender before it was offered
	Withdrawn State = "withdrawn" // by the sender
)

// stopped reports whether the transfer goes on only if a person says so.
func (s State) stopped() bool { return s == Failed || s == Cancelled }

// Doubtful is the cause for a file that is not fetched until a person says so, since its announcement is not proved.
const Doubtful files.Cause = "doubtful"

// ErrNotHere says that this node does not have a file's content, or no longer.
var ErrNotHere = errors.New("the file is not here")

// File is what a dispatcher sees of one.
type File struct {
	files.Reference
	ID        ID
	Outbound  bool
	Partner   ucri.OID
	Message   desk.ID // that announced it, or 0
	State     State
	Cause     files.Cause // of a failure, or of the wait for the next try
	Detail    string      // technical, in English
	ChangedAt time.Time
	Here      bool // it can be saved
	Progress
}

// CanCancel reports whether Cancel would do anything.
func (f File) CanCancel() bool {
	return f.State == Copying || f.State == Offered || f.State == Fetching
}

// CanRetry reports whether Retry would do anything.
func (f File) CanRetry() bool {
	if f.Outbound {
		return f.Here && (f.State.stopped() || f.State == Withdrawn)
	}
	return f.State.stopped() || f.State == Fetching && f.Cause != ""
}

func referenceOf(row store.Attachment) files.Reference {
	return files.Reference{
		ContextID: row.Incident, Name: row.Name, ContentType: row.ContentType, Size: row.Size, URL: row.URL,
		Checksum: files.Checksum{Type: row.ChecksumType, Hex: row.Checksum}, Available: row.AvailableAt, Expires: row.ExpiresAt,
	}
}

func setReference(row *store.Attachment, r files.Reference) {
	row.Name, row.ContentType, row.Size, row.URL = r.Name, r.ContentType, r.Size, r.URL
	row.ChecksumType, row.Checksum, row.AvailableAt, row.ExpiresAt = r.Checksum.Type, r.Checksum.Hex, r.Available, r.Expires
}

func (s *Service) fileOf(row store.Attachment) File {
	_, err := os.Stat(s.path(row))
	f := File{
		Reference: referenceOf(row), ID: ID(row.ID), Outbound: row.Outbound, Partner: ucri.OID(row.Partner), Message: desk.ID(row.Message),
		State: State(row.State), Cause: files.Cause(row.Cause), Detail: row.Detail, ChangedAt: row.ChangedAt, Here: err == nil,
	}
	if t := s.transferOf(f.ID); t != nil && f.CanCancel() {
		var waitsFor error
		if f.Progress, waitsFor = t.read(); waitsFor != nil {
			f.Cause, f.Detail = files.CauseOf(waitsFor), waitsFor.Error()
		}
	}
	return f
}

// File returns one file. It reads the database.
func (s *Service) File(id ID) (File, error) {
	row, err := s.cfg.Store.Attachment(int64(id))
	if err != nil {
		return File{}, fmt.Errorf("read the file's record: %w", err)
	}
	return s.fileOf(row), nil
}

// OfCase returns a case's files, oldest first.
func (s *Service) OfCase(id desk.CaseID) ([]File, error) { return s.list(int64(id), 0) }

// OfMessage returns the file that a message announces, if it is the first to do so.
func (s *Service) OfMessage(id desk.ID) ([]File, error) { return s.list(0, int64(id)) }

func (s *Service) list(caseID, message int64) (list []File, _ error) {
	rows, err := s.cfg.Store.AttachmentsOf(caseID, message)
	if err != nil {
		return nil, fmt.Errorf("list the files: %w", err)
	}
	for _, row := range rows {
		list = append(list, s.fileOf(row))
	}
	return list, nil
}

// Cancel stops a transfer on either side, and tells the partner. What has come so far stays, for Retry.
func (s *Service) Cancel(id ID) error {
	err := errors.Join(s.move(id, Cancelled, nil, Copying, Fetching), s.move(id, Withdrawn, nil, Offered))
	if err == nil {
		s.interrupt(id)
	}
	return err
}

// Retry offers a file again, or goes on fetching it now.
func (s *Service) Retry(id ID) error {
	f, err := s.File(id)
	switch {
	case err != nil || !f.CanRetry():
		return err
	case f.Outbound:
		return s.move(id, Offered, nil, f.State)
	}
	if t := s.transferOf(id); t != nil {
		t.retry.Wake()
	}
	return s.move(id, Fetching, nil, Failed, Cancelled)
}

// Copy writes a file's content.
func (s *Service) Copy(ctx context.Context, id ID, w io.Writer) error {
	row, err := s.cfg.Store.Attachment(int64(id))
	if err != nil {
		return err
	}
	content, err := os.Open(s.path(row))
	if err != nil {
		return fmt.Errorf("%w: %w", ErrNotHere, err)
	}
	defer content.Close()
	_, err = files.Copy(ctx, w, content, func(int64) {})
	return err
}
