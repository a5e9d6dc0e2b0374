// Package audit is the screen of the journal: what has happened, in sentences, and whether the record of it is whole.
package audit

import (
	"context"
	"fmt"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/journal"
	"leitpult/store"
	"leitpult/ui/kit"
	"leitpult/ui/route"
	"leitpult/ui/typed"
	"leitpult/ui/words"
)

const (
	pageSize    = 200 // how many more records are listed each time the end comes into view
	detailWidth = 400
)

// Page is the journal.
func Page() kit.Page {
	return kit.Page{ID: route.Journal, Group: kit.Administration, Title: "journal.title", Icon: theme.HistoryIcon(), New: newScreen}
}

// view is what is to be listed.
type view struct {
	search string
	kind   kind
	day    time.Time // its start; zero for all days
	limit  int
}

// listing is a view's records, with the names that they are told by.
type listing struct {
	records []store.Record
	teller  teller
}

type screen struct {
	*kit.Env
	view      view
	listing   listing
	load      func(view)
	list      *kit.Master[int64]
	verifying bool

	body                   *fyne.Container
	notice, remark, detail *kit.Slot
	dayFault               string
}

func newScreen(env *kit.Env) kit.Screen {
	s := &screen{Env: env, view: view{kind: everything, limit: pageSize}, notice: kit.NewSlot(), remark: kit.NewSlot(), detail: kit.NewSlot()}
	s.load, s.list = kit.Loader(env.Work, s.fetch, s.show), kit.NewMaster(s.open)
	s.list.OnEnd = s.loadMore
	s.detail.Set(kit.Empty(theme.HistoryIcon(), env.T("journal.none_selected"), env.T("journal.about")))

	finder := env.NewFinder(env.T("journal.search_hint"), s.list, func(text string) { s.view.search = strings.TrimSpace(text); s.narrow() })
	day := env.NewFinder(env.T("journal.day_hint"), s.list, s.chooseDay)
	choice := kit.NewChoice("", func(k kind) { s.view.kind = k; s.narrow() })
	var options []kit.Option[kind]
	for _, k := range kinds() {
		options = append(options, kit.Option[kind]{Value: k, Label: env.T("journal.kind." + string(k))})
	}
	choice.Offer(options)
	choice.Choose(everything)
	filters := container.NewBorder(nil, nil, nil, kit.Row(kit.Wide(240, choice.Select), kit.Wide(210, day)), finder)

	commands := []kit.Command{
		{Title: env.T("journal.export_csv"), Run: func() { s.export(".csv", writeCSV) }},
		{Title: env.T("journal.export_jsonl"), Run: func() { s.export(".jsonl", journal.WriteJSONLines) }},
		{Title: env.T("journal.verify"), Run: s.verify},
		{Title: env.T("journal.search"), Key: fyne.KeyF, Run: finder.Begin},
	}
	head := kit.Column(0, s.notice, kit.Inset(kit.Margin, kit.Gap, filters), widget.NewSeparator())
	// The sentences are long, so here the list gets the room that is left.
	pane := container.NewBorder(nil, nil, widget.NewSeparator(), nil, kit.Wide(detailWidth, s.detail))
	s.body = kit.Under(head, container.NewBorder(nil, nil, nil, pane, kit.Under(s.remark, s.list)))
	return kit.Screen{
		Content: kit.Titled(env.T("journal.title"), s.body,
			widget.NewButtonWithIcon(commands[0].Title, theme.DocumentSaveIcon(), commands[0].Run),
			widget.NewButtonWithIcon(commands[1].Title, theme.DocumentSaveIcon(), commands[1].Run),
			kit.Primary(commands[2].Title, theme.ConfirmIcon(), commands[2].Run)),
		Focus:    s.list,
		Refresh:  func() { s.load(s.view) },
		Commands: commands,
		Escape:   func() { s.setNotice(nil) },
	}
}

