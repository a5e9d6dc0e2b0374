package catalogues

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"leitpult/engine/catalogue"
	"leitpult/engine/search"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// view is all that the screen shows of one place.
type view struct {
	centres  []kit.Item[ucri.OID]
	mapping  catalogue.Mapping // for this centre, only its Ours counts
	partner  ucri.Participant
	progress catalogue.Progress
	rows     []row
}

// source makes views, in the background.
type source struct{ *kit.Env }

func (s source) load(_ context.Context, at place) (v view, err error) {
	service := s.Node.Catalogues()
	if v.mapping, err = service.Mapping(at.partner, at.kind); err != nil {
		return v, err
	}
	if v.centres, err = s.centres(at, v.mapping.Ours); err != nil {
		return v, err
	}
	if at.partner == "" {
		for _, e := range v.mapping.Ours.Entries {
			v.rows = append(v.rows, entryRow(e, kit.Status{}))
		}
		return v, nil
	}
	v.partner, _ = s.Desk.Lookup(at.partner)
	v.rows = s.mappingRows(v.mapping.Rows()...)
	v.progress, err = service.Progress(at.partner, at.kind)
	return v, err
}

func entryRow(e catalogue.Entry, status kit.Status) row {
	return newRow(e.Abbreviation, e.Description, e.Group, status)
}

func (s source) mappingRows(resolutions ...catalogue.Resolution) []row {
	mapped, unmapped := kit.Status{Tone: look.Good, Word: s.T("catalogues.mapped")}, kit.Status{Tone: look.Warning, Word: s.T("catalogues.unmapped")}
	gone, unlisted := kit.Status{Tone: look.Bad, Word: s.T("catalogues.gone")}, s.T("catalogues.unlisted")
	rows := make([]row, len(resolutions))
	for i, r := range resolutions {
		ours, status := "", unmapped
		if r.Mapped {
			ours, status = words.Join(r.Ours.Abbreviation, r.Ours.Description), mapped
		} else if r.Gone != "" {
			ours, status = r.Gone, gone
		}
		rows[i] = newRow(r.Code, cmp.Or(r.Theirs.Description, unlisted), ours, status)
	}
	return rows
}

func needsMapping(r row) bool { return r.status.Tone != look.Good }

// centres lists this centre, and then by name each partner that can be asked or of which something is stored.
func (s source) centres(at place, own catalogue.Catalogue) ([]kit.Item[ucri.OID], error) {
	stored, err := s.Node.Catalogues().Partners()
	partners := append(slices.Clone(stored), at.partner)
	for _, p := range s.Desk.Registry() {
		if p.Kind != ucri.KindUCRM && p.ID != s.Desk.OID() && p.Takes(at.kind.RequestType()) {
			partners = append(partners, p.ID)
		}
	}
	slices.Sort(partners)
	var items []kit.Item[ucri.OID]
	for _, oid := range slices.Compact(partners) {
		if oid == "" {
			continue
		}
		partner, _ := s.Desk.Lookup(oid)
		item := kit.Item[ucri.OID]{Key: oid, Title: partner.Name(), Detail: s.T("catalogues.not_fetched")}
		if slices.Contains(stored, oid) {
			m, failure := s.Node.Catalogues().Mapping(oid, at.kind)
			item, err = s.summarised(item, m.Rows()), errors.Join(err, failure)
		}
		items = append(items, item)
	}
	slices.SortStableFunc(items, func(a, b kit.Item[ucri.OID]) int { return cmp.Compare(search.Fold(a.Title), search.Fold(b.Title)) })
	ours := kit.Item[ucri.OID]{Title: s.T("catalogues.this_centre"), Detail: s.T("catalogues.not_imported")}
	if len(own.Entries) > 0 {
		ours.Detail = s.N("catalogues.entries", len(own.Entries))
	}
	return slices.Insert(items, 0, ours), err
}

func (s source) summarised(item kit.Item[ucri.OID], rows []catalogue.Resolution) kit.Item[ucri.OID] {
	if len(rows) == 0 {
		return item
	}
	item.Detail, item.Status = s.N("catalogues.entries", len(rows)), kit.Status{Tone: look.Good, Word: s.T("catalogues.mapped")}
	if open := len(slices.DeleteFunc(rows, func(r catalogue.Resolution) bool { return r.Mapped })); open > 0 {
		item.Status = kit.Status{Tone: look.Warning, Word: s.N("catalogues.open", open)}
	}
	return item
}

// about says how large and how old a catalogue is.
func (s source) about(c catalogue.Catalogue, key string) string {
	if len(c.Entries) == 0 {
		return ""
	}
	return words.Join(s.N("catalogues.entries", len(c.Entries)), s.T(key, words.With{"Time": s.Time(c.SavedAt), "Version": c.Version}))
}
