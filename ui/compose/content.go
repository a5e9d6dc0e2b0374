package compose

import (
	"context"
	"errors"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/sheet"
)

// content is the message's data as JSON, and beside it either its faults or how the recipient will read it.
type content struct {
	*kit.Env
	view    *kit.Slot
	working fyne.CanvasObject
	editor  *kit.Editor
	result  *kit.Slot
	check   func(draft)
	kind    ucri.MessageType
	schema  *apps.Message // nil while no type is chosen
	example string
	// kept has what was typed or prefilled for each type, so that a slip in the choices loses nothing.
	kept map[ucri.MessageType]keptData
}

type keptData struct {
	data   string
	edited bool
}

type draft struct {
	schema *apps.Message
	data   string
}

// newContent calls edited after each change by a person.
func newContent(env *kit.Env, edited func()) *content {
	c := &content{Env: env, view: kit.NewSlot(), result: kit.NewSlot(), kept: map[ucri.MessageType]keptData{}}
	c.editor = kit.NewEditor(env.Words, "", func() {
		c.kept[c.kind] = keptData{data: c.editor.Value(), edited: true}
		c.check(draft{c.schema, c.editor.Value()})
		edited()
	})
	c.check = kit.Loader(env.Work, c.read, c.show)
	c.working = kit.Halves(
		kit.Captioned(env.T("compose.data"), c.editor),
		kit.Captioned(env.T("compose.check"), kit.ScrollPane(c.result)))
	c.showEmpty()
	return c
}

func (c *content) showEmpty() {
	c.view.Set(kit.Empty(theme.DocumentCreateIcon(), c.T("compose.empty"), c.T("compose.empty_hint")))
}

func (c *content) switchTo(t ucri.MessageType) {
	if t == c.kind {
		return
	}
	schema, err := c.Node.Apps().Lookup(t)
	if c.kind, c.schema = t, schema; err != nil {
		c.showEmpty()
		return
	}
	c.view.Set(c.working)
	if kept, ok := c.kept[t]; ok {
		c.load(kept.data)
	} else {
		c.loadExample()
	}
}

func (c *content) hasEdits(t ucri.MessageType) bool { return c.kept[t].edited }

// prefill replaces the present type's data.
func (c *content) prefill(data string) {
	c.kept[c.kind] = keptData{data: data}
	c.load(data)
}

// forget drops what was kept for a type once exactly that has been sent.
func (c *content) forget(t ucri.MessageType, sent string) {
	if c.kept[t].data == sent {
		delete(c.kept, t)
	}
}

// reset starts again from an example.
func (c *content) reset() {
	switch {
	case c.schema == nil:
	case c.hasEdits(c.kind):
		c.Confirm(c.T("compose.replace_title"), c.T("compose.replace_question"), c.T("compose.replace"), c.loadExample)
	default:
		c.loadExample()
	}
}

func (c *content) loadExample() {
	if c.schema != nil {
		c.example = string(c.schema.Example(time.Now()))
		delete(c.kept, c.kind)
		c.load(c.example)
	}
}

func (c *content) load(data string) {
	c.editor.Load(data)
	c.check(draft{c.schema, data})
}

// read runs in the background.
func (c *content) read(_ context.Context, d draft) (sheet.Sheet, error) {
	if err := d.schema.Validate([]byte(d.data)); err != nil {
		return sheet.Sheet{}, err
	}
	return sheet.Read(c.Words, d.schema.Fields(), []byte(d.data)), nil
}

func (c *content) show(d draft, preview sheet.Sheet, err error) {
	if d != (draft{c.schema, c.editor.Value()}) {
		return
	}
	if err != nil {
		c.result.Set(kit.Column(0, sheet.Faults(c.Words, d.schema, err)))
		return
	}
	verdict := kit.Notice(kit.Status{Tone: look.Good, Word: c.T("compose.valid")}, c.T("compose.valid_hint"))
	if d.data == c.example {
		verdict = kit.Notice(kit.Status{Tone: look.Info, Word: c.T("compose.example")}, c.T("compose.example_hint"))
	}
	c.result.Set(kit.Column(kit.Margin, verdict, preview.View(c.Words)))
}

func isFaultOfData(err error) bool {
	_, faults := errors.AsType[apps.Faults](err)
	_, syntax := errors.AsType[*apps.SyntaxError](err)
	return faults || syntax
}
