package mail

import (
	"context"

	"fyne.io/fyne/v2"

	"leitpult/engine/desk"
	"leitpult/engine/gateway/files/attach"
	"leitpult/ui/attachment"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// filePart shows the file that a message announces. It follows the transfer without the pane being drawn again.
type filePart struct {
	*kit.Env
	slot     *kit.Slot
	say      func(fyne.CanvasObject)
	resized  func()
	load     func(desk.Summary)
	of       desk.ID
	standing attachment.Standing
	card     *attachment.Card
}

func newFilePart(env *kit.Env, say func(fyne.CanvasObject), resized func()) *filePart {
	p := &filePart{Env: env, slot: kit.NewSlot(), say: say, resized: resized}
	p.load = kit.Loader(env.Work, func(_ context.Context, m desk.Summary) ([]attach.File, error) {
		return env.Node.Attachments().OfMessage(m.ID)
	}, p.show)
	return p
}

func (p *filePart) follow(m desk.Summary) {
	if m.ID != p.of {
		p.of, p.standing = m.ID, attachment.Standing{}
		p.slot.Set(nil)
	}
	if m.Type == attach.OfferType() {
		p.load(m)
	}
}

func (p *filePart) show(m desk.Summary, list []attach.File, err error) {
	if m.ID != p.of {
		return
	}
	if err != nil {
		p.say(kit.Problem(p.T("attachment.list_failed"), err))
	}
	for _, f := range list {
		if standing := attachment.StandingOf(p.Words, f, m.State.Failed()); standing != p.standing {
			title := kit.Line(p.T("attachment.named", words.With{"File": f.Name})).Bold()
			p.standing, p.card = standing, attachment.NewCard(p.Env, standing, title, "", p.say)
			p.slot.Set(kit.Inset(kit.Margin, kit.Gap, p.card.Content))
			p.resized()
		}
		p.card.Advance(f.Progress)
	}
}
