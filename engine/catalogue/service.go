package catalogue

import (
	"errors"
	"fmt"
	"log/slog"
	"sync"

	"github.com/go-json-experiment/json"

	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/notify"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// Config holds a Service's parts.
type Config struct {
	Store   *store.Store
	Desks   []*desk.Desk
	Clock   clock.Clock
	Log     *slog.Logger
	Changes *notify.Hub // woken when a catalogue or a mapping has changed
}

// Service holds the catalogues of a node, which all its desks share.
type Service struct {
	cfg Config

	mu     sync.Mutex // also held while a catalogue is replaced, so that loaded never lags behind the store
	loaded map[shelf]Catalogue
}

// shelf names a catalogue. This centre's have no owner.
type shelf struct {
	owner ucri.OID
	kind  Kind
}

// NewService returns a Service that exchanges catalogues with partners while Run runs.
func NewService(cfg Config) *Service { return &Service{cfg: cfg, loaded: map[shelf]Catalogue{}} }

// Own returns this centre's catalogue, which is empty until one is imported.
func (s *Service) Own(kind Kind) (Catalogue, error) { return s.Of("", kind) }

// Of returns a partner's catalogue, which is empty until it has been fetched.
func (s *Service) Of(partner ucri.OID, kind Kind) (Catalogue, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.load(shelf{partner, kind})
}

func (s *Service) load(at shelf) (Catalogue, error) {
	if c, known := s.loaded[at]; known {
		return c, nil
	}
	var entries []Entry
	row, err := s.cfg.Store.Catalogue(string(at.owner), string(at.kind))
	if errors.Is(err, store.ErrNotFound) {
		return Catalogue{Kind: at.kind}, nil
	}
	if err == nil {
		err = json.Unmarshal([]byte(row.Entries), &entries)
	}
	if err != nil {
		return Catalogue{}, fmt.Errorf("read the catalogue: %w", err)
	}
	c := New(at.kind, entries)
	c.Version, c.SavedAt, c.request = row.Version, row.SavedAt, row.Request
	s.loaded[at] = c
	return c, nil
}

// replace stores c with its journal record. The caller holds mu.
func (s *Service) replace(owner ucri.OID, c Catalogue, record store.Record) error {
	entries, err := json.Marshal(c.Entries)
	if err != nil {
		return fmt.Errorf("store the catalogue: %w", err)
	}
	record.At, record.Detail = s.cfg.Clock.Now(), string(c.Kind)+" "+c.Version
	row := store.Catalogue{Owner: string(owner), Kind: string(c.Kind), Version: c.Version, SavedAt: record.At, Request: c.request, Entries: string(entries)}
	delete(s.loaded, shelf{owner, c.Kind})
	return s.write("store the catalogue", func(tx *store.Tx) error { return errors.Join(tx.SaveCatalogue(row), tx.Journal(record)) })
}

func (s *Service) write(what string, change func(*store.Tx) error) error {
	if err := s.cfg.Store.Write(change); err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	s.cfg.Changes.Notify()
	return nil
}

// Partners returns those that have a catalogue or a mapping here, whether or not the registry still lists them.
func (s *Service) Partners() ([]ucri.OID, error) {
	rows, err := s.cfg.Store.CataloguePartners()
	if err != nil {
		return nil, fmt.Errorf("list the catalogues: %w", err)
	}
	partners := make([]ucri.OID, len(rows))
	for i, row := range rows {
		partners[i] = ucri.OID(row)
	}
	return partners, nil
}
