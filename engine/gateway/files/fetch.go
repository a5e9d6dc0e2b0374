package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"leitpult/engine/clock"
	"leitpult/store/disk"
)

const (
	// DefaultMaxSize is the largest file, unless the settings say otherwise.
	DefaultMaxSize = 10 << 30
	// spareSpace is what a file must leave free, so that it never costs a message.
	spareSpace = 256 << 20
	// stallTimeout ends a request that makes no progress. A slow one may take any time.
	stallTimeout = 30 * time.Second
	// An unavailable server is left alone for longer than a broken line.
	longestWait = 5 * time.Minute
)

// Fetcher downloads from one partner.
type Fetcher struct {
	Transport http.RoundTripper
	// Hosts are the only ones that are called, as HOST or HOST:PORT: the URL is the partner's input, and the request
	// carries our certificate.
	Hosts   []string
	MaxSize int64
	// Patience is for how long a file without an expiry is tried without progress. 0 is for ever.
	Patience time.Duration
	Clock    clock.Clock
	// Deadlines times the requests; nil means real time.
	Deadlines clock.Clock
	// Retry, which may be nil, ends the wait for the next try.
	Retry <-chan struct{}
	// Progress, which may be nil, is told how many bytes are here and, during a wait, why.
	Progress func(bytes int64, waitsFor error)
}

// Fetch downloads a file to path, where it appears only once its size and checksum are verified. It goes on from what an
// earlier call left beside path, and leaves that there when it fails. The error is a *Failure, or that of ctx.
func (f Fetcher) Fetch(ctx context.Context, r Reference, path string) error {
	if err := f.Allows(r.URL); err != nil {
		return err
	}
	if r.Size > f.MaxSize {
		return fail(TooLarge, "the file has %d bytes, and the limit is %d", r.Size, f.MaxSize)
	}
	var err error
	if r.Checksum, err = ParseChecksum(r.Checksum.Type, r.Checksum.Hex); err != nil {
		return &Failure{Cause: ChecksumError, Err: err}
	}
	part, err := openPartial(path, r)
	if err != nil {
		return diskFault(err)
	}
	defer part.close()
	if err := CheckSpace(filepath.Dir(path), r.Size-part.size); err != nil {
		return err
	}
	for second := false; ; second = true {
		if err := f.complete(ctx, r, part); err != nil {
			return err
		}
		switch matches, err := part.matches(ctx); {
		case err != nil:
			return cmp.Or(ctx.Err(), diskFault(err))
		case matches:
			return diskFault(part.publish())
		case second:
			return errors.Join(fail(ChecksumError, "the file came twice with another %s checksum than announced", r.Checksum.Type), part.spoil())
		}
		if err := part.truncate(0); err != nil { // perhaps two versions were spliced
			return diskFault(err)
		}
	}
}

// Allows fails unless a URL is https on one of the hosts.
func (f Fetcher) Allows(address string) error {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "https" || u.User != nil {
		return fail(HostNotAllowed, "%.200q is no plain https URL", address)
	}
	called := net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "443"))
	if !slices.ContainsFunc(f.Hosts, func(host string) bool {
		return strings.EqualFold(host, called) || strings.EqualFold(net.JoinHostPort(strings.Trim(host, "[]"), "443"), called)
	}) {
		return fail(HostNotAllowed, "%.200s is not among this partner's hosts %v", called, f.Hosts)
	}
	return nil
}

// CheckSpace fails unless a folder has room for so many more bytes, and some to spare.
func CheckSpace(dir string, bytes int64) error {
	free, err := disk.Free(dir)
	if err == nil && bytes > 0 && free-spareSpace < bytes {
		return fail(NoSpace, "%d MiB are needed, and %d MiB are free", (bytes+spareSpace)>>20, free>>20)
	}
	return diskFault(err)
}

func diskFault(err error) error {
	if err == nil {
		return nil
	}
	return &Failure{Cause: DiskFault, Err: err}
}

// complete asks until the partial file has its size. One that has it already causes no request, which would give a 416.
func (f Fetcher) complete(ctx context.Context, r Reference, part *partial) error {
	progressed, wait, furthest := f.Clock.Now(), clock.FirstRetry, part.size
	f.report(part.size, nil)
	for part.size < r.Size {
		before := part.size
		err := fail(NotYet, "the file will be available at %s", r.Available.Format(time.RFC3339))
		if !f.Clock.Now().Before(r.Available) {
			err = f.request(ctx, r, part)
		}
		now, cause := f.Clock.Now(), CauseOf(err)
		// Getting the same beginning once more is no progress, or a server that cannot resume would be asked for ever.
		gained := part.size > furthest || part.size > before && part.resumed
		if furthest = max(furthest, part.size); gained || cause == NotYet {
			progressed, wait = now, clock.FirstRetry
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil && gained, part.size == r.Size && (err == nil || cause.Passing()): // a 206 may hold less than was asked for
			continue
		case err != nil && !cause.Passing():
			return err
		case err == nil:
			err, cause = fail(Interrupted, "the answer brought nothing new"), Interrupted
		}
		if !r.Expires.IsZero() && now.After(r.Expires) {
			return fail(Expired, "the offer ended at %s: %w", r.Expires.Format(time.RFC3339), err)
		}
		left := longestWait
		if r.Expires.IsZero() && f.Patience > 0 {
			left = f.Patience - now.Sub(progressed)
		}
		if left <= 0 {
			return fail(Expired, "no progress for %s: %w", f.Patience, err)
		}
		f.report(part.size, err)
		switch cause {
		case NotYet:
			wait = min(r.Available.Sub(now), longestWait)
		case Unavailable:
			wait = min(max(2*wait, 2*time.Second), longestWait)
		default:
			wait = min(2*wait, clock.LastRetry)
		}
		if !clock.Wait(ctx, f.Clock, min(wait, left), f.Retry) {
			return ctx.Err()
		}
	}
	return nil
}

