package casework

import (
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/ucri"
	"leitpult/ui/attachment"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/outside"
	"leitpult/ui/route"
	"leitpult/ui/sequence"
	"leitpult/ui/words"
)

const (
	eventsPerPage = 12
	maxRelated    = 12
	maxEventText  = 300 // characters; the message has the rest
	maxLatestText = 600
)

// event is a message as a timeline tells it.
type event struct {
	message         route.Message
	time, what, who string
	text            string
	status          kit.Status // its verdict, or how far it has come
	ignored         bool       // it is doubtful, and so has changed nothing
	fresh           bool
	inbound         bool
	fileID          attach.ID // 0 unless it is a file
	file            attachment.Standing
	receipt         outside.Receipt
}

// eventsOf tells a case, oldest first. A file is one event, however many messages it has taken.
func eventsOf(env *kit.Env, d *dossier) (events []event) {
	untold := slices.Clone(d.files)
	for _, m := range d.Timeline {
		if at := slices.IndexFunc(untold, func(f attach.File) bool { return f.Message == m.ID }); at >= 0 {
			events = append(events, fileEvent(env, d, untold[at], m))
			untold = slices.Delete(untold, at, at+1)
		} else if !d.toldByFile(m) {
			events = append(events, eventOf(env, d, m))
		}
	}
	for _, f := range untold {
		events = append(events, fileEvent(env, d, f, desk.Summary{}))
	}
	return events
}

func eventOf(env *kit.Env, d *dossier, m desk.Summary) event {
	e := event{message: messageRoute(m), time: env.Time(m.At), what: env.Deed(env.Node.Apps(), m), text: eventText(env, d, m.Fact)}
	e.receipt = d.receipts[m.ID]
	if m.Direction == desk.Outbound {
		e.who, e.status = env.T("mail.to", named(env, d.CaseSummary)), env.StateStatus(m.State)
		return e
	}
	e.who, e.status = env.T("mail.from", named(env, d.CaseSummary)), env.VerdictStatus(m.Verdict)
	offered, _ := offerOf(d.Case)
	e.inbound = true
	e.ignored = m.Verdict.Doubtful() && m.ID != offered.ID && m.Fact.Kind != cases.Remark
	return e
}

func eventText(env *kit.Env, d *dossier, f cases.Fact) string {
	var parts []string
	if f.RequestID != "" {
		if i := slices.IndexFunc(d.Standing.Units, func(u cases.Unit) bool { return u.ID == f.RequestID }); i >= 0 {
			parts = append(parts, words.Join(d.Standing.Units[i].Name, d.Standing.Units[i].Type))
		} else {
			parts = append(parts, env.T("case.unknown_unit"))
		}
	}
	for _, v := range f.Vehicles {
		parts = append(parts, v.Name)
	}
	if at, ok := moment(f.Pickup); ok && f.Kind != cases.Offer {
		parts = append(parts, env.T("case.pickup_at", words.With{"Time": env.Time(at)}))
	}
	return strings.TrimSpace(words.Join(parts...) + "\n" + f.Text)
}

// drawLatest puts the partner's last note above the sheet, which it may correct.
func (p *pane) drawLatest(d *dossier) {
	var latest event
	for _, m := range slices.Backward(d.Timeline) {
		if d.offer != nil && m.Direction == desk.Inbound && m.Fact.Kind == cases.Remark && m.Fact.Text != "" {
			latest = eventOf(p.Env, d, m)
			break
		}
	}
	p.latest.show(latest, func() fyne.CanvasObject {
		if latest.text == "" {
			return nil
		}
		status := kit.Status{Tone: look.Info, Word: words.Join(p.T("case.latest_note"), latest.time)}
		if latest.status.Tone != look.Good {
			status = kit.Status{Tone: max(latest.status.Tone, look.Info), Word: words.Join(status.Word, latest.status.Word)}
		}
		return kit.Notice(status, ucri.Shorten(latest.text, maxLatestText))
	})
}

