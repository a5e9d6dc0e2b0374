package kit

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// The steps in which space is given.
const (
	Tight  = 4
	RowGap = 6
	Gap    = 8
	Margin = 16
)

// Column stacks objects with a gap between them.
func Column(gap float32, objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedVBoxLayout(gap), objects...)
}

// Row puts objects side by side, each as wide as it needs.
func Row(objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedHBoxLayout(Gap), objects...)
}

// Inset leaves space beside (x) and above and below (y) an object.
func Inset(x, y float32, object fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedLayout(y, y, x, x), object)
}

// Middle centres an object vertically and gives it the whole width.
func Middle(object fyne.CanvasObject) *fyne.Container {
	return Column(0, layout.NewSpacer(), object, layout.NewSpacer())
}

// Scroll is the scrolling body of a screen, with its margins.
func Scroll(content fyne.CanvasObject) *container.Scroll {
	return container.NewVScroll(Inset(Margin, Margin, content))
}

// ScrollPane is Scroll for a part of a screen that has its margins already. It only keeps clear of its bar.
func ScrollPane(content fyne.CanvasObject) *container.Scroll {
	return container.NewVScroll(container.New(layout.NewCustomPaddedLayout(0, 0, 0, Gap), content))
}

// Titled puts a screen's heading, and any buttons, above its content.
func Titled(title string, content fyne.CanvasObject, actions ...fyne.CanvasObject) fyne.CanvasObject {
	head := container.NewBorder(nil, nil, nil, Row(actions...), Middle(Heading(title)))
	return Under(Column(0, Inset(Margin, Gap+Tight, head), widget.NewSeparator()), content)
}

// Under gives content all the room below head.
func Under(head, content fyne.CanvasObject) *fyne.Container {
	return container.New(&dock{}, head, content)
}

// Above gives content all the room above foot.
func Above(foot, content fyne.CanvasObject) *fyne.Container {
	return container.New(&dock{last: true}, content, foot)
}

// Beside gives content all the room to the right of side, which has the given width at the usual text size.
func Beside(width float32, side, content fyne.CanvasObject) *fyne.Container {
	ruled := container.New(&dock{across: true, last: true}, Wide(width, side), widget.NewSeparator())
	return container.New(&dock{across: true}, ruled, content)
}

// dock lays out two objects without a gap. The first, or the last, gets its minimum and the other the rest.
type dock struct {
	across, last bool
	size         fyne.Size // of the last layout
	docked       float32   // the minimum that it went by
}

func (d *dock) turned(s fyne.Size) fyne.Size {
	if d.across {
		return fyne.NewSize(s.Height, s.Width)
	}
	return s
}

// MinSize also makes up for a layout that Fyne has dropped. In each frame Fyne asks for all minimums, but remembers only one
// parent to lay out, so a change within a scrolling body makes it forget that the head above has grown.
func (d *dock) MinSize(objects []fyne.CanvasObject) fyne.Size {
	a, b := d.turned(objects[0].MinSize()), d.turned(objects[1].MinSize())
	docked := a.Height
	if d.last {
		docked = b.Height
	}
	if docked != d.docked && !d.size.IsZero() {
		d.Layout(objects, d.size)
	}
	return d.turned(fyne.NewSize(max(a.Width, b.Width), a.Height+b.Height))
}

func (d *dock) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	d.size, size = size, d.turned(size)
	var first float32
	if d.last {
		d.docked = d.turned(objects[1].MinSize()).Height
		first = size.Height - d.docked
	} else {
		d.docked = d.turned(objects[0].MinSize()).Height
		first = d.docked
	}
	objects[0].Move(fyne.Position{}) // it may come from another layout
	objects[0].Resize(d.turned(fyne.NewSize(size.Width, first)))
	objects[1].Resize(d.turned(fyne.NewSize(size.Width, size.Height-first)))
	offset := d.turned(fyne.NewSize(0, first))
	objects[1].Move(fyne.NewPos(offset.Width, offset.Height))
}

