package catalogues

import (
	"slices"
	"strings"
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/catalogue"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

const (
	maxChoices   = 50
	choiceHeight = 104 // three rows, and a part of the next to show that it scrolls
)

// picker chooses what the selected code of a partner means here.
type picker struct {
	pane            *partnerPane
	content         fyne.CanvasObject
	choosing, noOwn fyne.CanvasObject
	question        *kit.Text
	entry           *pickerEntry
	choices         *grid
	remove          *widget.Button
}

func newPicker(pane *partnerPane) *picker {
	p := &picker{pane: pane, question: kit.Line("").Bold(), choices: newGrid(shares{12, 60, 28})}
	p.entry = &pickerEntry{picker: p}
	p.entry.PlaceHolder, p.entry.OnChanged = pane.T("catalogues.pick_hint"), func(string) { p.suggest() }
	p.entry.ExtendBaseWidget(p.entry)
	p.choices.tapped = p.accept
	p.choices.otherKey = func(event *fyne.KeyEvent) { p.keyInChoice(event) }
	p.remove = widget.NewButton(pane.T("catalogues.unmap"), p.unmap)
	p.choosing = kit.Column(0,
		kit.Inset(kit.Margin, kit.Gap, kit.Column(kit.RowGap, p.question, container.NewBorder(nil, nil, nil, p.remove, p.entry))),
		container.NewStack(kit.Row(kit.Space(choiceHeight)), p.choices),
		kit.Inset(kit.Margin, kit.Tight, kit.Line(pane.T("catalogues.pick_keys")).Small().Muted()))
	p.noOwn = kit.Inset(kit.Margin, kit.Gap, container.NewBorder(nil, nil, nil,
		widget.NewButton(pane.T("catalogues.import"), pane.chooseFile), kit.Middle(kit.Line(pane.T("catalogues.own_first")))))
	p.content = kit.Under(widget.NewSeparator(), kit.On(look.Panel, kit.Column(0, p.choosing, p.noOwn)))
	return p
}

func (p *picker) selected() (catalogue.Resolution, bool) {
	return p.pane.view.mapping.Resolve(p.pane.grid.current), p.pane.grid.position() >= 0
}

func (p *picker) ours() catalogue.Catalogue { return p.pane.view.mapping.Ours }

// update follows the table, and leaves what is being typed alone.
func (p *picker) update() {
	r, selected := p.selected()
	canChoose := len(p.ours().Entries) > 0
	changed := p.choosing.Visible() != (selected && canChoose) || p.noOwn.Visible() != (selected && !canChoose)
	showIf(selected && canChoose, p.choosing)
	showIf(selected && !canChoose, p.noOwn)
	enableIf(r.Mapped || r.Gone != "", p.remove)
	p.question.Set(p.pane.T("catalogues.pick_question", words.With{"Code": words.Join(r.Code, r.Theirs.Description)}))
	if changed {
		p.pane.content.Refresh()
		p.pane.grid.ScrollTo(max(p.pane.grid.position(), 0))
	}
}

// start turns to a newly selected code.
func (p *picker) start() {
	p.entry.SetText("")
	p.update()
	p.suggest()
}

func (p *picker) begin() {
	if p.choosing.Visible() {
		p.pane.focus(p.entry)
	}
}

// suggest lists what answers the typed text or, before any, what looks like the selected code.
func (p *picker) suggest() {
	var likely []catalogue.Entry
	r, _ := p.selected()
	if p.entry.Text == "" {
		if r.Mapped {
			likely = append(likely, r.Ours)
		}
		for _, clue := range []string{r.Theirs.Description, r.Code} {
			if clue != "" {
				likely = append(likely, p.ours().Suggest(clue, maxChoices)...)
			}
		}
	}
	var rows []row
	for _, e := range append(likely, p.ours().Suggest(p.entry.Text, maxChoices)...) {
		if !slices.ContainsFunc(rows, func(listed row) bool { return listed.code == e.Abbreviation }) {
			rows = append(rows, entryRow(e, kit.Status{}))
		}
	}
	p.choices.set(rows)
	// A mere likeness is listed but not marked, so that Return alone never maps to it.
	if len(rows) > 0 && (p.entry.Text != "" || r.Mapped || strings.EqualFold(rows[0].meaning, r.Theirs.Description)) {
		p.choices.pick(rows[0].code)
	} else {
		p.choices.pick("")
	}
}

// accept maps the code to the marked choice, if there is one, and goes on to the next code that needs it.
func (p *picker) accept() {
	table := p.pane.grid
	at, chosen := table.position(), p.choices.position() >= 0
	if at < 0 || !chosen && p.entry.Text != "" {
		return
	}
	if chosen {
		p.pane.store(p.pane.at, catalogue.Pair{Theirs: table.current, Ours: p.choices.current})
	}
	if next := slices.IndexFunc(table.rows[at+1:], needsMapping); next >= 0 {
		table.pick(table.rows[at+1+next].code)
		p.begin()
	} else {
		p.pane.focus(table)
	}
}

func (p *picker) unmap() {
	if r, selected := p.selected(); selected {
		p.pane.store(p.pane.at, catalogue.Pair{Theirs: r.Code})
	}
}

func (p *picker) keyInTable(event *fyne.KeyEvent) {
	switch event.Name {
	case fyne.KeyReturn, fyne.KeyEnter:
		p.begin()
	case fyne.KeyDelete:
		p.unmap()
	}
}

func (p *picker) runeInTable(r rune) {
	if p.choosing.Visible() && !unicode.IsSpace(r) {
		p.entry.SetText("")
		p.begin()
		p.entry.TypedRune(r)
	}
}

// keyInChoice reports whether the key was one that ends the choice.
func (p *picker) keyInChoice(event *fyne.KeyEvent) bool {
	switch event.Name {
	case fyne.KeyReturn, fyne.KeyEnter:
		p.accept()
	case fyne.KeyEscape:
		p.start()
		p.pane.focus(p.pane.grid)
	default:
		return false
	}
	return true
}

// pickerEntry leaves the arrow keys to the choices below it.
type pickerEntry struct {
	widget.Entry
	picker *picker
}

func (e *pickerEntry) TypedKey(event *fyne.KeyEvent) {
	if event.Name == fyne.KeyUp || event.Name == fyne.KeyDown {
		e.picker.choices.TypedKey(event)
	} else if !e.picker.keyInChoice(event) {
		e.Entry.TypedKey(event)
	}
}
