// Package mail is the inbox and the outbox: a list of messages, and the selected one beside it.
package mail

import (
	"context"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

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
	title := env.T("mail.inbox")
	if direction == desk.Outbound {
		title = env.T("mail.outbox")
	}
	return kit.Screen{
		Content:  kit.Beside(kit.ListWidth, kit.Titled(title, kit.Under(b.problem, b.list)), b.pane.content),
		Focus:    b.list,
		Refresh:  func() { b.load(b.query) },
		Commands: b.pane.commands(direction),
		Receive: func(request kit.Request) {
			if message, ok := request.(route.Message); ok {
				b.list.Pick(message.ID)
				b.list.ScrollToOffset(0)
			}
		},
	}
}

func (b *box) loadMore() {
	if b.listed == b.query.Limit {
		b.query.Limit += pageSize
		b.load(b.query)
	}
}

func (b *box) show(_ desk.Query, messages []desk.Summary, err error) {
	if err != nil {
		b.problem.Set(kit.Inset(kit.Gap, kit.Gap, kit.Problem(b.T("mail.list_failed"), err)))
		return
	}
	b.problem.Set(nil)
	items, now := make([]kit.Item[desk.ID], len(messages)), time.Now()
	for i, m := range messages {
		items[i] = b.item(m, now)
	}
	b.listed = len(items)
	b.list.Set(items)

	id, selected := b.list.Current()
	if i := slices.IndexFunc(messages, func(m desk.Summary) bool { return m.ID == id }); i >= 0 {
		b.pane.follow(messages[i])
	} else if !selected {
		b.pane.content.Set(b.invitation())
	}
}

func (b *box) item(m desk.Summary, now time.Time) kit.Item[desk.ID] {
	_, kind := b.Type(b.Node.Apps(), m.Type)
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
	case b.listed > 0:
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