func (f Fetcher) report(bytes int64, waitsFor error) {
	if f.Progress != nil {
		f.Progress(bytes, waitsFor)
	}
}

var errStalled = fmt.Errorf("nothing came for %s", stallTimeout)

// request makes one GET and writes what it brings.
func (f Fetcher) request(ctx context.Context, r Reference, part *partial) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	deadline := &clock.Deadline{Clock: cmp.Or[clock.Clock](f.Deadlines, clock.System{}), Passed: func() { cancel(errStalled) }}
	deadline.Set(stallTimeout)
	defer deadline.Clear()

	req, err := http.NewRequestWithContext(ctx, http.MethodGet, r.URL, http.NoBody)
	if err != nil {
		return &Failure{Cause: HostNotAllowed, Err: err}
	}
	req.Header.Set("Accept-Encoding", "identity") // with gzip, some front ends ignore Range
	if part.size > 0 {
		req.Header.Set("Range", fmt.Sprintf("bytes=%d-", part.size)) // GB005
		if strings.HasPrefix(part.etag, `"`) {                       // a weak one must not be used here
			req.Header.Set("If-Range", part.etag)
		}
	}
	answer, err := (&http.Client{Transport: f.Transport, CheckRedirect: f.checkRedirect}).Do(req)
	if CauseOf(err) != "" {
		return err
	}
	if err != nil {
		return &Failure{Cause: Interrupted, Err: err}
	}
	defer answer.Body.Close()
	if err := position(answer, r, part); err != nil {
		return err
	}
	err = part.fill(answer.Body, func() {
		deadline.Set(stallTimeout)
		f.report(part.size, nil)
	})
	// Only a chunked body says that it is whole; one that ends with its connection may have been cut.
	if err == nil && part.size < r.Size && answer.StatusCode == http.StatusOK && slices.Contains(answer.TransferEncoding, "chunked") {
		return fail(SizeError, "the server has %d bytes, and %d were announced", part.size, r.Size)
	}
	return err
}

func (f Fetcher) checkRedirect(next *http.Request, before []*http.Request) error {
	if len(before) > 3 {
		return fail(Refused, "too many redirects")
	}
	return f.Allows(next.URL.String())
}

// position sets the partial file to where an answer's body belongs, or says why the answer is of no use.
func position(answer *http.Response, r Reference, part *partial) error {
	switch status := answer.StatusCode; {
	case status == http.StatusOK || status == http.StatusPartialContent:
	case status == http.StatusPreconditionFailed:
		return cmp.Or(diskFault(part.truncate(0)), fail(Interrupted, "HTTP %.60s", answer.Status))
	case status == http.StatusRequestTimeout || status == http.StatusTooManyRequests || status >= http.StatusInternalServerError:
		return fail(Unavailable, "HTTP %.60s", answer.Status)
	default:
		causes := map[int]Cause{http.StatusForbidden: Forbidden, http.StatusNotFound: Gone, http.StatusRequestedRangeNotSatisfiable: BadRange}
		return fail(cmp.Or(causes[status], Refused), "HTTP %.60s", answer.Status)
	}
	if coding := answer.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return fail(Refused, "the server encodes the file as %.20q, though it was asked not to", coding)
	}
	var first, last int64
	total := answer.ContentLength
	if answer.StatusCode == http.StatusPartialContent {
		span := answer.Header.Get("Content-Range")
		total = -1 // which stays if it is "*"
		if read, _ := fmt.Sscanf(span, "bytes %d-%d/%d", &first, &last, &total); read < 2 || first < 0 || first > part.size {
			return cmp.Or(diskFault(part.truncate(0)), fail(Interrupted, "the range %.60q would leave a gap", span))
		}
	}
	if total >= 0 && total != r.Size {
		return fail(SizeError, "the server has %d bytes, and %d were announced", total, r.Size)
	}
	part.resumed = first > 0
	// A 200 replaces all (GB003), and of a 206 the newer bytes win (GB004).
	return diskFault(errors.Join(part.truncate(first), part.setETag(answer.Header.Get("ETag"))))
}
