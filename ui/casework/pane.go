package casework

import (
	"cmp"
	"context"
	"reflect"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/cases"
	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	"leitpult/engine/gateway/files/attach"
	"leitpult/ui/attachment"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
	"leitpult/ui/sequence"
	"leitpult/ui/sheet"
)

// pane shows one case. Responsibility, verdict and next step stay in view while the rest scrolls.
type pane struct {
	*kit.Env
	content, message *kit.Slot
	frame            fyne.CanvasObject // the content while a case is shown
	framed           bool
	scroll           *container.Scroll
	list             fyne.Focusable // has the keyboard when nothing here needs it

	title, notices, actions                        part
	latest, files, units, sheet, timeline, related part
	cards                                          map[attach.ID]*attachment.Card // of the files in the timeline

	load           func(lookup)
	wanted         desk.CaseID
	shown          *dossier // nil until the wanted one has loaded
	view           view
	panels         map[desk.CaseID]*panel // what is being typed stays with its case
	guard          guard
	busy, printing bool
	overdue, fader *kit.Timer
}

// view is how the dispatcher has the shown case.
type view struct {
	newFrom             desk.ID // the first message that was unread, if any
	unitPage, eventPage int
	awaitsFile          bool // one was just attached, and is to be brought into view
}

// part is a piece of the pane that is drawn again only when what it shows has changed. So an arrival leaves the focus,
// a text selection and the scroll position alone.
type part struct {
	slot  *kit.Slot
	shows any
}

// show calls draw, which may return nil, unless the part shows the same already.
func (p *part) show(what any, draw func() fyne.CanvasObject) {
	if p.shows != nil && reflect.DeepEqual(p.shows, what) {
		return
	}
	object := draw()
	p.shows, p.slot.Hidden = what, object == nil
	p.slot.Set(object)
}

func (p *pane) parts() []*part {
	return []*part{&p.title, &p.notices, &p.actions, &p.latest, &p.files, &p.units, &p.sheet, &p.timeline, &p.related}
}

func newPane(env *kit.Env, list fyne.Focusable) *pane {
	p := &pane{
		Env: env, content: kit.NewSlot(), message: kit.NewSlot(), list: list,
		panels: map[desk.CaseID]*panel{}, overdue: env.NewTimer(), fader: env.NewTimer(),
	}
	p.load = kit.Loader(env.Work, func(ctx context.Context, l lookup) (*dossier, error) { return readDossier(ctx, env, l) }, p.show)
	for _, part := range p.parts() {
		part.slot = kit.NewSlot()
	}
	p.message.Hide()
	head := kit.Column(kit.Gap, p.title.slot, p.notices.slot, p.actions.slot, p.message)
	p.scroll = kit.Scroll(kit.Column(kit.Margin, p.latest.slot, p.files.slot, p.units.slot, p.sheet.slot, p.timeline.slot, p.related.slot))
	p.frame = kit.Under(kit.Column(0, kit.Inset(kit.Margin, kit.Gap+kit.Tight, head), widget.NewSeparator()), p.scroll)
	return p
}

func (p *pane) commands() []kit.Command {
	do := func(v verb, key fyne.KeyName) kit.Command {
		return kit.Command{Title: p.T("case.do." + string(v)), Key: key, Run: func() {
			if p.shown != nil {
				p.take(p.shown.stepFor(v))
			}
		}}
	}
	onward := do(passOn, fyne.KeyU)
	onward.Title = p.T("case.pass_on")
	return []kit.Command{
		{Title: p.T("case.next_step"), Key: fyne.KeyReturn, Run: p.pressMain},
		do(reject, fyne.KeyR), do(note, fyne.KeyM), onward, do(closeCase, fyne.KeyK), do(reopen, ""),
		{Title: p.T("attachment.attach"), Key: fyne.KeyO, Run: p.chooseFile},
		{Title: p.T("case.print"), Key: fyne.KeyP, Run: p.print},
		{Title: p.T("case.save"), Key: fyne.KeyS, Run: p.save},
		{Title: p.T("case.open_offer"), Key: fyne.KeyJ, Run: p.openOffer},
		{Title: p.T("sequence.show_way"), Key: fyne.KeyW, Run: p.showWay},
	}
}

// invite fills the pane while nothing is selected.
func (p *pane) invite(anyCases bool) {
	if anyCases {
		p.replace(kit.Empty(theme.FolderOpenIcon(), p.T("case.none_selected"), p.T("case.none_selected_hint")))
		return
	}
	p.replace(kit.Empty(theme.FolderOpenIcon(), p.T("case.empty"), p.T("case.empty_hint")))
}

func (p *pane) replace(object fyne.CanvasObject) {
	p.framed = false
	p.content.Set(object)
}

func (p *pane) open(id desk.CaseID) {
	p.wanted, p.shown, p.view, p.guard = id, nil, view{}, guard{keysFrom: p.guard.keysFrom}
	p.say(nil)
	p.reload()
}

