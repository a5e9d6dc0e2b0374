package mail

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/ui/kit"
	"leitpult/ui/route"
	"leitpult/ui/sequence"
	"leitpult/ui/words"
)

// pane shows one message. Its verdict or state and its actions stay in view while the rest scrolls.
type pane struct {
	*kit.Env
	content, problem *kit.Slot
	load             func(desk.ID)
	wanted           desk.ID
	shown            *letter // nil until the wanted one has loaded
	raw, resending   bool
	file             *filePart
	receipts         *receiptPart
}

func newPane(env *kit.Env) *pane {
	p := &pane{Env: env, content: kit.NewSlot(), problem: kit.NewSlot()}
	say := func(outcome fyne.CanvasObject) {
		p.problem.Set(kit.Inset(kit.Margin, kit.Gap, outcome))
		p.content.Refresh()
	}
	p.file, p.receipts = newFilePart(env, say, p.content.Refresh), newReceiptPart(env, say, p.content.Refresh)
	p.load = kit.Loader(env.Work, func(ctx context.Context, id desk.ID) (*letter, error) { return readLetter(ctx, env, id) }, p.show)
	return p
}

// commands gives Ctrl+Return to what only shows something, so that a key held down in the composer cannot send here.
func (p *pane) commands(direction desk.Direction) []kit.Command {
	commands := []kit.Command{{Title: p.T("mail.open_case"), Key: fyne.KeyReturn, Run: p.openCase}}
	if direction == desk.Outbound {
		commands = append(commands, kit.Command{Title: p.T("mail.send_again"), Key: fyne.KeyR, Run: p.sendAgain})
	}
	return append(commands,
		kit.Command{Title: p.T("sequence.show_way"), Key: fyne.KeyW, Run: p.showWay},
		kit.Command{Title: p.T("mail.show_raw"), Key: fyne.KeyJ, Run: p.toggleRaw},
		kit.Command{Title: p.T("mail.inspect"), Key: fyne.KeyI, Run: p.inspect})
}

func (p *pane) open(id desk.ID) {
	p.wanted, p.shown, p.raw = id, nil, false
	p.problem.Set(nil)
	p.load(id)
}

// openRaw shows the open message as JSON, now or once it has loaded.
func (p *pane) openRaw() {
	if p.raw = true; p.shown != nil {
		p.draw()
	}
}

// follow loads the message again if it may have moved on, or is not shown yet. A search may have left it out of the list.
func (p *pane) follow(listed []desk.Summary) {
	if p.shown != nil {
		p.file.follow(p.shown.Summary)
		p.receipts.follow(p.shown.Summary)
	}
	i := slices.IndexFunc(listed, func(m desk.Summary) bool { return m.ID == p.wanted })
	if p.shown == nil || i >= 0 && p.shown.State != listed[i].State || i < 0 && p.shown.Direction == desk.Outbound {
		p.load(p.wanted)
	}
}

func (p *pane) show(id desk.ID, l *letter, err error) {
	if id != p.wanted {
		return
	}
	if err == nil && p.shown != nil && p.shown.State == l.State && slices.Equal(p.shown.sheet.Keywords, l.sheet.Keywords) {
		return // drawing it again would lose the scroll position
	}
	if p.shown = l; err != nil {
		p.content.Set(kit.Scroll(kit.Column(0, kit.Problem(p.T("mail.open_failed"), err))))
		return
	}
	p.file.follow(l.Summary)
	p.receipts.follow(l.Summary)
	p.draw()
	if l.Direction == desk.Inbound && !l.Read {
		p.Work.Do(func(ctx context.Context) error { return p.Desk.MarkRead(ctx, id) }, p.report(p.T("mail.mark_failed")))
	}
}

// report returns what shows an action's failure above the message.
func (p *pane) report(title string) func(error) {
	return func(err error) {
		if err != nil {
			p.problem.Set(kit.Inset(kit.Margin, kit.Gap, kit.Problem(title, err)))
		}
	}
}

func (p *pane) draw() {
	l := p.shown
	app, _ := p.Type(p.Node.Apps(), l.Type)
	who := p.T("mail.from", words.With{"Name": partner(p.Env, l.Summary)})
	if l.Direction == desk.Outbound {
		who = p.T("mail.to", words.With{"Name": partner(p.Env, l.Summary)})
	}
	if l.Encrypted {
		who = words.Join(who, p.T("mail.encrypted"))
	}
	title := cmp.Or(words.Join(p.Deed(p.Node.Apps(), l.Summary), l.Subject), p.T("mail.unreadable"))
	head := kit.Column(kit.Gap,
		kit.Column(2, kit.Heading(title), kit.Line(words.Join(who, p.Time(l.At), app)).Muted()),
		standing(p.Env, l),
		p.actions(l))
	var body fyne.CanvasObject
	if p.raw {
		body = kit.Lines(l.rawLines(p.Env))
	} else {
		body = kit.Scroll(kit.Column(kit.Margin, p.receipts.slot, details(p.Env, l)))
	}
	p.content.Set(kit.Under(kit.Column(0, kit.Inset(kit.Margin, kit.Gap+kit.Tight, head), p.file.slot, p.problem, widget.NewSeparator()), body))
}

func (p *pane) actions(l *letter) fyne.CanvasObject {
	next := kit.Row()
	if l.State.Failed() {
		next.Add(kit.Primary(p.T("mail.send_again"), theme.ViewRefreshIcon(), p.sendAgain))
	}
	if l.Case != 0 {
		toCase := widget.NewButtonWithIcon(p.T("mail.open_case"), theme.FolderOpenIcon(), p.openCase)
		if !l.State.Failed() {
			toCase.Importance = widget.HighImportance
		}
		next.Add(toCase)
	}
	raw := p.T("mail.show_raw")
	if p.raw {
		raw = p.T("mail.show_sheet")
	}
	return container.NewBorder(nil, nil, next, kit.Row(
		widget.NewButtonWithIcon(p.T("sequence.way"), theme.HistoryIcon(), p.showWay),
		widget.NewButtonWithIcon(raw, theme.FileTextIcon(), p.toggleRaw),
		widget.NewButtonWithIcon(p.T("mail.inspect"), theme.SearchIcon(), p.inspect)))
}

func (p *pane) openCase() {
	if p.shown != nil && p.shown.Case != 0 {
		p.Open(route.Case{ID: p.shown.Case})
	}
}

func (p *pane) sendAgain() {
	if p.shown == nil || !p.shown.State.Failed() || p.resending {
		return
	}
	id := p.shown.ID
	p.resending = true
	p.problem.Set(nil)
	p.Work.Do(func(ctx context.Context) error { return p.Desk.SendAgain(ctx, id) }, func(err error) {
		p.resending = false
		if err == nil && id == p.wanted {
			p.open(id)
		}
		if errors.Is(err, desk.ErrNoKeyToEncrypt) {
			err = errors.New(p.T("compose.no_key_to_encrypt"))
		}
		p.report(p.T("mail.send_again_failed"))(err)
	})
}

func (p *pane) showWay() {
	if p.shown != nil {
		sequence.ShowWay(p.Env, p.shown.ID)
	}
}

func (p *pane) toggleRaw() {
	if p.shown != nil {
		p.raw = !p.raw
		p.draw()
	}
}

func (p *pane) inspect() {
	if p.shown != nil {
		request := route.Inspect{Envelope: kit.Indent(p.shown.Raw)}
		if p.shown.Direction == desk.Inbound {
			request.Sender, request.Fingerprint = p.shown.Partner, p.shown.KeyFingerprint
		}
		p.Open(request)
	}
}
