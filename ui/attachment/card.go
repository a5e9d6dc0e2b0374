// Package attachment shows a large file beside a case or a message: how far it has come, and what can be done with it.
// It never opens one.
package attachment

import (
	"context"
	"errors"
	"io"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/gateway/files"
	"leitpult/engine/gateway/files/attach"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// Card shows a file in one Standing. Progress changes it in place.
type Card struct {
	Content fyne.CanvasObject

	env      *kit.Env
	standing Standing
	say      func(fyne.CanvasObject)
	bar      *widget.ProgressBar
	figures  *kit.Text
	progress attach.Progress
}

// NewCard returns a Card with a title and a line below it. say is given the outcome of its buttons.
func NewCard(env *kit.Env, s Standing, title *kit.Text, about string, say func(fyne.CanvasObject)) *Card {
	c := &Card{env: env, standing: s, say: say}
	head := kit.Column(0, title, kit.Line(words.Join(env.Size(s.size), about)).Muted().Small())
	column := kit.Column(kit.Tight, container.NewBorder(nil, nil, nil, kit.NewBadge(s.Status), head))
	if s.moving {
		c.bar = &widget.ProgressBar{Max: float64(max(s.size, 1)), TextFormatter: func() string { return "" }}
		c.figures = kit.Line(c.progressText()) // on the bar, they would be hard to read
		column.Add(container.NewGridWithColumns(2, c.bar, kit.Inset(kit.Gap, 0, kit.Middle(c.figures))))
	}
	if s.Hint != "" {
		column.Add(kit.Paragraph(s.Hint))
	}
	if buttons := c.buttons(); len(buttons) > 0 {
		column.Add(kit.Row(buttons...))
	}
	if s.detail != "" {
		column.Add(kit.Details(env.Words, errors.New(s.detail)))
	}
	c.Content = container.NewStack(kit.NewFill(look.Panel, kit.RowGap), kit.Inset(kit.Gap+kit.Tight, kit.Gap, column))
	return c
}

// Advance shows how the transfer is going.
func (c *Card) Advance(p attach.Progress) {
	if c.bar != nil && p != c.progress {
		c.progress = p
		c.bar.SetValue(float64(p.Bytes))
		c.figures.Set(c.progressText())
	}
}

func (c *Card) progressText() string {
	text := c.env.T("attachment.progress", words.With{"Done": c.env.Size(c.progress.Bytes), "Size": c.env.Size(c.standing.size)})
	if c.progress.PerSecond == 0 {
		return text
	}
	return words.Join(text, c.env.T("attachment.speed", words.With{"Size": c.env.Size(c.progress.PerSecond)}))
}

func (c *Card) buttons() (all []fyne.CanvasObject) {
	s := c.standing
	if s.retry != "" {
		all = append(all, widget.NewButtonWithIcon(c.env.T(s.retry), theme.ViewRefreshIcon(), c.retry))
	}
	if s.cancel != "" {
		all = append(all, widget.NewButtonWithIcon(c.env.T(s.cancel), theme.CancelIcon(), func() { c.change(c.env.Node.Attachments().Cancel) }))
	}
	if s.here {
		all = append(all, widget.NewButtonWithIcon(c.env.T("attachment.save"), theme.DocumentSaveIcon(), c.save))
	}
	return all
}

func (c *Card) retry() {
	retry := func() { c.change(c.env.Node.Attachments().Retry) }
	if c.standing.doubtful {
		c.env.Confirm(c.env.T("attachment.fetch_anyway"), c.standing.Hint, c.env.T("attachment.fetch_anyway"), retry)
	} else {
		retry()
	}
}

func (c *Card) change(change func(attach.ID) error) {
	c.env.Work.Do(func(context.Context) error { return change(c.standing.id) }, func(err error) {
		if err != nil {
			c.say(kit.Problem(c.env.T("attachment.change_failed"), err))
		}
	})
}

func (c *Card) save() {
	c.env.SaveFile(files.LocalName(c.standing.Name), func(ctx context.Context, w io.Writer) error {
		return c.env.Node.Attachments().Copy(ctx, c.standing.id, w)
	}, func(path string, err error) {
		if err != nil {
			c.say(kit.Problem(c.env.T("attachment.save_failed"), err))
			return
		}
		c.say(kit.Notice(kit.Status{Tone: look.Good, Word: c.env.T("attachment.saved", words.With{"Path": path})}))
	})
}
