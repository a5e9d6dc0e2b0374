package catalogues

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/catalogue"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// partnerPane shows a partner's catalogue, each code with what it is mapped to.
type partnerPane struct {
	*screen
	content           fyne.CanvasObject
	title, about      *kit.Text
	state             *kit.Badge
	fetchButton, same *widget.Button
	finder            *kit.Finder
	onlyOpen          *widget.Check
	grid              *grid
	empty             *kit.Slot
	picker            *picker

	view     view
	wanted   string  // a code to select once the view is there
	extra    string  // one that is shown although neither listed nor mapped
	emptyFor vacancy // what empty shows
	askedAt  time.Time
}

// vacancy is why a table has no rows.
type vacancy struct{ title, hint, code string }

func newPartnerPane(s *screen) *partnerPane {
	widths := shares{12, 37, 34, 17}
	p := &partnerPane{
		screen: s, title: kit.Heading(""), about: kit.Line("").Muted(), state: kit.NewBadge(kit.Status{}), grid: newGrid(widths), empty: kit.NewSlot(),
	}
	p.picker = newPicker(p)
	p.grid.picked, p.grid.otherKey, p.grid.typedRune = p.picker.start, p.picker.keyInTable, p.picker.runeInTable
	p.fetchButton = kit.Primary(s.T("catalogues.fetch"), theme.DownloadIcon(), p.fetch)
	p.same = widget.NewButton(s.T("catalogues.map_identical"), p.mapIdentical)
	p.finder = s.NewFinder(s.T("catalogues.search_hint"), p.grid, func(string) { p.filter(); p.pickFirst() })
	p.onlyOpen = widget.NewCheck(s.T("catalogues.only_open"), func(bool) { p.filter(); p.pickFirst() })
	table := headed(container.NewStack(p.grid, p.empty), widths,
		kit.Line(s.T("catalogues.their_code")), kit.Line(s.T("catalogues.meaning")), kit.Line(s.T("catalogues.with_us")))
	p.content = kit.Under(
		head(p.title, kit.Row(p.state, p.fetchButton), p.about, container.NewBorder(nil, nil, nil, kit.Row(p.onlyOpen, p.same), p.finder)),
		kit.Above(p.picker.content, table))
	return p
}

func (p *partnerPane) reset() {
	p.view, p.wanted, p.extra, p.grid.current, p.askedAt = view{}, "", "", "", time.Time{}
	p.clearFilters()
	p.filter()
}

func (p *partnerPane) clearFilters() {
	p.finder.SetText("")
	p.onlyOpen.SetChecked(false)
}

func (p *partnerPane) set(v view) {
	ownChanged := v.mapping.Ours.Version != p.view.mapping.Ours.Version
	first := len(p.view.rows) == 0
	p.view = v
	p.title.Set(v.partner.Name())
	p.state.Set(p.stateOf(v))
	if about := (source{p.Env}).about(v.mapping.Theirs, "catalogues.fetched_at"); about != "" {
		p.about.Set(about)
	} else {
		p.about.Set(words.Join(p.kindName(p.at.kind), p.T("catalogues.not_fetched")))
	}
	enableIf(p.canAsk(), p.fetchButton)
	enableIf(len(v.mapping.Identical()) > 0, p.same)
	if p.filter(); ownChanged {
		p.picker.start()
	}
	if p.wanted != "" {
		p.mapCode(p.wanted)
	} else if first {
		p.pickFirst()
	}
	p.content.Refresh()
}

// pickFirst selects the first row if none is selected. An arrival never calls for it while there are rows.
func (p *partnerPane) pickFirst() {
	if len(p.grid.rows) > 0 && p.grid.position() < 0 {
		p.grid.pick(p.grid.rows[0].code)
	}
}

func enableIf(enabled bool, button *widget.Button) {
	if enabled {
		button.Enable()
	} else {
		button.Disable()
	}
}

func (p *partnerPane) canAsk() bool { return p.view.partner.Takes(p.at.kind.RequestType()) }

func (p *partnerPane) stateOf(v view) kit.Status {
	tone, open := map[catalogue.Stage]look.Tone{catalogue.Asking: look.Info, catalogue.Delivered: look.Info, catalogue.Failed: look.Bad}[v.progress.Stage]
	if !open {
		return kit.Status{}
	}
	return kit.Status{Tone: tone, Word: p.T("catalogues.stage."+string(v.progress.Stage), words.With{"Time": p.Brief(v.progress.AskedAt, p.Node.Clock().Now())})}
}

