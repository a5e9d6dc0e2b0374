// Package mail is the inbox and the outbox: a list of messages, and the selected one beside it.
package mail

import (
	"context"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/ui/kit"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

// pageSize is how many more messages are listed each time the end comes into view.
const pageSize = 200

// Inbox is the page of received messages.
func Inbox() kit.Page {
	return kit.Page{
		ID: route.Inbox, Group: kit.Messages, Title: "mail.inbox", Icon: theme.DownloadIcon(), Key: fyne.Key2,
		Count: func(ctx context.Context, env *kit.Env) (int, error) { return env.Desk.Unread(ctx) },
		New:   func(env *kit.Env) kit.Screen { return newBox(env, desk.Inbound) },
	}
}

// Outbox is the page of sent messages.
func Outbox() kit.Page {
	return kit.Page{
		ID: route.Outbox, Group: kit.Messages, Title: "mail.outbox", Icon: theme.MailSendIcon(), Key: fyne.Key3,
		New: func(env *kit.Env) kit.Screen { return newBox(env, desk.Outbound) },
	}
}

type box struct {
	*kit.Env
	query   desk.Query
	listed  int
	load    func(desk.Query)
	list    *kit.Master[desk.ID]
	problem *kit.Slot
	pane    *pane
}

func newBox(env *kit.Env, direction desk.Direction) kit.Screen {
	b := &box{Env: env, query: desk.Query{Direction: direction, Limit: pageSize}, problem: kit.NewSlot(), pane: newPane(env)}
	b.load = kit.Loader(env.Work, env.Desk.List, b.show)
	b.list = kit.NewMaster(b.pane.open)
	b.list.OnEnd = b.loadMore
	title, filters := env.T("mail.inbox"), []filter{all, unread, doubtful}
	if direction == desk.Outbound {
		title, filters = env.T("mail.outbox"), []filter{all, failed}
	}
	var options []kit.Option[filter]
	for _, f := range filters {
		options = append(options, kit.Option[filter]{Value: f, Label: env.T("mail.filter." + string(f))})
	}
	choice := kit.NewChoice("", func(f filter) { b.narrow(f, b.query.Search) })
	choice.Offer(options)
	choice.Choose(all)
	finder := env.NewFinder(env.T("mail.search_hint"), b.list, func(text string) { b.narrow(choice.Value(), text) })
	head := kit.Column(0, kit.Inset(kit.Margin, kit.Gap, finder), b.problem, widget.NewSeparator())
	return kit.Screen{
		Content:  kit.Beside(kit.ListWidth, kit.Titled(title, kit.Under(head, b.list), kit.Wide(170, choice.Select)), b.pane.content),
		Focus:    b.list,
		Refresh:  func() { b.load(b.query) },
		Commands: append(b.pane.commands(direction), kit.Command{Title: env.T("mail.search"), Key: fyne.KeyF, Run: finder.Begin}),
		Receive:  b.receive,
	}
}

// filter narrows a box. It is also the key of its label.
type filter string

const (
	all      filter = "all"
	unread   filter = "unread"
	doubtful filter = "doubtful"
	failed   filter = "failed"
)

func (b *box) narrow(f filter, search string) {
	b.query = desk.Query{Direction: b.query.Direction, Unread: f == unread, Trouble: f == doubtful || f == failed, Search: search, Limit: pageSize}
	b.list.ScrollToOffset(0)
	b.load(b.query)
}

func (b *box) narrowed() bool { return b.query.Unread || b.query.Trouble || b.query.Search != "" }

func (b *box) receive(request kit.Request) {
	switch r := request.(type) {
	case route.Message:
		b.list.Pick(r.ID)
	case route.Raw:
		b.list.Pick(r.ID)
		b.pane.openRaw()
	default:
		if id, selected := b.list.Current(); selected {
			b.pane.load(id) // its keyword may have been mapped meanwhile
		}
	}
}

func (b *box) loadMore() {
	if b.listed == b.query.Limit {
		b.query.Limit += pageSize
		b.load(b.query)
	}
}

func (b *box) show(query desk.Query, messages []desk.Summary, err error) {
	if query != b.query {
		return
	}
	if err != nil {
		b.problem.Set(kit.Inset(kit.Gap, kit.Gap, kit.Problem(b.T("mail.list_failed"), err)))
		return
	}
	if b.problem.Set(nil); b.narrowed() && len(messages) == 0 {
		b.problem.Set(kit.Inset(kit.Margin, kit.Gap, kit.Paragraph(b.T("mail.none_found")).Muted()))
	}
	items, now := make([]kit.Item[desk.ID], len(messages)), time.Now()
	for i, m := range messages {
		items[i] = b.item(m, now)
	}
	b.listed = len(items)
	b.list.Set(items)

	if _, selected := b.list.Current(); selected {
		b.pane.follow(messages)
	} else {
		b.pane.content.Set(b.invitation())
	}
}

func (b *box) item(m desk.Summary, now time.Time) kit.Item[desk.ID] {
	kind := b.Deed(b.Node.Apps(), m)
	item := kit.Item[desk.ID]{Key: m.ID, Title: partner(b.Env, m), Detail: words.Join(kind, m.Subject), Aside: b.Brief(m.At, now)}
	if m.Direction == desk.Inbound {
		item.Status, item.Unread = b.VerdictStatus(m.Verdict), !m.Read
	} else {
		item.Status = b.StateStatus(m.State)
	}
	return item
}

// invitation fills the detail pane while nothing is selected.
func (b *box) invitation() fyne.CanvasObject {
	switch {
	case b.listed > 0 || b.narrowed():
		return kit.Empty(theme.DocumentIcon(), b.T("mail.none_selected"), b.T("mail.none_selected_hint"))
	case b.query.Direction == desk.Inbound:
		return kit.Empty(theme.DownloadIcon(), b.T("mail.inbox_empty"), b.T("mail.inbox_empty_hint"), b.composeButton())
	default:
		return kit.Empty(theme.MailSendIcon(), b.T("mail.outbox_empty"), b.T("mail.outbox_empty_hint"), b.composeButton())
	}
}

func (b *box) composeButton() fyne.CanvasObject {
	return kit.Primary(b.T("mail.write"), theme.DocumentCreateIcon(), func() { b.Open(route.Composer) })
}
