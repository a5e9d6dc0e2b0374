package form

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"leitpult/ui/kit"
)

const (
	columns     = 10
	columnGap   = kit.Gap + kit.Tight
	leastColumn = 50

	// The spans of cells. Five narrow ones, such as an address, make a row.
	narrow = 2
	medium = 3
	broad  = 5
)

// grid sets cells from left to right in rows, so that Tab follows the eye.
type grid struct {
	*fyne.Container
	cells *cells
}

func newGrid() *grid {
	c := &cells{}
	return &grid{Container: container.New(c), cells: c}
}

func (g *grid) add(object fyne.CanvasObject, span int) {
	g.Objects, g.cells.spans = append(g.Objects, object), append(g.cells.spans, span)
}

type cells struct{ spans []int }

// flow tells place where each object goes, and returns the height of all.
func (c *cells) flow(objects []fyne.CanvasObject, place func(object fyne.CanvasObject, column, span int, top, height float32)) float32 {
	var top, bottom float32
	column := 0
	for i, object := range objects {
		if column+c.spans[i] > columns {
			column, top = 0, bottom+kit.Gap
		}
		height := object.MinSize().Height
		place(object, column, c.spans[i], top, height)
		column, bottom = column+c.spans[i], max(bottom, top+height)
	}
	return bottom
}

func (c *cells) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(columns*leastColumn, c.flow(objects, func(fyne.CanvasObject, int, int, float32, float32) {}))
}

func (c *cells) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	step := (max(size.Width, columns*leastColumn) + columnGap) / columns
	c.flow(objects, func(object fyne.CanvasObject, column, span int, top, height float32) {
		object.Move(fyne.NewPos(float32(column)*step, top))
		object.Resize(fyne.NewSize(float32(span)*step-columnGap, height))
	})
}
