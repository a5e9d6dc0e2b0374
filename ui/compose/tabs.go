package compose

import (
	"cmp"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

type tab int

const (
	formTab tab = iota
	jsonTab
	deliveryTab
)

// tabs are at the foot, beside the buttons, where they take no height from the form.
type tabs struct {
	strip   *fyne.Container
	body    *kit.Slot
	buttons []*widget.Button
	current tab
	content func(tab) fyne.CanvasObject
}

func newTabs(content func(tab) fyne.CanvasObject, tapped func(tab), titles ...string) *tabs {
	t := &tabs{strip: kit.Row(), body: kit.NewSlot(), content: content}
	for i, title := range titles {
		t.buttons = append(t.buttons, widget.NewButton(title, func() { tapped(tab(i)) }))
		t.strip.Add(t.buttons[i])
	}
	return t
}

func (t *tabs) choose(chosen tab) {
	t.current = chosen
	for i, button := range t.buttons {
		if button.Importance = widget.LowImportance; tab(i) == chosen {
			button.Importance = widget.MediumImportance
		}
		button.Refresh()
	}
	t.body.Set(t.content(chosen))
}

func (c *composer) toggle(t tab) {
	if c.tabs.current == t {
		t = formTab
	}
	c.showTab(t)
}

// leaveField has the field with the keyboard settle its text. A dialog keeps the keyboard: a change of language
// reopens the draft behind one.
func (c *composer) leaveField() {
	if canvas := c.Window.Canvas(); canvas.Overlays().Top() == nil {
		canvas.Unfocus()
	}
}

func (c *composer) showTab(t tab) {
	canvas := c.Window.Canvas()
	c.leaveField()
	c.tabs.choose(t)
	switch {
	case t == jsonTab:
		canvas.Focus(c.source.editor)
	case t == deliveryTab:
		canvas.Focus(c.delivery.ack.Select)
	case !c.doc.Broken():
		c.form.Focus()
	}
}

// tabContent brings a tab into step with the message.
func (c *composer) tabContent(t tab) fyne.CanvasObject {
	switch {
	case t == jsonTab:
		c.source.show(c.doc)
		return kit.Under(kit.Inset(kit.Margin, kit.Tight, kit.Row(
			widget.NewButtonWithIcon(c.T("compose.open_file"), theme.FolderOpenIcon(), c.openFile),
			widget.NewButtonWithIcon(c.T("compose.save_file"), theme.DocumentSaveIcon(), c.saveFile),
			widget.NewButton(c.T("compose.example"), c.example))), c.source.view)
	case t == deliveryTab:
		return c.delivery.view
	case c.doc.Broken():
		return kit.Empty(theme.WarningIcon(), c.T("compose.broken"), c.T("compose.broken_hint"),
			widget.NewButton(c.T("compose.mend_json"), func() { c.showTab(jsonTab) }),
			widget.NewButton(c.T("compose.revert"), func() {
				c.doc.Revert()
				c.edited()
				c.showTab(formTab)
			}))
	default:
		c.form.Show(c.doc)
		return c.form.View
	}
}

// markDelivery keeps an unusual choice in view while its tab is not.
func (c *composer) markDelivery() {
	title := c.T("compose.tab_delivery")
	if ack := c.delivery.ack.Value(); ack != ucri.AckAll {
		title = words.Join(title, c.Ack(ack))
	}
	if timeout := c.delivery.timeout.Value(); timeout != ucri.DefaultTimeout {
		title = words.Join(title, c.Duration(timeout))
	}
	if button := c.tabs.buttons[deliveryTab]; button.Text != title {
		button.SetText(title)
	}
}

// delivery is the choice of reports and of the time to deliver.
type delivery struct {
	view    fyne.CanvasObject
	ack     *kit.Choice[ucri.Ack]
	timeout *kit.Choice[time.Duration]
}

func newDelivery(env *kit.Env, changed func()) *delivery {
	d := &delivery{ack: kit.NewChoice("", func(ucri.Ack) { changed() }), timeout: kit.NewChoice("", func(time.Duration) { changed() })}
	var acks []kit.Option[ucri.Ack]
	for _, ack := range []ucri.Ack{ucri.AckAll, ucri.AckFailures, ucri.AckNone} {
		acks = append(acks, kit.Option[ucri.Ack]{Value: ack, Label: env.Ack(ack)})
	}
	var timeouts []kit.Option[time.Duration]
	for _, t := range []time.Duration{ucri.MinTimeout, time.Minute, 5 * time.Minute, 15 * time.Minute, ucri.DefaultTimeout, 6 * time.Hour, ucri.MaxTimeout} {
		timeouts = append(timeouts, kit.Option[time.Duration]{Value: t, Label: env.Duration(t)})
	}
	d.ack.Offer(acks)
	d.timeout.Offer(timeouts)
	d.view = kit.Scroll(kit.Column(0, kit.Halves(
		kit.NewField(env.T("compose.ack"), env.T("compose.ack_hint"), d.ack.Select),
		kit.NewField(env.T("compose.timeout"), env.T("compose.timeout_hint"), d.timeout.Select))))
	return d
}

func (d *delivery) set(ack ucri.Ack, timeout time.Duration) {
	d.ack.Choose(cmp.Or(ack, ucri.AckAll))
	d.timeout.Choose(cmp.Or(timeout, ucri.DefaultTimeout))
}