// drawTimeline has the newest message first.
func (p *pane) drawTimeline(d *dossier) {
	all := eventsOf(p.Env, d)
	slices.Reverse(all)
	events := pageOf(all, p.view.eventPage, eventsPerPage)
	for i, e := range events {
		events[i].fresh = e.inbound && p.view.newFrom != 0 && e.message.ID >= p.view.newFrom
	}
	type contents struct {
		events []event
		of     int
	}
	p.timeline.show(contents{events, len(all)}, func() fyne.CanvasObject {
		p.cards = map[attach.ID]*attachment.Card{}
		section := kit.Section(p.T("case.timeline"))
		for _, e := range events {
			section.Objects = append(section.Objects, p.eventView(e))
		}
		return p.paged(section, &p.view.eventPage, eventsPerPage, len(all))
	})
}

func (p *pane) eventView(e event) fyne.CanvasObject {
	what := kit.Line(e.what).Bold()
	if e.fresh {
		what = kit.Line(words.Join(e.what, p.T("case.new"))).Bold().Coloured(look.Info.Ink())
	}
	if e.fileID != 0 {
		p.cards[e.fileID] = attachment.NewCard(p.Env, e.file, what, words.Join(e.time, e.who), p.say)
		return p.cards[e.fileID].Content
	}
	side := kit.Row(kit.NewBadge(e.status),
		kit.Middle(link(p.T("sequence.way"), func() { sequence.ShowWay(p.Env, e.message.ID) })),
		kit.Middle(link(p.T("case.open"), func() { p.Open(e.message) })))
	view := kit.Column(2, container.NewBorder(nil, nil, nil, side, kit.Column(0, what, kit.Line(words.Join(e.time, e.who)).Muted().Small())))
	if e.text != "" {
		view.Objects = append(view.Objects, kit.Copyable(ucri.Shorten(e.text, maxEventText), fyne.TextStyle{}))
	}
	if e.receipt.Word != "" {
		view.Objects = append(view.Objects, e.receipt.View(p.Env, p.say))
	}
	if e.ignored {
		view.Objects = append(view.Objects, kit.Paragraph(p.T("case.ignored")).Coloured(look.Warning.Ink()))
	}
	return view
}

func (p *pane) drawRelated(d *dossier) {
	type row struct {
		id     desk.CaseID
		text   string
		status kit.Status
	}
	var rows []row
	for _, c := range d.Related[:min(len(d.Related), maxRelated)] {
		rows = append(rows, row{c.ID, words.Join(direction(p.Env, c), appName(p.Env, c)), listStatus(p.Env, c)})
	}
	p.related.show(rows, func() fyne.CanvasObject {
		if len(rows) == 0 {
			return nil
		}
		section := kit.Section(p.T("case.related"))
		for _, r := range rows {
			side := kit.Row(kit.NewBadge(r.status), link(p.T("case.open_case"), func() { p.Open(route.Case{ID: r.id}) }))
			section.Add(container.NewBorder(nil, nil, nil, side, kit.Middle(kit.Line(r.text))))
		}
		return section
	})
}

func link(label string, tapped func()) fyne.CanvasObject {
	return &widget.Hyperlink{Text: label, OnTapped: tapped}
}

func pageOf[T any](all []T, page, size int) []T {
	return all[min(len(all), page*size):min(len(all), (page+1)*size)]
}

// paged ends a section in buttons that turn its page, if it has more than one.
func (p *pane) paged(section *fyne.Container, page *int, size, total int) fyne.CanvasObject {
	pages := (total + size - 1) / size
	if pages <= 1 {
		return section
	}
	turn := func(label string, to int) *widget.Button {
		button := widget.NewButton(label, func() { *page = to; p.draw() })
		if to < 0 || to >= pages {
			button.Disable()
		}
		return button
	}
	place := kit.Word(p.T("case.page", words.With{"Page": strconv.Itoa(*page + 1), "Pages": strconv.Itoa(pages)})).Muted()
	section.Add(kit.Row(turn(p.T("case.page_back"), *page-1), turn(p.T("case.page_on"), *page+1), kit.Middle(place)))
	return section
}
