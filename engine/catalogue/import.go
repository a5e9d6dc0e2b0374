package catalogue

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"leitpult/engine/desk"
	"leitpult/store"
)

// Change is an entry whose code stays and whose meaning or group does not.
type Change struct{ Old, New Entry }

// Difference is what an import does to this centre's catalogue.
type Difference struct {
	Added, Removed []Entry
	Changed        []Change
	Kept           int
	Orphaned       int  // mappings whose target is among the removed
	Same           bool // nothing changes, not even the order
}

// Preview returns what importing the entries would change.
func (s *Service) Preview(kind Kind, entries []Entry) (Difference, error) {
	own, err := s.Own(kind)
	if err != nil {
		return Difference{}, err
	}
	d, stays := Difference{Same: slices.Equal(own.Entries, entries)}, make(map[string]bool, len(entries))
	for _, e := range entries {
		stays[e.Abbreviation] = true
		switch old, known := own.exactly(e.Abbreviation); {
		case !known:
			d.Added = append(d.Added, e)
		case old != e:
			d.Changed = append(d.Changed, Change{old, e})
		default:
			d.Kept++
		}
	}
	d.Removed = slices.DeleteFunc(slices.Clone(own.Entries), func(e Entry) bool { return stays[e.Abbreviation] })
	partners, err := s.Partners()
	if err != nil {
		return Difference{}, err
	}
	for _, partner := range partners {
		mappings, err := s.cfg.Store.Mappings(string(partner), string(kind))
		if err != nil {
			return Difference{}, fmt.Errorf("read the mapping table: %w", err)
		}
		for _, m := range mappings {
			if _, known := own.exactly(m.Target); known && !stays[m.Target] {
				d.Orphaned++
			}
		}
	}
	return d, nil
}

// Import makes entries, as Read returns them, this centre's catalogue, and answers the requests that have waited for one.
// The same entries again change nothing, not even the version.
func (s *Service) Import(ctx context.Context, kind Kind, entries []Entry) error {
	if len(entries) == 0 || !slices.Contains(Kinds(), kind) {
		return errors.New("a catalogue needs a kind and at least one entry")
	}
	if err := s.replaceOwn(kind, entries); err != nil {
		return err
	}
	if err := s.answerWaiting(ctx, kind); err != nil { // the import stands
		s.cfg.Log.Warn("cannot answer the waiting requests for a catalogue", "error", err)
	}
	return nil
}

func (s *Service) replaceOwn(kind Kind, entries []Entry) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if own, err := s.load(shelf{kind: kind}); err != nil || slices.Equal(own.Entries, entries) {
		return err
	}
	content := sha256.New()
	if err := json.MarshalWrite(content, entries); err != nil {
		return fmt.Errorf("store the catalogue: %w", err)
	}
	version := fmt.Sprintf("%s-%.3x", s.cfg.Clock.Now().Local().Format(time.DateOnly), content.Sum(nil))
	return s.replace("", Catalogue{Kind: kind, Version: version, Entries: entries}, store.Record{Event: store.EventCatalogueImported})
}

func (s *Service) answerWaiting(ctx context.Context, kind Kind) error {
	waiting, err := s.cfg.Store.RequestsSince(kind.app(), s.cfg.Clock.Now().Add(-answerFor))
	for _, row := range waiting {
		for _, d := range s.cfg.Desks {
			if string(d.OID()) != row.Desk {
				continue
			}
			m, failure := d.Message(ctx, desk.ID(row.ID))
			if failure == nil {
				failure = s.handle(ctx, d, m)
			}
			err = errors.Join(err, failure)
		}
	}
	return err
}
