package attach

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/google/uuid"

	"leitpult/engine/desk"
	"leitpult/engine/gateway/files"
	"leitpult/engine/ucri"
	"leitpult/store"
	"leitpult/store/atomicfile"
)

const (
	// BasePath is where files are served, on the P2P listener.
	BasePath = "/files/"
	// localScheme starts the URL of a file that is for a desk of this node, and is never served.
	localScheme = "local:"
)

// Why a file cannot be attached.
var (
	ErrNotTaken   = errors.New("the partner does not take files")
	ErrNoListener = errors.New("partners cannot fetch files from here: that needs the P2P listener with mutual TLS")
	ErrNotAFile   = errors.New("it is a folder or a device, not a file")
	ErrNoIncident = errors.New("the case has no incident that a file could belong to")
)

// CanAttach returns why a desk cannot attach files to a case, or nil. It does no I/O.
func (s *Service) CanAttach(d *desk.Desk, c desk.CaseSummary) error {
	switch partner, _ := d.Lookup(c.Partner); {
	case !partner.Takes(OfferType()):
		return ErrNotTaken
	case c.Incident == "":
		return ErrNoIncident
	case s.desk(string(c.Partner)) == nil && s.cfg.Terms().BaseURL == "":
		return ErrNoListener
	default:
		return nil
	}
}

// AttachPath is Attach for a file on disk.
func (s *Service) AttachPath(ctx context.Context, d *desk.Desk, c desk.CaseSummary, path string) (ID, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // opening a pipe would wait for ever
		return 0, fmt.Errorf("%s: %w", path, ErrNotAFile)
	}
	content, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer content.Close()
	info, err := content.Stat()
	if err != nil {
		return 0, err
	}
	return s.Attach(ctx, d, c, filepath.Base(path), content, info.Size())
}

// Attach copies content into the home and offers it to a case's partner. It returns once the copy is on disk; meanwhile the
// file is in the case's list, and can be cancelled.
func (s *Service) Attach(ctx context.Context, d *desk.Desk, c desk.CaseSummary, name string, content io.Reader, size int64) (ID, error) {
	if err := s.CanAttach(d, c); err != nil {
		return 0, err
	}
	row := store.Attachment{Desk: string(d.OID()), Partner: string(c.Partner), Incident: c.Incident, CaseID: int64(c.ID), Name: name, Size: size}
	kept, err := s.keep(ctx, row, content, ucri.NewMessageID())
	return ID(kept.ID), err
}

// Deposit keeps a document that came through a gateway, and returns the announcement by which it reaches a desk of this
// node as a file. Sending that is the gateway's job.
func (s *Service) Deposit(ctx context.Context, from, to ucri.OID, name, contentType string, content io.Reader, size int64) (Offer, error) {
	row := store.Attachment{Desk: string(from), Partner: string(to), Name: name, ContentType: contentType, Size: size}
	kept, err := s.keep(ctx, row, content, "")
	return NewOffer(kept.FileID, referenceOf(kept), kept.ChangedAt), err
}

// keep stores a row and its content, and offers it by the message with the given id, if any.
func (s *Service) keep(ctx context.Context, row store.Attachment, content io.Reader, notice ucri.MessageID) (store.Attachment, error) {
	terms := s.cfg.Terms()
	if row.Size > terms.MaxSize {
		return row, &files.Failure{Cause: files.TooLarge, Err: fmt.Errorf("the file has %d bytes, and the limit is %d", row.Size, terms.MaxSize)}
	}
	if err := s.checkSpace(row.Size); err != nil {
		return row, err
	}
	row.Outbound, row.State, row.FileID = true, string(Copying), uuid.NewString()
	row.Local, row.Name = row.FileID, files.LocalName(row.Name)
	row.ContentType = ucri.Shorten(cmp.Or(row.ContentType, mime.TypeByExtension(filepath.Ext(row.Name)), "application/octet-stream"), 200)
	if row.URL = terms.BaseURL + BasePath + row.FileID; s.desk(row.Partner) != nil {
		row.URL = localScheme + row.FileID
	}
	var t *transfer
	end := func() {}
	defer func() { end() }()
	caller := ctx
	err := s.cfg.Store.Write(func(tx *store.Tx) error {
		end() // of a run that was rolled back
		row.ID = 0
		err := s.save(tx, &row, "")
		// Before the commit, since a row that is being copied and has no transfer counts as left over from a crash.
		ctx, t, end = s.begin(caller, ID(row.ID), "", row.Size)
		return err
	})
	if err != nil {
		return row, fmt.Errorf("store the file's record: %w", err)
	}
	id := ID(row.ID)
	size, checksum, err := files.Keep(ctx, s.path(row), content, terms.MaxSize, t.moved)
	if err != nil {
		why := &files.Failure{Cause: cmp.Or(files.CauseOf(err), files.DiskFault), Err: err}
		if ctx.Err() != nil {
			why.Cause = files.Interrupted
		}
		return row, errors.Join(cmp.Or(ctx.Err(), error(why)), s.move(id, Failed, why, Copying))
	}
	err = s.update(id, func(now *store.Attachment) {
		now.Size, now.ChecksumType, now.Checksum, now.ExpiresAt = size, checksum.Type, checksum.Hex, s.cfg.Clock.Now().Add(terms.OfferFor)
		if State(now.State) == Copying {
			now.State, now.Notice = string(Offered), string(notice)
		}
		row = *now
	})
	return row, err
}

func (s *Service) checkSpace(bytes int64) error {
	if err := atomicfile.MakeDir(s.cfg.Dir); err != nil {
		return &files.Failure{Cause: files.DiskFault, Err: err}
	}
	_, promised := s.load("")
	return files.CheckSpace(s.cfg.Dir, bytes+promised)
}

// ServeHTTP serves each file under BasePath to the partner that it was offered to. A secret URL is no authorisation.
func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "files can only be fetched", http.StatusMethodNotAllowed)
		return
	}
	row, err := s.cfg.Store.AttachmentAt(strings.TrimPrefix(r.URL.Path, BasePath))
	switch state := State(row.State); {
	case err != nil && !errors.Is(err, store.ErrNotFound):
		http.Error(w, "try again later", http.StatusServiceUnavailable)
	case err != nil || !row.Outbound:
		http.NotFound(w, r)
	case !s.cfg.Access(ucri.OID(row.Partner)).Holder.Admits(r.TLS):
		http.Error(w, "this file was not offered to you", http.StatusForbidden) // GB010
	case state == Copying || state == Withdrawn || !s.cfg.Clock.Now().Before(row.ExpiresAt):
		http.NotFound(w, r)
	default:
		ctx, t, end := s.begin(r.Context(), ID(row.ID), "", 0)
		defer end()
		files.Serve(w, r.WithContext(ctx), s.path(row), referenceOf(row), t.moved)
	}
}