// Wide makes an object at least the given width at the usual text size. It grows with the text.
func Wide(width float32, object fyne.CanvasObject) *fyne.Container {
	return container.New(wide(width), object)
}

type wide float32

func (w wide) MinSize(objects []fyne.CanvasObject) fyne.Size {
	scale := theme.Size(theme.SizeNameText) / theme.DefaultTheme().Size(theme.SizeNameText)
	return objects[0].MinSize().Max(fyne.NewSize(float32(w)*scale, 0))
}

func (wide) Layout(objects []fyne.CanvasObject, size fyne.Size) { objects[0].Resize(size) }

// Contained is for a window's content. It never asks for more height than it has: Fyne would enlarge its canvas for good,
// even if the need lasts for one frame and the window stays as it is, and the page would then be drawn out of view.
func Contained(content fyne.CanvasObject) *fyne.Container {
	return container.New(new(contained), content)
}

type contained struct{ height float32 }

func (c *contained) MinSize(objects []fyne.CanvasObject) fyne.Size {
	size := objects[0].MinSize()
	if c.height > 0 {
		size.Height = min(size.Height, c.height)
	}
	return size
}

func (c *contained) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	c.height = size.Height
	objects[0].Resize(size)
}

// Halves puts two objects side by side at equal widths.
func Halves(left, right fyne.CanvasObject) *fyne.Container {
	return container.NewGridWithColumns(2,
		container.New(layout.NewCustomPaddedLayout(0, 0, 0, RowGap), left),
		container.New(layout.NewCustomPaddedLayout(0, 0, RowGap, 0), right))
}

// Space is an empty square, for a gap that is larger than its neighbours'.
func Space(size float32) fyne.CanvasObject { return Inset(size/2, size/2, container.NewStack()) }

// flush takes away the padding that Fyne's text widgets have inside.
func flush(text fyne.CanvasObject) *fyne.Container {
	return Inset(-theme.InnerPadding(), -theme.InnerPadding(), text)
}

// Slot holds one object at a time. While it is empty it takes no room.
type Slot struct {
	widget.BaseWidget
	stack *fyne.Container
}

// NewSlot returns an empty Slot.
func NewSlot() *Slot {
	s := &Slot{stack: container.NewStack()}
	s.ExtendBaseWidget(s)
	return s
}

// Set replaces the object; nil empties the slot.
func (s *Slot) Set(object fyne.CanvasObject) {
	s.stack.Objects = nil
	if object != nil {
		s.stack.Objects = []fyne.CanvasObject{object}
	}
	s.Refresh()
}

// CreateRenderer implements fyne.Widget.
func (s *Slot) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(s.stack) }

// Fill is an area in a colour of the theme, which it follows.
type Fill struct {
	widget.BaseWidget
	colour fyne.ThemeColorName
	shape  *canvas.Rectangle
}

// NewFill returns an area with corners of the given radius. An empty colour is transparent.
func NewFill(colour fyne.ThemeColorName, radius float32) *Fill {
	f := &Fill{colour: colour, shape: &canvas.Rectangle{CornerRadius: radius}}
	f.ExtendBaseWidget(f)
	return f
}

// Set changes the colour.
func (f *Fill) Set(colour fyne.ThemeColorName) {
	f.colour = colour
	f.Refresh()
}

// CreateRenderer implements fyne.Widget.
func (f *Fill) CreateRenderer() fyne.WidgetRenderer {
	r := fillRenderer{widget.NewSimpleRenderer(f.shape), f}
	r.Refresh()
	return r
}

type fillRenderer struct {
	fyne.WidgetRenderer
	fill *Fill
}

func (r fillRenderer) Refresh() {
	r.fill.shape.FillColor = color.Transparent // the software painter panics on nil
	if r.fill.colour != "" {
		r.fill.shape.FillColor = theme.Color(r.fill.colour)
	}
	r.WidgetRenderer.Refresh()
}

// On puts content on a coloured ground.
func On(colour fyne.ThemeColorName, content fyne.CanvasObject) *fyne.Container {
	return container.NewStack(NewFill(colour, 0), content)
}