// reappear is called when the page comes back into view, perhaps by a key that is still held down.
func (p *pane) reappear() { p.guard.appeared(p.now()) }

func (p *pane) reload() {
	if p.wanted == 0 {
		return
	}
	l := lookup{id: p.wanted}
	if p.shown != nil {
		l.known = p.shown.offer
	}
	p.load(l)
}

func (p *pane) show(l lookup, d *dossier, err error) {
	if l.id != p.wanted {
		return
	}
	before := p.shown
	if p.shown = d; err != nil {
		p.replace(kit.Scroll(kit.Column(0, kit.Problem(p.T("case.open_failed"), err))))
		return
	}
	switch {
	case d.onlyProgressed(p.Env, before):
		p.advanceFiles(d)
		return
	case before == nil:
		for _, part := range p.parts() {
			part.shows = nil
		}
		p.scroll.Offset = fyne.Position{}
	case before.Standing.Offer != d.Standing.Offer && d.Role == cases.Answering:
		p.guard.revised = true
		p.say(kit.Notice(kit.Status{Tone: look.Warning, Word: p.T("case.revised")}))
	}
	unread := slices.IndexFunc(d.Timeline, func(m desk.Summary) bool { return m.Direction == desk.Inbound && !m.Read })
	if unread >= 0 {
		p.view.newFrom = cmp.Or(p.view.newFrom, d.Timeline[unread].ID)
		p.markRead(d)
	}
	if p.draw(); p.view.awaitsFile && before != nil && len(d.files) > len(before.files) {
		p.view.awaitsFile = false
		p.showFiles()
	}
	if before == nil {
		p.guard.appeared(p.now())
	} else if !sameFooting(before.Case, d.Case) || before.next() != d.next() {
		p.guard.changed(p.now())
	}
}

func (p *pane) markRead(d *dossier) {
	p.Work.Do(func(ctx context.Context) error {
		return p.Desk.MarkCaseRead(ctx, d.ID, d.Timeline[len(d.Timeline)-1].ID)
	}, func(err error) {
		if err != nil {
			p.say(kit.Problem(p.T("mail.mark_failed"), err))
		}
	})
}

// say shows a message below the buttons until the next step; nil takes it away.
func (p *pane) say(message fyne.CanvasObject) {
	p.fader.Stop()
	if message == nil && p.message.Hidden {
		return
	}
	p.message.Hidden = message == nil
	p.message.Set(message)
	relayout(p.frame)
}

// hint says something for a moment, unless something weightier is being said.
func (p *pane) hint(text string) {
	if p.message.Hidden {
		p.say(kit.Paragraph(text).Muted())
		p.fader.Set(hintTime, func() { p.say(nil) })
	}
}

// relayout lays out the containers from object down. A Refresh would also set all their text anew.
func relayout(object fyne.CanvasObject) {
	if c, ok := object.(*fyne.Container); ok {
		c.Layout.Layout(c.Objects, c.Size())
		for _, child := range c.Objects {
			relayout(child)
		}
	}
}

func (p *pane) draw() {
	d := p.shown
	if d == nil {
		return
	}
	if !p.framed {
		p.framed = true
		p.content.Set(p.frame)
	}
	p.drawHead(d)
	p.drawLatest(d)
	p.drawFiles(d)
	p.drawUnits(d)
	p.drawSheet(d)
	p.drawTimeline(d)
	p.advanceFiles(d)
	p.drawRelated(d)
	relayout(p.frame)
	relayout(p.scroll.Content)
	p.scroll.Refresh()
	p.overdue.Stop()
	if left := untilOverdue(d.CaseSummary, p.now(), p.AnswerWithin()); left > 0 {
		p.overdue.Set(left, p.draw)
	}
}

func (p *pane) drawSheet(d *dossier) {
	type contents struct {
		offer      int
		keywords   []sheet.Keyword
		catalogues error
	}
	p.sheet.show(contents{d.Standing.Offer, d.sheet.Keywords, d.catalogues}, func() fyne.CanvasObject {
		if d.offer == nil {
			return nil
		}
		view := d.sheet.ViewMapping(p.Words, func(code string) { p.Open(route.MapCode{Partner: d.Partner, Kind: catalogue.Keywords, Code: code}) })
		if d.catalogues != nil {
			view.Add(kit.Problem(p.T("case.catalogues_failed"), d.catalogues))
		}
		return view
	})
}

// openOffer shows the message that the case is about, or in a stray case its first.
// showWay is for the message that the case is about. Each in the timeline has a link of its own.
func (p *pane) showWay() {
	if d := p.shown; d != nil {
		sequence.ShowWay(p.Env, d.Timeline[max(d.Standing.Offer, 0)].ID)
	}
}

func (p *pane) openOffer() {
	if d := p.shown; d != nil {
		p.Open(route.Raw{Message: messageRoute(d.Timeline[max(d.Standing.Offer, 0)])})
	}
}
