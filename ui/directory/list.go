package directory

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// outline makes a list show some rows as headings, on a ground of their own, and indent the others.
func outline(list *kit.Master[ucri.OID], isHeading func(row int) bool) {
	create, update := list.CreateItem, list.UpdateItem
	list.CreateItem = func() fyne.CanvasObject {
		row := &outlineRow{ground: kit.NewFill(look.Neutral.Wash(), 0), indent: kit.Space(kit.Margin), item: create()}
		row.ExtendBaseWidget(row)
		return row
	}
	list.UpdateItem = func(i int, object fyne.CanvasObject) {
		row, ok := object.(*outlineRow)
		if !ok {
			return
		}
		if row.ground.Hidden = !isHeading(i); row.ground.Hidden {
			row.indent.Show()
		} else {
			row.indent.Hide()
		}
		update(i, row.item)
		row.Refresh()
	}
}

type outlineRow struct {
	widget.BaseWidget
	ground       *kit.Fill
	indent, item fyne.CanvasObject
}

func (r *outlineRow) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewStack(r.ground, container.NewBorder(nil, nil, r.indent, nil, r.item)))
}

// searchEntry leaves the arrow keys to the list below it, and is emptied by Escape.
type searchEntry struct {
	widget.Entry
	list fyne.Focusable
}

func newSearchEntry(hint string, list fyne.Focusable, changed func()) *searchEntry {
	e := &searchEntry{list: list}
	e.PlaceHolder, e.OnChanged = hint, func(string) { changed() }
	e.ExtendBaseWidget(e)
	return e
}

func (e *searchEntry) TypedKey(event *fyne.KeyEvent) {
	switch event.Name {
	case fyne.KeyUp, fyne.KeyDown, fyne.KeyPageUp, fyne.KeyPageDown:
		e.list.TypedKey(event)
	case fyne.KeyEscape:
		e.SetText("")
	default:
		e.Entry.TypedKey(event)
	}
}
