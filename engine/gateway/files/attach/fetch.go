package attach

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/gateway/files"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
	"leitpult/store"
)

const (
	fetchesPerPartner = 4
	// patience is for how long a file that has no expiry is tried without progress.
	patience = 7 * 24 * time.Hour
)

// startFetch begins a download, unless it is running or must wait for its turn.
func (s *Service) startFetch(ctx context.Context, row store.Attachment, fetches *sync.WaitGroup) {
	id := ID(row.ID)
	if running, _ := s.load(row.Partner); s.transferOf(id) != nil || running >= fetchesPerPartner {
		return
	}
	roomErr := s.checkSpace(0) // for the others, which have not written all of theirs yet
	ctx, t, end := s.begin(ctx, id, row.Partner, min(row.Size, s.cfg.Terms().MaxSize))
	fetches.Go(func() {
		defer end()
		// Only now can Cancel find the transfer, so one that came a moment earlier is looked for.
		if now, err := s.cfg.Store.Attachment(row.ID); err == nil && State(now.State) != Fetching {
			return
		}
		err := roomErr
		if err == nil {
			err = supervise.Call(s.cfg.Log, "files", func() error { return s.fetch(ctx, row, t) })
		}
		switch {
		case err == nil:
			err = s.move(id, Arrived, nil, Fetching, Cancelled, Withdrawn)
		case ctx.Err() == nil:
			err = s.move(id, Failed, &files.Failure{Cause: cmp.Or(files.CauseOf(err), files.DiskFault), Err: err}, Fetching)
		default:
			return
		}
		if err != nil {
			s.cfg.Log.Error("cannot store how a transfer ended", "error", err)
			clock.Wait(ctx, s.cfg.Clock, clock.LastRetry, nil) // it is then begun anew
		}
	})
}

func (s *Service) fetch(ctx context.Context, row store.Attachment, t *transfer) error {
	if _, err := os.Stat(s.path(row)); err == nil { // it was verified just before the program ended
		return nil
	}
	if strings.HasPrefix(row.URL, localScheme) {
		return s.fetchLocal(ctx, row, t)
	}
	access := s.cfg.Access(ucri.OID(row.Partner))
	return files.Fetcher{
		Transport: currentTransport{s, ucri.OID(row.Partner)}, Hosts: access.Hosts, MaxSize: s.cfg.Terms().MaxSize, Patience: patience,
		Clock: s.cfg.Clock, Deadlines: s.cfg.Deadlines, Retry: t.retry, Progress: t.report,
	}.Fetch(ctx, referenceOf(row), s.path(row))
}

// currentTransport lets a transfer that lasts for days use a certificate that was renewed meanwhile.
type currentTransport struct {
	s       *Service
	partner ucri.OID
}

func (c currentTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	if transport := c.s.cfg.Access(c.partner).Transport; transport != nil {
		return transport.RoundTrip(r)
	}
	return nil, &files.Failure{Cause: files.HostNotAllowed, Err: errors.New("the partner is no longer in the settings")}
}

// fetchLocal copies a file that its sender at this very node has offered to this very desk.
func (s *Service) fetchLocal(ctx context.Context, row store.Attachment, t *transfer) error {
	source, err := s.cfg.Store.AttachmentLike(store.Attachment{Desk: row.Partner, Partner: row.Desk, FileID: row.FileID, Outbound: true})
	if err != nil || State(source.State) == Withdrawn || source.Checksum != row.Checksum {
		return &files.Failure{Cause: files.Gone, Err: cmp.Or(err, ErrNotHere)}
	}
	content, err := os.Open(s.path(source))
	if err != nil {
		return &files.Failure{Cause: files.Gone, Err: err}
	}
	defer content.Close()
	if err := files.CheckSpace(s.cfg.Dir, source.Size); err != nil {
		return err
	}
	_, checksum, err := files.Keep(ctx, s.path(row), content, source.Size, t.moved)
	if err == nil && checksum.Hex != row.Checksum {
		return errors.Join(&files.Failure{Cause: files.ChecksumError, Err: errors.New("the kept copy has changed")}, files.Remove(s.path(row)))
	}
	return err
}