// mapCode selects a code, listed or not, and gives the keyboard to the choice of its target.
func (p *partnerPane) mapCode(code string) {
	p.wanted, p.extra = "", p.view.mapping.Key(code)
	p.clearFilters()
	p.filter()
	p.grid.pick(p.extra)
	p.picker.begin()
}

// filter lists the rows that answer the search and the check box.
func (p *partnerPane) filter() {
	rows := p.view.rows
	if p.extra != "" && !slices.ContainsFunc(rows, func(r row) bool { return r.code == p.extra }) {
		rows = append(source{p.Env}.mappingRows(p.view.mapping.Resolve(p.extra)), rows...)
	}
	found := matching(rows, p.finder.Text)
	if p.onlyOpen.Checked {
		found = slices.DeleteFunc(found, func(r row) bool { return !needsMapping(r) })
	}
	p.grid.set(found)
	if p.grid.position() < 0 {
		p.grid.pick("")
	}
	p.picker.update()
	showIf(len(found) == 0, p.empty)
	if why := p.vacancy(len(rows)); len(found) == 0 && why != p.emptyFor {
		var actions []fyne.CanvasObject
		if why.code != "" {
			actions = append(actions, widget.NewButton(p.T("catalogues.map_unlisted", words.With{"Code": kit.Plain(why.code, 20)}), func() { p.mapCode(why.code) }))
		}
		p.emptyFor = why
		p.empty.Set(kit.Empty(theme.ListIcon(), why.title, why.hint, actions...))
	}
}

func (p *partnerPane) vacancy(rows int) vacancy {
	switch typed := strings.TrimSpace(p.finder.Text); {
	case typed != "":
		return vacancy{p.T("catalogues.no_match"), p.T("catalogues.unlisted_hint"), typed}
	case rows > 0:
		return vacancy{title: p.T("catalogues.all_mapped"), hint: p.T("catalogues.all_mapped_hint")}
	case !p.canAsk():
		return vacancy{title: p.T("catalogues.their_empty"), hint: p.T("catalogues.cannot_ask")}
	default:
		return vacancy{title: p.T("catalogues.their_empty"), hint: p.T("catalogues.their_empty_hint." + string(p.view.progress.Stage))}
	}
}

func (p *partnerPane) fetch() {
	const doubleClick = time.Second
	if time.Since(p.askedAt) < doubleClick || !p.canAsk() {
		return
	}
	at := p.at
	p.askedAt = time.Now()
	p.Work.Do(func(ctx context.Context) error { return p.Node.Catalogues().Fetch(ctx, p.Desk, at.partner, at.kind) }, func(err error) {
		if refusal, refused := errors.AsType[*ucri.Error](err); refused {
			err = errors.New(p.Refusal(refusal))
		}
		if err != nil {
			p.failed(p.T("catalogues.not_asked"), err)
		}
	})
}

func (p *partnerPane) mapIdentical() {
	const examples = 3
	var (
		at        = p.at
		pairs     []catalogue.Pair
		different []string
	)
	for _, r := range p.view.mapping.Identical() {
		pairs = append(pairs, catalogue.Pair{Theirs: r.Code, Ours: r.Ours.Abbreviation})
		if !strings.EqualFold(r.Theirs.Description, r.Ours.Description) {
			different = append(different, p.T("catalogues.differs", words.With{"Code": r.Code, "Theirs": r.Theirs.Description, "Ours": r.Ours.Description}))
		}
	}
	question := p.N("catalogues.identical_question", len(pairs))
	if len(different) > 0 {
		question += "\n\n" + p.N("catalogues.identical_warning", len(different)) + "\n" + strings.Join(different[:min(len(different), examples)], "\n")
	}
	p.Confirm(p.T("catalogues.identical_title"), question, p.T("catalogues.map"), func() { p.store(at, pairs...) })
}

func (p *partnerPane) store(at place, pairs ...catalogue.Pair) {
	p.Work.Do(func(context.Context) error { return p.Node.Catalogues().Map(at.partner, at.kind, pairs...) }, func(err error) {
		if err != nil {
			p.failed(p.T("catalogues.not_saved"), err)
		}
	})
}
