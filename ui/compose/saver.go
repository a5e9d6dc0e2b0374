package compose

import (
	"context"
	"errors"
	"maps"
	"sync"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

// saver takes the latest state of each draft to the store. It is safe for concurrent use.
type saver struct {
	desk    *desk.Desk
	writing sync.Mutex // keeps an older state from overtaking a newer one
	mu      sync.Mutex
	waiting map[ucri.MessageID]*desk.Draft // nil deletes
}

func newSaver(d *desk.Desk) *saver { return &saver{desk: d, waiting: map[ucri.MessageID]*desk.Draft{}} }

// put notes a state for the next flush.
func (s *saver) put(id ucri.MessageID, draft *desk.Draft) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.waiting[id] = draft
}

// flush writes all that waits, also once ctx has ended. What fails goes on waiting.
func (s *saver) flush(ctx context.Context) error {
	ctx = context.WithoutCancel(ctx)
	s.writing.Lock()
	defer s.writing.Unlock()
	s.mu.Lock()
	batch := maps.Clone(s.waiting)
	s.mu.Unlock()

	var failures error
	for id, draft := range batch {
		var err error
		if draft == nil {
			err = s.desk.DeleteDraft(ctx, id)
		} else {
			err = s.desk.SaveDraft(ctx, *draft)
		}
		failures = errors.Join(failures, err)
		s.mu.Lock()
		if err == nil && s.waiting[id] == draft {
			delete(s.waiting, id)
		}
		s.mu.Unlock()
	}
	return failures
}
