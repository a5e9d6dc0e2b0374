package catalogue

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"leitpult/engine/ucri"
	"leitpult/store"
)

// ErrUnknownTarget says that this centre's catalogue does not list the code that another was to be mapped to.
var ErrUnknownTarget = errors.New("this centre's catalogue has no such code")

// Resolution is what a partner's code means here.
type Resolution struct {
	Code   string
	Theirs Entry // empty if the partner's catalogue does not list the code
	Ours   Entry // empty unless Mapped
	Mapped bool
	Gone   string // the code that it was mapped to, if this centre's catalogue no longer has that
}

// Mapping is the table of one partner and kind, as it was when it was read.
type Mapping struct {
	Theirs, Ours Catalogue
	targets      map[string]string
	// aliases leads from a listed abbreviation to the codes that were mapped under another name, such as its description.
	aliases map[string][]string
}

// Mapping returns a partner's mapping table.
func (s *Service) Mapping(partner ucri.OID, kind Kind) (Mapping, error) {
	theirs, errTheirs := s.Of(partner, kind)
	ours, errOurs := s.Own(kind)
	rows, err := s.cfg.Store.Mappings(string(partner), string(kind))
	if err := errors.Join(errTheirs, errOurs, err); err != nil {
		return Mapping{}, fmt.Errorf("read the mapping table: %w", err)
	}
	m := Mapping{Theirs: theirs, Ours: ours, targets: make(map[string]string, len(rows)), aliases: map[string][]string{}}
	for _, row := range rows {
		m.targets[row.Code] = row.Target
		if key := m.Key(row.Code); key != row.Code {
			m.aliases[key] = append(m.aliases[key], row.Code)
		}
	}
	return m, nil
}

// Key returns the Code of the row that stands for a code as a message has it.
func (m Mapping) Key(code string) string {
	if e, listed := m.Theirs.Find(code); listed {
		return e.Abbreviation
	}
	return oneLine(code)
}

// Resolve returns what a code in one of the partner's messages means here. Equal codes are not taken to mean the same.
func (m Mapping) Resolve(code string) Resolution {
	r, key := Resolution{Code: code}, m.Key(code)
	r.Theirs, _ = m.Theirs.exactly(key)
	target, found := m.targets[key]
	if aliases := m.aliases[key]; !found && len(aliases) > 0 {
		target = m.targets[aliases[0]]
	}
	if r.Ours, r.Mapped = m.Ours.exactly(target); !r.Mapped {
		r.Gone = target
	}
	return r
}

// Rows returns the mapped codes that the partner's catalogue does not list, and then all that it does.
func (m Mapping) Rows() []Resolution {
	rows := make([]Resolution, 0, len(m.Theirs.Entries))
	for _, code := range slices.Sorted(maps.Keys(m.targets)) {
		if _, listed := m.Theirs.Find(code); !listed {
			rows = append(rows, m.Resolve(code))
		}
	}
	for _, e := range m.Theirs.Entries {
		rows = append(rows, m.Resolve(e.Abbreviation))
	}
	return rows
}

// Identical returns, as they would be mapped, the partner's codes that have no mapping and that this centre has too.
func (m Mapping) Identical() (pairs []Resolution) {
	for _, e := range m.Theirs.Entries {
		r := m.Resolve(e.Abbreviation)
		if ours, shared := m.Ours.exactly(e.Abbreviation); shared && !r.Mapped && r.Gone == "" {
			pairs = append(pairs, Resolution{Code: r.Code, Theirs: e, Ours: ours, Mapped: true})
		}
	}
	return pairs
}

// Resolve is Mapping.Resolve for one code.
func (s *Service) Resolve(partner ucri.OID, kind Kind, code string) (Resolution, error) {
	m, err := s.Mapping(partner, kind)
	return m.Resolve(code), err
}

// Pair maps a partner's code, listed or not, to one of this centre's. Without Ours it removes the code's mapping.
type Pair struct{ Theirs, Ours string }

// Map stores all the pairs or none.
func (s *Service) Map(partner ucri.OID, kind Kind, pairs ...Pair) error {
	m, err := s.Mapping(partner, kind)
	if err != nil {
		return err
	}
	var rows []store.Mapping
	for _, pair := range pairs {
		if _, known := m.Ours.exactly(pair.Ours); !known && pair.Ours != "" {
			return fmt.Errorf("%w: %q", ErrUnknownTarget, pair.Ours)
		}
		key := m.Key(pair.Theirs)
		for _, alias := range m.aliases[key] {
			rows = append(rows, store.Mapping{Code: alias})
		}
		rows = append(rows, store.Mapping{Code: key, Target: pair.Ours})
	}
	// The codes stay out of the journal, since they may come from a message.
	record := store.Record{At: s.cfg.Clock.Now(), Event: store.EventMapped, Source: string(partner), Detail: fmt.Sprint(kind, " ", len(pairs))}
	return s.write("store the mapping", func(tx *store.Tx) error {
		for _, row := range rows {
			if err := tx.SetMapping(string(partner), string(kind), row); err != nil {
				return err
			}
		}
		return tx.Journal(record)
	})
}
