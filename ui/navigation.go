package ui

import (
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// navigation is the column of pages, with their counts.
type navigation struct {
	content fyne.CanvasObject
	entries map[kit.PageID]entry
}

type entry struct {
	ground *kit.Fill
	pill   *kit.Slot
}

func newNavigation(env *kit.Env, pages []kit.Page) *navigation {
	n := &navigation{entries: map[kit.PageID]entry{}}
	column := kit.Column(0) // all pages fit on a screen 768 high
	for i, page := range pages {
		if i == 0 || page.Group != pages[i-1].Group {
			column.Add(kit.Space(kit.RowGap))
			column.Add(kit.Inset(kit.Gap, 2, kit.Line(env.T(string(page.Group))).Small().Muted()))
		}
		button := widget.NewButtonWithIcon(env.T(page.Title), page.Icon, func() { env.Open(page.ID) })
		button.Importance, button.Alignment = widget.LowImportance, widget.ButtonAlignLeading
		e := entry{kit.NewFill("", kit.RowGap), kit.NewSlot()}
		n.entries[page.ID] = e
		column.Add(container.NewStack(e.ground, button, kit.Inset(kit.Gap, 0, kit.Row(layout.NewSpacer(), kit.Middle(e.pill)))))
	}
	n.content = kit.On(look.Panel, container.NewVScroll(kit.Inset(kit.Gap, kit.Tight, column)))
	return n
}

func (n *navigation) mark(current kit.PageID) {
	for id, e := range n.entries {
		if id == current {
			e.ground.Set(theme.ColorNameSelection)
		} else {
			e.ground.Set("")
		}
	}
}

func (n *navigation) setCounts(counts map[kit.PageID]int) {
	for id, count := range counts {
		n.entries[id].pill.Set(pill(count))
	}
}

// pill shows a count that asks for attention; for none it returns nil.
func pill(count int) fyne.CanvasObject {
	if count == 0 {
		return nil
	}
	text := strconv.Itoa(count)
	if count > 99 {
		text = "99+"
	}
	number := kit.Word(text).Small().Bold().Coloured(theme.ColorNameForegroundOnPrimary)
	return container.NewStack(kit.NewFill(theme.ColorNamePrimary, 9), kit.Inset(7, 1, number))
}
