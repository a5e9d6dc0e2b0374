package sequence

import (
	"image"
	"image/draw"
	"math"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"

	"leitpult/engine/trace"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

const (
	pictureWidth = 1600
	pictureEm    = 22
	// maxPictureHeight is about 580 steps and 200 MB. Many programs open nothing higher than 32767.
	maxPictureHeight = 32_000
)

// Picture draws the diagram under a title, on a light ground and without the minor steps. If it would be too high, it
// keeps the newest rows and says how many it leaves out. It is safe on any goroutine.
func Picture(w *words.Words, title string, parties []trace.Party, rows []Row) image.Image {
	p := &paper{theme: look.New(), faces: map[face]font.Face{}}
	l := layout{Words: w, measure: p.measure, parties: parties, rows: major(rows)}
	l.arrange(pictureEm, pictureWidth)
	if l.height() > maxPictureHeight {
		cut := l.rowAt(l.height()-maxPictureHeight) + 1
		l.rows = slices.Replace(l.rows, 0, cut, Row{Note: w.N("sequence.left_out", cut), Tone: look.Warning})
		l.arrange(pictureEm, pictureWidth)
	}
	titleHeight, titleFace, rowsHeight := l.whole(2.6), face{size: l.whole(1.25), bold: true}, l.height()+l.em
	p.image = image.NewRGBA(image.Rect(0, 0, pictureWidth, int(titleHeight+l.headHeight()+rowsHeight)))
	draw.Draw(p.image, p.image.Rect, p.paint(theme.ColorNameBackground), image.Point{}, draw.Src)
	title = l.measure.fit(kit.OneLine(title), titleFace, l.width-2*l.em)
	p.text(fyne.NewPos(l.whole(0.6), titleHeight/2), title, titleFace, theme.ColorNameForeground)
	p.down += titleHeight
	l.drawHeads(p)
	p.down += l.headHeight()
	l.drawRows(p, 0, rowsHeight, -1)
	return p.image
}

// paper is the surface of a picture.
type paper struct {
	image *image.RGBA
	down  float32 // how far below the picture's top the surface begins
	theme fyne.Theme
	faces map[face]font.Face
	fill  vector.Rasterizer
}

func (p *paper) paint(colour fyne.ThemeColorName) image.Image {
	return image.NewUniform(p.theme.Color(colour, theme.VariantLight))
}

func (p *paper) font(f face) font.Face {
	if p.faces[f] == nil {
		p.faces[f] = basicfont.Face7x13 // only if the built-in font cannot be read
		if parsed, err := opentype.Parse(p.theme.Font(fyne.TextStyle{Bold: f.bold}).Content()); err == nil {
			if sized, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: float64(f.size), DPI: 72}); err == nil {
				p.faces[f] = sized
			}
		}
	}
	return p.faces[f]
}

func (p *paper) measure(text string, f face) float32 {
	return float32(font.MeasureString(p.font(f), text).Ceil())
}

func (p *paper) text(at fyne.Position, text string, f face, colour fyne.ThemeColorName) {
	metrics := p.font(f).Metrics()
	baseline := int(at.Y+p.down) + ((metrics.Ascent - metrics.Descent) / 2).Round()
	drawer := font.Drawer{Dst: p.image, Src: p.paint(colour), Face: p.font(f), Dot: fixed.P(int(at.X), baseline)}
	drawer.DrawString(text)
}

func (p *paper) box(at fyne.Position, size fyne.Size, radius float32, colour fyne.ThemeColorName) {
	if radius == 0 {
		area := image.Rect(0, 0, int(size.Width), int(size.Height)).Add(image.Pt(int(at.X), int(at.Y+p.down)))
		draw.Draw(p.image, area, p.paint(colour), image.Point{}, draw.Over)
		return
	}
	near, far := at.AddXY(radius, radius), at.Add(size).SubtractXY(radius, radius)
	var outline []fyne.Position
	for quarter, centre := range []fyne.Position{far, {X: near.X, Y: far.Y}, near, {X: far.X, Y: near.Y}} {
		outline = append(outline, arc(centre, radius, float64(quarter)*math.Pi/2, math.Pi/2)...)
	}
	p.polygon(outline, colour)
}

func (p *paper) line(from, to fyne.Position, width float32, colour fyne.ThemeColorName) {
	heading := math.Atan2(float64(to.Y-from.Y), float64(to.X-from.X))
	p.polygon(append(arc(to, width/2, heading-math.Pi/2, math.Pi), arc(from, width/2, heading+math.Pi/2, math.Pi)...), colour)
}

func arc(centre fyne.Position, radius float32, start, sweep float64) []fyne.Position {
	const pieces = 6
	points := make([]fyne.Position, pieces+1)
	for i := range points {
		sin, cos := math.Sincos(start + sweep*float64(i)/pieces)
		points[i] = centre.AddXY(radius*float32(cos), radius*float32(sin))
	}
	return points
}

func (p *paper) polygon(outline []fyne.Position, colour fyne.ThemeColorName) {
	var area image.Rectangle
	for _, point := range outline {
		area = area.Union(image.Rect(0, 0, 1, 1).Add(image.Pt(int(point.X), int(point.Y+p.down))))
	}
	area = area.Intersect(p.image.Rect) // the rasterizer does not clip
	left, top := float32(area.Min.X), float32(area.Min.Y)-p.down
	p.fill.Reset(area.Dx(), area.Dy())
	p.fill.MoveTo(outline[0].X-left, outline[0].Y-top)
	for _, point := range outline[1:] {
		p.fill.LineTo(point.X-left, point.Y-top)
	}
	p.fill.ClosePath()
	p.fill.Draw(p.image, area, p.paint(colour), image.Point{})
}
