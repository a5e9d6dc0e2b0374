package kit

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// ListWidth suits a Master beside a detail pane.
const ListWidth = 390

// Item is a row of a Master.
type Item[K comparable] struct {
	Key           K
	Title, Detail string
	Aside         string // at the end of the title's line: a time, say
	Status        Status // at the end of the detail's line
	Unread        bool
}

// Master is the list beside a detail pane. Its selection is a key, not a position, so new rows never move it;
// and the arrow keys move it, not just the focus.
type Master[K comparable] struct {
	widget.List
	// OnEnd, if set, is called when the last row comes into view, to load more.
	OnEnd    func()
	items    []Item[K]
	current  K
	selected bool
	focused  bool
	changed  func(K)
}

// NewMaster returns an empty list that calls changed when another row is selected.
func NewMaster[K comparable](changed func(K)) *Master[K] {
	m := &Master[K]{changed: changed}
	m.Length = func() int { return len(m.items) }
	m.CreateItem = func() fyne.CanvasObject { return newMasterRow() }
	m.UpdateItem = m.update
	m.ExtendBaseWidget(m)
	return m
}

// Set replaces the rows.
func (m *Master[K]) Set(items []Item[K]) {
	if !slices.Equal(items, m.items) {
		m.items = items
		m.Refresh()
	}
}

// Current returns the selected key, if there is one. Its row may have gone.
func (m *Master[K]) Current() (K, bool) { return m.current, m.selected }

// Pick selects a key, whose row may be yet to come.
func (m *Master[K]) Pick(key K) {
	if m.selected && key == m.current {
		return
	}
	m.current, m.selected = key, true
	m.ScrollTo(m.position())
	m.Refresh()
	m.changed(key)
}

// position returns the selected row, or -1.
func (m *Master[K]) position() int {
	return slices.IndexFunc(m.items, func(item Item[K]) bool { return m.selected && item.Key == m.current })
}

// TypedKey implements fyne.Focusable.
func (m *Master[K]) TypedKey(event *fyne.KeyEvent) {
	if PassEscape(m, event) {
		return
	}
	const page = 8
	step := map[fyne.KeyName]int{
		fyne.KeyDown: 1, fyne.KeyPageDown: page, fyne.KeyEnd: len(m.items),
		fyne.KeyUp: -1, fyne.KeyPageUp: -page, fyne.KeyHome: -len(m.items),
	}[event.Name]
	if step != 0 && len(m.items) > 0 {
		m.Pick(m.items[min(max(m.position()+step, 0), len(m.items)-1)].Key)
	}
}

// FocusGained implements fyne.Focusable.
func (m *Master[K]) FocusGained() { m.focused = true; m.Refresh() }

// FocusLost implements fyne.Focusable.
func (m *Master[K]) FocusLost() { m.focused = false; m.Refresh() }

func (m *Master[K]) update(i int, object fyne.CanvasObject) {
	row, ok := object.(*masterRow)
	if !ok || i >= len(m.items) {
		return
	}
	item := m.items[i]
	row.tapped = func() {
		if canvas := fyne.CurrentApp().Driver().CanvasForObject(m); canvas != nil {
			canvas.Focus(m)
		}
		m.Pick(item.Key)
	}
	row.ground.colour, row.edge.colour = "", ""
	if m.selected && item.Key == m.current {
		row.ground.colour = theme.ColorNameSelection
		if m.focused {
			row.edge.colour = theme.ColorNamePrimary
		}
	}
	row.dot.Hidden, row.title.segment.Style.TextStyle.Bold = !item.Unread, item.Unread
	row.title.segment.Text, row.detail.segment.Text = OneLine(item.Title), OneLine(item.Detail)
	row.aside.segment.Text = OneLine(item.Aside)
	row.badge.Set(item.Status)
	row.Refresh()
	if i == len(m.items)-1 && m.OnEnd != nil {
		m.OnEnd()
	}
}

type masterRow struct {
	widget.BaseWidget
	ground, edge         *Fill
	dot                  *fyne.Container
	title, detail, aside *Text
	badge                *Badge
	tapped               func()
}

func newMasterRow() *masterRow {
	r := &masterRow{
		ground: NewFill("", 0), edge: NewFill("", 0),
		dot:   container.NewCenter(container.NewGridWrap(fyne.NewSquareSize(Gap), NewFill(theme.ColorNamePrimary, Gap/2))),
		title: Line(""), detail: Line("").Muted().Small(), aside: Word("").Muted().Small(),
		badge: NewBadge(Status{Word: " "}), // with a word, so that the rows are measured with room for it
	}
	r.ExtendBaseWidget(r)
	return r
}

func (r *masterRow) Tapped(*fyne.PointEvent) { r.tapped() }

func (r *masterRow) CreateRenderer() fyne.WidgetRenderer {
	text := Column(Tight,
		container.NewBorder(nil, nil, r.dot, Middle(r.aside), r.title),
		container.NewBorder(nil, nil, nil, r.badge, Middle(r.detail)))
	return widget.NewSimpleRenderer(container.NewStack(r.ground, Row(Wide(3, r.edge)), Inset(Margin, Gap, text)))
}
