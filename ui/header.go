package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/assets"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// mostDeskButtons is the number of desks that fit the header. The menu has them all.
const mostDeskButtons = 3

// header names the desk and switches to the others.
type header struct {
	console *console
	content fyne.CanvasObject
	name    *kit.Text
	desks   []*widget.Button
}

func newHeader(c *console) *header {
	h := &header{console: c, name: kit.Line("").Bold().Sized(theme.SizeNameSubHeadingText)}
	left, right := kit.Row(logo(28)), kit.Row()
	if len(c.seats) > 1 && len(c.seats) <= mostDeskButtons {
		for _, s := range c.seats {
			h.desks = append(h.desks, widget.NewButtonWithIcon("", theme.DesktopIcon(), func() { c.sit(s) }))
			right.Add(h.desks[len(h.desks)-1])
		}
	}
	bar := container.NewBorder(nil, nil, left, kit.Middle(right), kit.Inset(kit.Gap, 0, kit.Middle(h.name)))
	h.content = kit.On(look.Panel, kit.Inset(kit.Margin, kit.Tight, bar))
	return h
}

// withAlarms returns the header with room for the banner. One without buttons lends its own.
func (h *header) withAlarms() fyne.CanvasObject {
	h.content.Show()
	h.content.Refresh() // the theme may have changed while it was not shown
	top := h.console.alarms.Over
	if len(h.desks) > 0 {
		top = h.console.underAlarms
	}
	return kit.Column(0, top(h.content), widget.NewSeparator())
}

func logo(size float32) fyne.CanvasObject {
	return kit.Picture(fyne.NewStaticResource("icon.svg", []byte(assets.IconSVG)), size)
}

func (h *header) refresh() {
	c := h.console
	h.name.Set(c.seat.env.Desk.Name())
	for i, button := range h.desks {
		button.Importance = widget.MediumImportance
		if c.seats[i] == c.seat {
			button.Importance = widget.HighImportance
		}
		button.SetText(c.withUnread(kit.Plain(kit.OneLine(c.seats[i].env.Desk.Name()), 30), c.unread[i]))
	}
}

func (w *Window) withUnread(label string, unread int) string {
	if unread == 0 {
		return label
	}
	return words.Join(label, w.N("shell.unread", unread))
}