func (s *screen) chooseDay(text string) {
	s.view.day, s.dayFault = time.Time{}, ""
	if day, err := typed.Date(text, s.Node.Clock().Now()); err == nil {
		s.view.day = time.Date(day.Year(), day.Month(), day.Day(), 0, 0, 0, 0, time.Local)
	} else if typed.Trim(text) != "" {
		s.dayFault = s.T("journal.bad_day")
	}
	s.narrow()
}

func (s *screen) narrow() {
	s.view.limit = pageSize
	s.list.ScrollToOffset(0)
	s.load(s.view)
}

func (s *screen) loadMore() {
	if len(s.listing.records) == s.view.limit {
		s.view.limit += pageSize
		s.load(s.view)
	}
}

func (v view) query(t teller) store.JournalQuery {
	q := store.JournalQuery{Events: v.kind.events(), Text: v.search, Meaning: t.meaning(v.search), From: v.day}
	if !v.day.IsZero() {
		q.Until = v.day.AddDate(0, 0, 1)
	}
	return q
}

func (s *screen) fetch(ctx context.Context, v view) (listing, error) {
	t := newTeller(s.Env)
	records, err := s.Node.Journal().Find(ctx, v.query(t), v.limit)
	return listing{records, t}, err
}

func (s *screen) show(v view, l listing, err error) {
	if v != s.view {
		return
	}
	switch {
	case err != nil:
		s.remark.Set(kit.Inset(kit.Gap, kit.Gap, kit.Problem(s.T("journal.list_failed"), err)))
		return
	case s.dayFault != "":
		s.remark.Set(kit.Inset(kit.Margin, kit.Gap, kit.Paragraph(s.dayFault).Coloured(theme.ColorNameError)))
	case len(l.records) == 0:
		s.remark.Set(kit.Inset(kit.Margin, kit.Gap, kit.Paragraph(s.T("journal.none_found")).Muted()))
	default:
		s.remark.Set(nil)
	}
	items, now := make([]kit.Item[int64], len(l.records)), s.Node.Clock().Now()
	for i, r := range l.records {
		items[i] = kit.Item[int64]{
			Key: r.ID, Title: l.teller.sentence(r), Aside: s.Brief(r.At, now), Status: l.teller.status(r),
			Detail: words.Join(s.number(r), l.teller.particulars(r)),
		}
	}
	s.listing = l
	s.list.Set(items)
}

func (s *screen) number(r store.Record) string {
	return s.T("journal.number", words.With{"Number": fmt.Sprint(r.ID)})
}

// open shows a record's fields. A record never changes, so the pane stays as it is until another is selected.
func (s *screen) open(id int64) {
	for _, r := range s.listing.records {
		if r.ID == id {
			s.detail.Set(s.details(r, s.listing.teller))
		}
	}
}

func (s *screen) details(r store.Record, t teller) fyne.CanvasObject {
	rows := []fyne.CanvasObject{kit.Paragraph(t.sentence(r)).Bold()}
	add := func(label, value string, style fyne.TextStyle) {
		if value != "" {
			rows = append(rows, kit.Column(0, kit.Word(label).Small().Muted(), kit.Copyable(value, style)))
		}
	}
	plain, mono := fyne.TextStyle{}, fyne.TextStyle{Monospace: true}
	add(s.number(r), s.Time(r.At), plain)
	add(s.T("journal.particulars"), t.particulars(r), plain)
	add(s.T("journal.source"), t.nameAndID(r.Source), plain)
	add(s.T("journal.destination"), t.nameAndID(r.Destination), plain)
	add(s.T("journal.actor"), t.actor(r), plain)
	add(s.T("journal.message_id"), r.MessageID, mono)
	add(s.T("journal.as_stored"), asStored(r), mono)
	add(s.T("journal.hash"), grouped(r.Hash), mono)
	return kit.Scroll(kit.Column(kit.Gap, rows...))
}

// grouped writes a hash so that it wraps, and can be read out.
func grouped(hash []byte) string {
	var groups []string
	for ; len(hash) > 0; hash = hash[min(4, len(hash)):] {
		groups = append(groups, fmt.Sprintf("%.4x", hash))
	}
	return strings.Join(groups, " ")
}
