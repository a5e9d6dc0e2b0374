package sequence

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// drawing is a widget that shows whatever its draw function puts on it.
type drawing struct {
	widget.BaseWidget
	draw   func(surface)
	height func() float32
	tapped func(fyne.Position) // optional
}

func newDrawing(draw func(surface), height func() float32, tapped func(fyne.Position)) *drawing {
	d := &drawing{draw: draw, height: height, tapped: tapped}
	d.ExtendBaseWidget(d)
	return d
}

// Tapped implements fyne.Tappable.
func (d *drawing) Tapped(event *fyne.PointEvent) {
	if d.tapped != nil {
		d.tapped(event.Position)
	}
}

// CreateRenderer implements fyne.Widget.
func (d *drawing) CreateRenderer() fyne.WidgetRenderer { return &screen{of: d} }

// screen is the surface of a drawing. It uses its canvas objects again each time.
type screen struct {
	of      *drawing
	objects []fyne.CanvasObject
	boxes   pool[canvas.Rectangle]
	lines   pool[canvas.Line]
	texts   pool[canvas.Text]
}

type pool[T any] struct {
	all  []*T
	used int
}

func (p *pool[T]) next() *T {
	if p.used == len(p.all) {
		p.all = append(p.all, new(T))
	}
	p.used++
	return p.all[p.used-1]
}

func (s *screen) Destroy()                     {}
func (s *screen) Layout(fyne.Size)             { s.Refresh() }
func (s *screen) MinSize() fyne.Size           { return fyne.NewSize(0, s.of.height()) }
func (s *screen) Objects() []fyne.CanvasObject { return s.objects }

func (s *screen) Refresh() {
	s.objects, s.boxes.used, s.lines.used, s.texts.used = nil, 0, 0, 0
	s.of.draw(s)
	canvas.Refresh(s.of)
}

func (s *screen) box(at fyne.Position, size fyne.Size, radius float32, colour fyne.ThemeColorName) {
	box := s.boxes.next()
	box.FillColor, box.CornerRadius = theme.Color(colour), radius
	box.Move(at)
	box.Resize(size)
	s.objects = append(s.objects, box)
}

func (s *screen) line(from, to fyne.Position, width float32, colour fyne.ThemeColorName) {
	line := s.lines.next()
	line.Position1, line.Position2, line.StrokeWidth, line.StrokeColor = from, to, width, theme.Color(colour)
	s.objects = append(s.objects, line)
}

func (s *screen) text(at fyne.Position, content string, f face, colour fyne.ThemeColorName) {
	text := s.texts.next()
	text.Text, text.TextSize, text.TextStyle.Bold, text.Color = content, f.size, f.bold, theme.Color(colour)
	size := text.MinSize()
	text.Move(fyne.NewPos(float32(int(at.X)), float32(int(at.Y-size.Height/2)))) // between pixels it blurs
	text.Resize(size)
	s.objects = append(s.objects, text)
}

func measureOnScreen(text string, f face) float32 {
	return fyne.MeasureText(text, f.size, fyne.TextStyle{Bold: f.bold}).Width
}
