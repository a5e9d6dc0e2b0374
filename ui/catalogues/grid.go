package catalogues

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/search"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// row is a line of a grid. Its code is its key.
type row struct {
	code, meaning, more string
	status              kit.Status
	folded              string // for the search
}

func newRow(code, meaning, more string, status kit.Status) row {
	return row{code, meaning, more, status, search.Fold(code + " " + meaning + " " + more)}
}

// matching returns the rows that hold all the typed words.
func matching(rows []row, typed string) []row {
	words := strings.Fields(search.Fold(typed))
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool {
		return slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(r.folded, word) })
	})
}

// grid is a table of rows. As in a kit.Master, its selection is a key, which the arrow keys move.
type grid struct {
	widget.List
	rows    []row
	current string
	focused bool

	// All of these are optional.
	picked    func()
	tapped    func()
	otherKey  func(*fyne.KeyEvent)
	typedRune func(rune)
}

// newGrid returns a grid whose columns share the width so; the last is the status.
func newGrid(widths shares) *grid {
	g := &grid{}
	g.Length = func() int { return len(g.rows) }
	g.CreateItem = func() fyne.CanvasObject { return newGridRow(widths) }
	g.UpdateItem = g.update
	g.ExtendBaseWidget(g)
	return g
}

// headed puts titles above content that has a grid's columns.
func headed(content fyne.CanvasObject, widths shares, titles ...*kit.Text) fyne.CanvasObject {
	line := container.New(widths)
	for _, title := range titles {
		line.Add(title.Small().Bold().Muted())
	}
	return kit.Under(kit.On(look.Panel, kit.Inset(kit.Margin, kit.RowGap, line)), content)
}

func (g *grid) set(rows []row) {
	if !slices.Equal(rows, g.rows) {
		g.rows = rows
		g.Refresh()
	}
}

// position returns the selected row, or -1.
func (g *grid) position() int {
	return slices.IndexFunc(g.rows, func(r row) bool { return r.code == g.current })
}

func (g *grid) pick(code string) {
	g.current = code
	g.ScrollTo(max(g.position(), 0))
	g.Refresh()
	if g.picked != nil {
		g.picked()
	}
}

func (g *grid) TypedKey(event *fyne.KeyEvent) {
	const page = 8
	step := map[fyne.KeyName]int{
		fyne.KeyDown: 1, fyne.KeyPageDown: page, fyne.KeyEnd: len(g.rows),
		fyne.KeyUp: -1, fyne.KeyPageUp: -page, fyne.KeyHome: -len(g.rows),
	}[event.Name]
	if step != 0 && len(g.rows) > 0 {
		g.pick(g.rows[min(max(g.position()+step, 0), len(g.rows)-1)].code)
	} else if g.otherKey != nil {
		g.otherKey(event)
	}
}

func (g *grid) TypedRune(r rune) {
	if g.typedRune != nil {
		g.typedRune(r)
	}
}

func (g *grid) FocusGained() { g.focused = true; g.Refresh() }
func (g *grid) FocusLost()   { g.focused = false; g.Refresh() }

func (g *grid) update(i int, object fyne.CanvasObject) {
	line, ok := object.(*gridRow)
	if !ok || i >= len(g.rows) {
		return
	}
	r := g.rows[i]
	line.tapped = func() {
		if canvas := fyne.CurrentApp().Driver().CanvasForObject(g); canvas != nil {
			canvas.Focus(g)
		}
		if g.pick(r.code); g.tapped != nil {
			g.tapped()
		}
	}
	showIf(r.code == g.current, line.ground)
	showIf(r.code == g.current && g.focused, line.edge)
	if r != line.shown {
		line.shown = r
		line.code.Set(r.code)
		line.meaning.Set(r.meaning)
		line.more.Set(r.more)
		line.badge.Set(r.status)
		line.cells.Refresh()
	}
}

type gridRow struct {
	widget.BaseWidget
	ground, edge        *kit.Fill
	code, meaning, more *kit.Text
	badge               *kit.Badge
	cells               *fyne.Container
	shown               row
	tapped              func()
}

func newGridRow(widths shares) *gridRow {
	r := &gridRow{
		ground: kit.NewFill(theme.ColorNameSelection, 0), edge: kit.NewFill(theme.ColorNamePrimary, 0),
		code: kit.Line("").Bold(), meaning: kit.Line(""), more: kit.Line(""),
		badge: kit.NewBadge(kit.Status{Word: " "}), // with a word, so that the rows are measured with room for it
	}
	r.cells = container.New(widths, kit.Middle(r.code), kit.Middle(r.meaning), kit.Middle(r.more), kit.Row(r.badge))
	r.ExtendBaseWidget(r)
	return r
}

func (r *gridRow) Tapped(*fyne.PointEvent) { r.tapped() }

func (r *gridRow) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewStack(r.ground, kit.Row(kit.Wide(3, r.edge)), kit.Inset(kit.Margin, 3, r.cells)))
}

// shares lays objects out side by side, each with its share of the width in percent.
type shares [4]float32

func (s shares) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	var x float32
	for i, object := range objects {
		width := size.Width * s[i] / 100
		showIf(width > 0, object)
		object.Move(fyne.NewPos(x, 0))
		object.Resize(fyne.NewSize(max(width-kit.Gap, 0), size.Height))
		x += width
	}
}

func (shares) MinSize(objects []fyne.CanvasObject) (size fyne.Size) {
	for _, object := range objects {
		size.Height = max(size.Height, object.MinSize().Height)
	}
	return size
}
