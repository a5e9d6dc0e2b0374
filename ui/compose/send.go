package compose

import (
	"context"
	"errors"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
)

func (c *composer) outgoing(data string) desk.Outgoing {
	return desk.Outgoing{
		MessageID: c.id, To: c.address.to, Type: c.address.kind, Data: data,
		Ack: c.delivery.ack.Value(), Timeout: c.delivery.timeout.Value(),
	}
}

// settle has the field with the keyboard take its marked suggestion and read its text, as if it had been left.
func (c *composer) settle() {
	canvas := c.Window.Canvas()
	if focused := canvas.Focused(); focused != nil {
		canvas.Unfocus()
		canvas.Focus(focused)
	}
}

func (c *composer) send() {
	if c.sending {
		return
	}
	c.settle()
	c.notice.Set(nil)
	valid := c.doc.Check() == nil
	if !valid {
		c.showFaults()
	}
	if !c.address.complete() || !valid {
		c.state.Set(c.T("compose.not_sent_yet"))
		return
	}
	if title, advice := c.address.doubt(); title != "" {
		c.askAnyway(title, advice)
		return
	}
	c.submit()
}

func (c *composer) showFaults() {
	if c.tabs.current == deliveryTab {
		c.showTab(formTab)
	}
	if c.tabs.current == formTab && (c.doc.Broken() || !c.form.ShowFaults()) {
		c.showTab(jsonTab)
	}
}

func (c *composer) askAnyway(title, advice string) {
	id := c.id
	c.Confirm(title, advice, c.T("compose.send_anyway"), func() {
		if c.id == id && !c.sending {
			c.submit()
		}
	})
}

func (c *composer) submit() {
	o := c.outgoing(c.doc.Final())
	c.sending = true
	c.button.Disable()
	kit.Fetch(c.Work, func(ctx context.Context) (desk.Message, error) { return c.Desk.Send(ctx, o) }, func(sent desk.Message, err error) {
		c.sending = false
		c.button.Enable()
		switch {
		case err != nil:
			c.tell(look.Bad, c.T("compose.not_sent"), c.refusal(err))
		case c.id == o.MessageID: // or else the dispatcher is already on the next one
			c.kept = false
			c.begin(desk.Outgoing{}, nil) // a late second click has nothing to send
			c.Open(placeOf(sent))
		}
	})
}

func placeOf(sent desk.Message) kit.Request {
	if sent.Case != 0 {
		return route.Case{ID: sent.Case}
	}
	return route.Message{Direction: desk.Outbound, ID: sent.ID}
}

func (c *composer) refusal(err error) string {
	if errors.Is(err, desk.ErrNoKeyToEncrypt) {
		return c.T("compose.no_key_to_encrypt")
	}
	if refusal, ok := errors.AsType[*ucri.Error](err); ok {
		if refusal.Code == ucri.BadClientRequest { // only its message names the cause, such as the size
			return c.Refusal(refusal) + " (" + kit.OneLine(refusal.Message) + ")"
		}
		return c.Refusal(refusal)
	}
	return kit.OneLine(err.Error())
}
