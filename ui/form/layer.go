package form

import (
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
	"leitpult/ui/look"
)

const rowsInView = 8

// Layer shows suggestions above a screen. A pop-up would take the keyboard from the entry and block the shortcuts.
type Layer struct {
	env   *kit.Env
	area  *fyne.Container
	timer *kit.Timer
	shown *offers
	first int // of the offers in view
}

// NewLayer returns a Layer that shows nothing until it is put Over a screen.
func NewLayer(env *kit.Env) *Layer {
	return &Layer{env: env, area: container.New(floating{}), timer: env.NewTimer()}
}

// Over returns content with the Layer above it.
func (l *Layer) Over(content fyne.CanvasObject) fyne.CanvasObject {
	return container.NewStack(content, l.area)
}

// floating leaves objects where they were put, and asks for no room.
type floating struct{}

func (floating) Layout([]fyne.CanvasObject, fyne.Size) {}
func (floating) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.Size{} }

func (l *Layer) hide(o *offers) {
	if l.shown == o {
		l.timer.Stop()
		l.shown, l.area.Objects = nil, nil
		l.area.Refresh()
	}
}

func (l *Layer) show(o *offers) {
	if l.shown = o; len(o.found) == 0 {
		l.hide(o)
		return
	}
	whenDrawn(l.timer, o.entry, func() { l.draw(max(0, o.marked-rowsInView+1)) })
}

// whenDrawn runs what needs an object's place in the window. Fyne knows that place only once it has drawn the object,
// and may move it in the next frame, as wrapped text finds its height. So run is called again a moment later.
func whenDrawn(timer *kit.Timer, object fyne.CanvasObject, run func()) {
	const moment, tries = 60 * time.Millisecond, 20
	var try func(left int)
	try = func(left int) {
		drawn := fyne.CurrentApp().Driver().CanvasForObject(object) != nil
		if drawn {
			run()
		}
		if left == tries || !drawn && left > 0 {
			timer.Set(moment, func() { try(left - 1) })
		}
	}
	try(tries)
}

// follow keeps the suggestions at their entry when that has moved.
func (l *Layer) follow() {
	if l.shown != nil {
		l.draw(l.first)
	}
}

func (l *Layer) draw(first int) {
	o := l.shown
	l.first = max(0, min(first, len(o.found)-rowsInView))
	end := min(l.first+rowsInView, len(o.found))
	rows := kit.Column(0)
	for i := l.first; i < end; i++ {
		rows.Objects = append(rows.Objects, newOfferRow(l, i))
	}
	if rest := len(o.found) - end; rest > 0 {
		rows.Objects = append(rows.Objects, kit.Inset(kit.Gap, kit.Tight, kit.Line(l.env.N("form.more_offers", rest)).Small().Muted()))
	}
	panel := kit.On(theme.ColorNameInputBorder, kit.Inset(1, 1, kit.On(look.Panel, rows)))

	driver, room := fyne.CurrentApp().Driver(), l.area.Size()
	at := driver.AbsolutePositionForObject(o.entry).Subtract(driver.AbsolutePositionForObject(l.area))
	size := fyne.NewSize(o.entry.Size().Width, panel.MinSize().Height)
	if !o.closed { // room for descriptions
		size.Width = min(2*size.Width, room.Width)
	}
	y := at.Y + o.entry.Size().Height
	if y+size.Height > room.Height && at.Y > size.Height {
		y = at.Y - size.Height
	}
	panel.Resize(size)
	panel.Move(fyne.NewPos(min(at.X, room.Width-size.Width), y))
	l.area.Objects = []fyne.CanvasObject{panel}
	l.area.Refresh()
}

type offerRow struct {
	widget.BaseWidget
	layer  *Layer
	offers *offers
	offer  Offer
	index  int
}

func newOfferRow(l *Layer, index int) *offerRow {
	r := &offerRow{layer: l, offers: l.shown, offer: l.shown.found[index], index: index}
	r.ExtendBaseWidget(r)
	return r
}

func (r *offerRow) CreateRenderer() fyne.WidgetRenderer {
	var ground fyne.ThemeColorName
	text := r.offer.Text
	if r.offer.Detail != "" {
		text += " · " + r.offer.Detail
	}
	line := kit.Line(text)
	if r.index == r.offers.marked {
		ground = theme.ColorNameSelection
		line.Bold()
	}
	content := container.NewBorder(nil, nil, nil, kit.NewBadge(r.offer.Status), kit.Middle(line))
	return widget.NewSimpleRenderer(kit.On(ground, kit.Inset(kit.Gap, kit.Tight+1, content)))
}

// MouseDown takes the offer at once: the entry loses the focus, and the list goes, before the click is complete.
func (r *offerRow) MouseDown(*desktop.MouseEvent) { r.Tapped(nil) }

func (r *offerRow) MouseUp(*desktop.MouseEvent) {}

func (r *offerRow) Tapped(*fyne.PointEvent) {
	if r.layer.shown == r.offers && r.index < len(r.offers.found) {
		r.offers.marked = r.index
		r.offers.accept()
	}
}

func (r *offerRow) Scrolled(event *fyne.ScrollEvent) {
	switch {
	case r.layer.shown == nil:
	case event.Scrolled.DY < 0:
		r.layer.draw(r.layer.first + 2)
	default:
		r.layer.draw(r.layer.first - 2)
	}
}
