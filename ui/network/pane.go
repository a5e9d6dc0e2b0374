package network

import (
	"reflect"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// report is all that the pane says about one row.
type report struct {
	row        rowID
	title      string
	canRetry   bool
	canConnect bool
	notices    []notice
	times      []fact // apart from the rest, since they change all the time
	sections   []section
	technical  []string // shown on request
}

type notice struct {
	status    kit.Status
	sentences []string
}

type section struct {
	title string
	facts []fact
}

// fact is left out if it has no value.
type fact struct{ label, value string }

// pane shows a report. It redraws only the parts that changed, so that selected text and the focus stay.
type pane struct {
	content                             fyne.CanvasObject
	title, retried                      *kit.Text
	retry, test, connect                *widget.Button
	ask                                 *widget.Check
	notices, times, sections, technical *kit.Slot
	scroll                              *container.Scroll
	shown                               report
}

func newPane(w *words.Words, retry, test, connect func()) *pane {
	p := &pane{
		title: kit.Heading(""), retried: kit.Word("").Small().Muted(),
		retry: kit.Primary(w.T("network.retry"), theme.ViewRefreshIcon(), retry),
		test:  widget.NewButton(w.T("partners.test"), test), connect: kit.Primary(w.T("network.connect"), theme.ContentAddIcon(), connect),
		notices: kit.NewSlot(), times: kit.NewSlot(), sections: kit.NewSlot(), technical: kit.NewSlot(),
	}
	p.ask = widget.NewCheck(w.T("network.technical"), func(bool) {
		p.showTechnical()
		p.scroll.ScrollToTop()
		p.content.Refresh()
	})
	p.retry.Hidden, p.ask.Hidden, p.technical.Hidden = true, true, true
	p.test.Hidden, p.connect.Hidden = true, true
	p.scroll = kit.Scroll(kit.Column(kit.Margin, p.notices, p.technical, p.times, p.sections))
	head := container.NewBorder(nil, nil, nil, kit.Row(kit.Middle(p.retried), p.connect, p.test, p.retry), kit.Middle(p.title))
	p.content = kit.Under(kit.Column(0, kit.Inset(kit.Margin, kit.Gap+kit.Tight, head), widget.NewSeparator()),
		kit.Above(kit.Inset(kit.Gap, 0, p.ask), p.scroll))
	return p
}

func (p *pane) acknowledge(text string) {
	p.retried.Set(text)
	p.content.Refresh()
}

func (p *pane) show(r report) {
	before := p.shown
	if reflect.DeepEqual(r, before) {
		return
	}
	p.shown = r
	if r.row != before.row {
		p.retried.Set("")
		p.scroll.ScrollToTop()
	}
	p.title.Set(r.title)
	p.retry.Hidden, p.ask.Hidden = !r.canRetry, len(r.technical) == 0
	p.test.Hidden, p.connect.Hidden = r.row == ownRow, !r.canConnect
	if !reflect.DeepEqual(r.notices, before.notices) {
		p.notices.Set(column(kit.Gap, r.notices, func(n notice) fyne.CanvasObject { return kit.Notice(n.status, n.sentences...) }))
	}
	if !slices.Equal(r.times, before.times) {
		p.times.Set(column(kit.RowGap, r.times, fact.draw))
	}
	if !reflect.DeepEqual(r.sections, before.sections) {
		p.sections.Set(column(kit.Margin, r.sections, func(s section) fyne.CanvasObject {
			return kit.Section(s.title, column(kit.RowGap, s.facts, fact.draw))
		}))
	}
	if !slices.Equal(r.technical, before.technical) {
		p.showTechnical()
	}
	p.notices.Hidden, p.times.Hidden = len(r.notices) == 0, len(r.times) == 0 // or each would leave a gap
	p.content.Refresh()
}

func (p *pane) showTechnical() {
	if p.technical.Hidden = !p.ask.Checked || len(p.shown.technical) == 0; p.technical.Hidden {
		p.technical.Set(nil)
		return
	}
	p.technical.Set(kit.Card(column(kit.Gap, p.shown.technical, func(text string) fyne.CanvasObject {
		return kit.Copyable(text, fyne.TextStyle{Monospace: true})
	})))
}

func (f fact) draw() fyne.CanvasObject { return kit.Fact(f.label, f.value) }

// column draws parts one below the other. For none it returns nil.
func column[T any](gap float32, parts []T, draw func(T) fyne.CanvasObject) fyne.CanvasObject {
	if len(parts) == 0 {
		return nil
	}
	objects := make([]fyne.CanvasObject, len(parts))
	for i, part := range parts {
		objects[i] = draw(part)
	}
	return kit.Column(gap, objects...)
}
