package attach

import (
	"context"
	"sync"
	"time"

	"leitpult/engine/notify"
)

// reportEvery is how often progress is measured, and the window told.
const reportEvery = 400 * time.Millisecond

// stillAfter is the silence after which a transfer has no speed.
const stillAfter = 5 * reportEvery

// Progress is how a transfer is going.
type Progress struct {
	Bytes     int64
	PerSecond int64 // 0 while nothing moves
}

// transfer is what is known in memory of a file on the move.
type transfer struct {
	partner string
	size    int64
	cancel  context.CancelFunc
	retry   notify.Signal
	changes *notify.Hub
	still   *time.Timer // tells the window, which would else go on showing the last speed

	mu       sync.Mutex
	progress Progress
	waitsFor error
	measured time.Time
	before   int64 // the bytes at that time
}

func (t *transfer) report(bytes int64, waitsFor error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	since := time.Since(t.measured)
	if t.progress.Bytes = bytes; since < reportEvery && (waitsFor == nil) == (t.waitsFor == nil) {
		return
	}
	if t.progress.PerSecond = 0; waitsFor == nil && since >= reportEvery && !t.measured.IsZero() {
		t.progress.PerSecond = int64(float64(max(bytes-t.before, 0)) / since.Seconds())
	}
	t.waitsFor, t.measured, t.before = waitsFor, time.Now(), bytes
	t.still.Reset(stillAfter)
	t.changes.Notify()
}

func (t *transfer) moved(bytes int64) { t.report(bytes, nil) }

func (t *transfer) read() (Progress, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	progress := t.progress
	if time.Since(t.measured) >= stillAfter {
		progress.PerSecond = 0
	}
	return progress, t.waitsFor
}

// begin notes a transfer until end is called. It takes the place of any other of the same file.
func (s *Service) begin(ctx context.Context, id ID, partner string, size int64) (_ context.Context, t *transfer, end func()) {
	t = &transfer{partner: partner, size: size, retry: notify.NewSignal(), changes: s.cfg.Changes}
	t.still = time.AfterFunc(stillAfter, s.cfg.Changes.Notify)
	ctx, t.cancel = context.WithCancel(ctx)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.live[id] = t
	return ctx, t, func() {
		t.cancel()
		t.still.Stop()
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.live[id] == t {
			delete(s.live, id)
		}
		s.work.Wake()
		s.cfg.Changes.Notify()
	}
}

func (s *Service) transferOf(id ID) *transfer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.live[id]
}

func (s *Service) interrupt(id ID) {
	if t := s.transferOf(id); t != nil {
		t.cancel()
	}
}

// load returns how many files are being written for a partner, and how many bytes all transfers have yet to write.
func (s *Service) load(partner string) (count int, bytes int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.live {
		progress, _ := t.read()
		if bytes += max(t.size-progress.Bytes, 0); t.partner == partner {
			count++
		}
	}
	return count, bytes
}
