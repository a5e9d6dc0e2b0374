// Package compose is the screen on which a message is written, checked and sent.
package compose

import (
	"context"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/form"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

// Page is the composer.
func Page() kit.Page {
	return kit.Page{ID: route.Composer, Group: kit.Messages, Title: "compose.title", Icon: theme.DocumentCreateIcon(), Key: fyne.KeyN, New: newComposer}
}

type composer struct {
	*kit.Env
	address  *address
	tabs     *tabs
	form     *form.Form
	source   *source
	delivery *delivery
	saver    *saver
	notice   *kit.Slot
	state    *kit.Text
	button   *widget.Button

	id      ucri.MessageID // of the draft, and of the message that it becomes
	doc     *form.Document
	kept    bool // there is a draft under id, or one is on its way to the store
	saving  bool // a save is under way
	unsaved bool // and a change has come since it began
	sending bool
}

func newComposer(env *kit.Env) kit.Screen {
	c := &composer{Env: env, notice: kit.NewSlot(), state: kit.Line("").Small().Muted(), saver: newSaver(env.Desk)}
	layer, offers := form.NewLayer(env), &catalogues{Env: env}
	c.address = newAddress(env, layer, c.switchTo, c.edited)
	c.form = form.New(env, layer, offers.suggester, c.edited)
	c.source = newSource(env, c.edited)
	c.delivery = newDelivery(env, c.edited)
	c.tabs = newTabs(c.tabContent, c.showTab, env.T("compose.tab_form"), env.T("compose.tab_json"), env.T("compose.tab_delivery"))
	c.button = kit.Primary(env.T("compose.send"), theme.MailSendIcon(), c.send)
	c.load(desk.Outgoing{}, nil)
	c.tabs.choose(formTab)

	head := kit.Column(0, kit.On(look.Panel, kit.Inset(kit.Margin, kit.Gap, c.address.view)), widget.NewSeparator())
	foot := kit.Column(0, c.notice, widget.NewSeparator(), kit.Inset(kit.Margin, kit.RowGap, container.NewBorder(nil, nil, c.tabs.strip,
		kit.Row(widget.NewButton(env.T("compose.save_template"), c.askTemplate), kit.Wide(160, c.button)),
		kit.Inset(kit.Margin, 0, kit.Middle(c.state)))))
	return kit.Screen{
		Content: layer.Over(kit.Under(head, kit.Above(foot, c.tabs.body))),
		Refresh: c.address.refresh,
		Receive: func(request kit.Request) { offers.load(); c.receive(request) },
		Leave:   func() func(context.Context) error { return c.saver.flush },
		Resume:  c.resume,
		Commands: []kit.Command{
			{Title: env.T("compose.send"), Key: fyne.KeyReturn, Run: c.send},
			{Title: env.T("compose.toggle_json"), Key: fyne.KeyJ, Run: func() { c.toggle(jsonTab) }},
			{Title: env.T("compose.toggle_delivery"), Key: fyne.KeyL, Run: func() { c.toggle(deliveryTab) }},
			{Title: env.T("compose.save_template"), Key: fyne.KeyT, Run: c.askTemplate},
			{Title: env.T("compose.open_file"), Key: fyne.KeyO, Run: c.openFile},
			{Title: env.T("compose.save_file"), Key: fyne.KeyS, Run: c.saveFile},
			{Title: env.T("compose.example"), Key: fyne.KeyI, Run: c.example},
			{Title: env.T("compose.discard"), Run: c.discard},
		},
	}
}

func (c *composer) now() time.Time { return c.Node.Clock().Now().Local() }

func (c *composer) receive(request kit.Request) {
	switch r := request.(type) {
	case route.Draft:
		c.openDraft(r.ID)
	case kit.Return:
		c.enter(c.tabs.current)
	case route.Compose:
		c.begin(desk.Outgoing{To: r.To, Type: r.Type}, func(doc *form.Document) {
			if c.address.except = r.Except; r.Data != "" {
				doc.SetJSON(r.Data)
				doc.Restamp()
			}
		})
		if r.Data != "" && r.To == "" {
			c.tell(look.Info, c.T("compose.passing"), "")
		}
	default:
		c.begin(desk.Outgoing{}, nil)
	}
}

// begin starts on another message, which fill may prepare. The one before it stays among the drafts.
func (c *composer) begin(o desk.Outgoing, fill func(*form.Document)) {
	c.leaveField() // a marked suggestion belongs to the message before
	if c.load(o, fill); c.doc.Broken() {
		c.enter(jsonTab)
	} else {
		c.enter(formTab)
	}
}

// enter shows a tab, with the keyboard where typing starts.
func (c *composer) enter(t tab) {
	if c.showTab(t); t == formTab && c.address.to == "" {
		c.Window.Canvas().Focus(c.address.recipientEntry)
	}
}

func (c *composer) load(o desk.Outgoing, fill func(*form.Document)) {
	if o.Type == (ucri.MessageType{}) {
		o.Type = c.address.usual(o.To)
	}
	schema, err := c.Node.Apps().Lookup(o.Type)
	if err != nil {
		c.tell(look.Bad, c.T("compose.not_opened"), c.T("compose.unknown_type"))
		return
	}
	c.notice.Set(nil)
	c.address.except = ""
	if c.state.Set(""); c.kept && c.id != o.MessageID {
		c.state.Set(c.T("compose.put_aside"))
	}
	if c.id, c.kept = o.MessageID, o.MessageID != ""; !c.kept {
		c.id = ucri.NewMessageID()
	}
	if c.doc = form.NewDocument(c.Words, schema, c.now); fill != nil {
		fill(c.doc)
	}
	c.address.set(o.Type, o.To)
	c.delivery.set(o.Ack, o.Timeout)
	c.markDelivery()
}

func (c *composer) switchTo(t ucri.MessageType) {
	schema, err := c.Node.Apps().Lookup(t)
	if err != nil {
		return
	}
	c.doc.Switch(schema)
	c.address.set(t, c.address.to)
	c.tabs.choose(c.tabs.current)
	if c.notice.Set(nil); !c.doc.Empty() {
		c.edited()
	}
	if aside := c.doc.Aside(); len(aside) > 0 {
		c.tell(look.Warning, c.T("compose.aside", words.With{"Names": strings.Join(aside, ", ")}), c.T("compose.aside_hint"))
	}
}

func (c *composer) tell(tone look.Tone, title string, sentences ...string) {
	c.notice.Set(kit.Inset(kit.Margin, kit.Tight, kit.Notice(kit.Status{Tone: tone, Word: title}, sentences...)))
}

func (c *composer) example() {
	o := c.outgoing("")
	o.MessageID = ""
	c.begin(o, func(doc *form.Document) {
		doc.SetJSON(string(doc.Schema().Example(c.now())))
		doc.Restamp()
	})
	c.tell(look.Warning, c.T("compose.is_example"), c.T("compose.example_hint"))
}
