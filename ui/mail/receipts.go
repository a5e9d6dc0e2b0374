package mail

import (
	"context"
	"slices"

	"fyne.io/fyne/v2"

	"leitpult/engine/desk"
	"leitpult/ui/kit"
	"leitpult/ui/outside"
)

// receiptPart shows how a message has crossed the gateway. A receipt may come without the message's state changing.
type receiptPart struct {
	*kit.Env
	slot    *kit.Slot
	say     func(fyne.CanvasObject)
	resized func()
	load    func(desk.Summary)
	of      desk.ID
	state   desk.State
	shown   []outside.Receipt
}

func newReceiptPart(env *kit.Env, say func(fyne.CanvasObject), resized func()) *receiptPart {
	p := &receiptPart{Env: env, slot: kit.NewSlot(), say: say, resized: resized}
	p.slot.Hide()
	p.load = kit.Loader(env.Work, func(_ context.Context, m desk.Summary) ([]outside.Receipt, error) { return outside.Receipts(env, m) }, p.show)
	return p
}

func (p *receiptPart) follow(m desk.Summary) {
	if m.ID != p.of {
		p.of, p.shown = m.ID, nil
		p.slot.Hide()
	}
	p.load(m)
}

func (p *receiptPart) show(m desk.Summary, receipts []outside.Receipt, err error) {
	switch {
	case m.ID != p.of:
	case err != nil:
		p.say(kit.Problem(p.T("outside.receipts_unread"), err))
	case !slices.Equal(receipts, p.shown) || m.State != p.state:
		section := kit.Section(p.T("outside.receipts"))
		for i, r := range receipts {
			if i == 0 && m.State == desk.Refused { // the notice above has the cause
				r.Meaning = ""
			}
			section.Add(r.View(p.Env, p.say))
		}
		if m.Direction == desk.Inbound {
			section.Add(kit.Paragraph(p.T("outside.signed_by_gateway")).Muted().Small())
		}
		p.state, p.shown, p.slot.Hidden = m.State, receipts, len(receipts) == 0
		p.slot.Set(section)
		p.resized()
	}
}
