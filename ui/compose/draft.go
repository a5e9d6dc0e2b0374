package compose

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/form"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

// saveAfter is the most typing that a crash can take. Saving each key would flush the disk for each.
const saveAfter = 500 * time.Millisecond

// unsent is what a draft holds besides its message.
type unsent struct {
	Form   string   `json:"form"`
	Except ucri.OID `json:"except,omitempty"`
}

func (c *composer) draft() desk.Draft {
	typed, _ := json.Marshal(unsent{Form: c.doc.Typed(), Except: c.address.except}) // two strings
	return desk.Draft{Outgoing: c.outgoing(c.doc.JSON()), Typed: string(typed)}
}

// edited follows each change by a person.
func (c *composer) edited() {
	c.markDelivery()
	switch {
	case !c.doc.Empty():
		c.kept = true
		c.saver.put(c.id, new(c.draft()))
	case c.kept && len(c.doc.Aside()) == 0:
		c.kept = false
		c.saver.put(c.id, nil)
	default:
		return
	}
	c.saveSoon()
}

func (c *composer) saveSoon() {
	if c.saving {
		c.unsaved = true
		return
	}
	c.saving, c.unsaved = true, false
	id := c.id
	c.Work.Do(func(ctx context.Context) error {
		clock.Wait(ctx, c.Node.Clock(), saveAfter, nil) // the end of the program cuts it short
		return c.saver.flush(ctx)
	}, func(err error) {
		if c.saving = false; c.unsaved {
			c.saveSoon()
		}
		switch {
		case err != nil:
			c.tell(look.Bad, c.T("compose.draft_not_saved"), kit.OneLine(err.Error()))
		case c.id == id && c.kept:
			c.state.Set(c.T("compose.draft_saved"))
		case c.id == id:
			c.state.Set("")
		}
	})
}

func (c *composer) resume() kit.Request {
	if c.kept {
		return route.Draft{ID: c.id}
	}
	return nil
}

func (c *composer) openDraft(id ucri.MessageID) {
	kit.Fetch(c.Work, func(ctx context.Context) (desk.Draft, error) {
		if err := c.saver.flush(ctx); err != nil {
			return desk.Draft{}, err
		}
		return c.Desk.Draft(ctx, id)
	}, func(draft desk.Draft, err error) {
		if errors.Is(err, desk.ErrNotFound) {
			c.begin(desk.Outgoing{}, nil)
			c.tell(look.Warning, c.T("compose.not_opened"), c.T("compose.draft_gone"))
			return
		}
		if err != nil {
			c.tell(look.Bad, c.T("compose.not_opened"), kit.OneLine(err.Error()))
			return
		}
		if draft.Name != "" {
			draft.MessageID = ""
		}
		var rest unsent
		_ = json.Unmarshal([]byte(draft.Typed), &rest) // without it, the draft still has its message
		c.begin(draft.Outgoing, func(doc *form.Document) {
			if doc.Restore(draft.Data, rest.Form); draft.Name != "" {
				doc.Renew()
			} else {
				c.address.except = rest.Except
			}
		})
	})
}

func (c *composer) discard() {
	c.Confirm(c.T("compose.discard"), c.T("compose.discard_question"), c.T("compose.discard_action"), func() {
		c.Window.Canvas().Unfocus()
		c.saver.put(c.id, nil)
		c.kept = false
		c.saveSoon()
		c.begin(desk.Outgoing{}, nil)
	})
}

func (c *composer) askTemplate() {
	c.settle()
	name := form.NewEntry(c.Window.Canvas(), func(string) {})
	field := kit.NewField(c.T("compose.template_name"), c.T("compose.template_hint"), name)
	question := dialog.NewCustomWithoutButtons(c.T("compose.template_title"), kit.Wide(420, kit.Column(0, field, kit.Space(kit.Margin))), c.Window)
	save := func() {
		if strings.TrimSpace(name.Text) == "" {
			field.SetFault(c.T("form.needed"))
			return
		}
		question.Hide()
		c.saveTemplate(strings.Join(strings.Fields(name.Text), " "))
	}
	name.OnSubmitted = func(string) { save() }
	agree := kit.NewDialogButton(c.T("compose.template_save"), nil, save)
	agree.Importance = widget.HighImportance
	question.SetButtons([]fyne.CanvasObject{kit.NewDialogButton(c.T("shell.cancel"), nil, question.Hide), agree})
	question.Show()
	c.Window.Canvas().Focus(name)
}

// saveTemplate replaces a template of the same name, which is how one is changed.
func (c *composer) saveTemplate(name string) {
	template := c.draft()
	template.Name, template.MessageID = name, ucri.NewMessageID()
	c.Work.Do(func(ctx context.Context) error {
		stored, err := c.Desk.Drafts(ctx)
		if err != nil {
			return err
		}
		for _, other := range stored {
			if other.Name == name {
				template.MessageID = other.MessageID
			}
		}
		return c.Desk.SaveDraft(ctx, template)
	}, func(err error) {
		if err != nil {
			c.tell(look.Bad, c.T("compose.template_not_saved"), kit.OneLine(err.Error()))
			return
		}
		c.tell(look.Good, c.T("compose.template_saved", words.With{"Name": kit.OneLine(name)}))
	})
}
