// Package compose is the screen on which a message is written, checked and sent.
package compose

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
)

// Page is the composer.
func Page() kit.Page {
	return kit.Page{ID: route.Composer, Group: kit.Messages, Title: "compose.title", Icon: theme.DocumentCreateIcon(), Key: fyne.KeyN, New: newComposer}
}

type composer struct {
	*kit.Env
	address *address
	content *content
	ack     *kit.Choice[ucri.Ack]
	timeout *kit.Choice[time.Duration]
	button  *widget.Button
	problem *kit.Slot
	sending bool
}

func newComposer(env *kit.Env) kit.Screen {
	c := &composer{Env: env, problem: kit.NewSlot(), ack: kit.NewChoice[ucri.Ack]("", nil), timeout: kit.NewChoice[time.Duration]("", nil)}
	c.content = newContent(env, func() { c.problem.Set(nil) })
	c.address = newAddress(env, func() { c.content.switchTo(c.address.kind.Value()) })
	c.button = kit.Primary(env.T("compose.send"), theme.MailSendIcon(), c.send)
	c.offerDelivery()

	head := kit.Inset(kit.Margin, kit.Gap+kit.Tight, c.address.view)
	foot := kit.Column(0, c.problem, widget.NewSeparator(), kit.Inset(kit.Margin, kit.Gap, container.NewBorder(nil, nil,
		kit.Row(
			kit.Middle(kit.Word(env.T("compose.ack")).Muted()), kit.Wide(250, c.ack.Select), kit.Space(kit.Gap),
			kit.Middle(kit.Word(env.T("compose.timeout")).Muted()), kit.Wide(150, c.timeout.Select)),
		kit.Wide(160, c.button))))
	return kit.Screen{
		Content: kit.Under(head, kit.Above(foot, kit.Inset(kit.Margin, kit.Tight, c.content.view))),
		Focus:   c.address.recipient.Select,
		Refresh: c.address.refresh,
		Receive: c.receive,
		Commands: []kit.Command{
			{Title: env.T("compose.send"), Key: fyne.KeyReturn, Run: c.send},
			{Title: env.T("compose.reset"), Key: fyne.KeyE, Run: c.content.reset},
		},
	}
}

func (c *composer) offerDelivery() {
	var acks []kit.Option[ucri.Ack]
	for _, ack := range []ucri.Ack{ucri.AckAll, ucri.AckFailures, ucri.AckNone} {
		acks = append(acks, kit.Option[ucri.Ack]{Value: ack, Label: c.Ack(ack)})
	}
	var timeouts []kit.Option[time.Duration]
	for _, d := range []time.Duration{ucri.MinTimeout, time.Minute, 5 * time.Minute, 15 * time.Minute, ucri.DefaultTimeout, 6 * time.Hour, ucri.MaxTimeout} {
		timeouts = append(timeouts, kit.Option[time.Duration]{Value: d, Label: c.Duration(d)})
	}
	c.ack.Offer(acks)
	c.timeout.Offer(timeouts)
	c.resetDelivery()
}

// resetDelivery keeps a choice made for one message from applying to the next unnoticed.
func (c *composer) resetDelivery() {
	c.ack.Choose(ucri.AckAll)
	c.timeout.Choose(ucri.DefaultTimeout)
}

func (c *composer) receive(request kit.Request) {
	c.problem.Set(nil)
	draft, ok := request.(route.Compose)
	if !ok {
		return
	}
	take := func() {
		c.address.set(draft.To, draft.Type)
		if draft.Data != "" && c.address.kind.Value() == draft.Type {
			c.content.prefill(draft.Data)
		}
	}
	if draft.Data != "" && c.content.hasEdits(draft.Type) {
		c.Confirm(c.T("compose.replace_title"), c.T("compose.replace_question"), c.T("compose.replace"), take)
	} else {
		take()
	}
}

func (c *composer) send() {
	if c.sending || !c.address.complete() {
		return
	}
	outgoing := desk.Outgoing{
		To: c.address.recipient.Value(), Type: c.address.kind.Value(), Data: c.content.editor.Value(),
		Ack: c.ack.Value(), Timeout: c.timeout.Value(),
	}
	c.sending = true
	c.button.Disable()
	c.problem.Set(nil)
	kit.Fetch(c.Work, func(ctx context.Context) (desk.Message, error) { return c.Desk.Send(ctx, compact(outgoing)) },
		func(sent desk.Message, err error) {
			c.sending = false
			c.button.Enable()
			if err != nil {
				c.problem.Set(kit.Inset(kit.Margin, kit.Gap, c.refusal(err)))
				return
			}
			// With the recipient gone, a late second click has nothing to send.
			c.address.set("", ucri.MessageType{})
			c.content.forget(outgoing.Type, outgoing.Data)
			c.resetDelivery()
			c.Open(route.Message{Direction: desk.Outbound, ID: sent.ID})
		})
}

// compact takes the editor's indentation out of the data. What is not JSON stays, so that its fault keeps its line.
func compact(o desk.Outgoing) desk.Outgoing {
	var data bytes.Buffer
	if json.Compact(&data, []byte(o.Data)) == nil {
		o.Data = data.String()
	}
	return o
}

func (c *composer) refusal(err error) fyne.CanvasObject {
	status := kit.Status{Tone: look.Bad, Word: c.T("compose.not_sent")}
	if isFaultOfData(err) {
		return kit.Notice(status, c.T("compose.mend_faults"))
	}
	if refusal, ok := errors.AsType[*ucri.Error](err); ok {
		return kit.Notice(status, c.Refusal(refusal), kit.OneLine(refusal.Message))
	}
	return kit.Notice(status, kit.OneLine(err.Error()))
}
