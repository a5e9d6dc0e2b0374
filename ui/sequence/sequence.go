// Package sequence draws the way of messages as a sequence diagram, on the screen and as a picture, and explains each step.
package sequence

import (
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/trace"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// Row is a step or, without one, a note across the whole diagram.
type Row struct {
	Key  int // tells the row from the others, and stays the same from one Set to the next
	At   time.Time
	Step *trace.Step
	Note string
	Tone look.Tone // of a note
}

func (r Row) minor() bool { return r.Step != nil && r.Step.Minor() && !troubled(*r.Step) }

func major(rows []Row) []Row { return slices.DeleteFunc(slices.Clone(rows), Row.minor) }

const (
	// projected is how much larger the text is, at least, for the back of a room.
	projected = 1.4
	// emsAcross is how many ems a projected diagram needs across. More width makes the text larger.
	emsAcross = 46
)

// View is the diagram and, below it, the explanation of the picked step. It follows the newest row, unless somebody has
// scrolled up or picked a step. Only the rows in view are drawn.
type View struct {
	widget.BaseWidget
	layout    layout
	large     bool
	all       []Row
	picked    int // among the layout's rows, or -1
	following bool
	explained trace.Step

	heads, body *drawing
	scroll      *container.Scroll
	explanation *kit.Slot
	hint        *kit.Text
	showAll     *widget.Check
	newest      *widget.Button
	foot        fyne.CanvasObject
}

// New returns an empty diagram. A large one is for a projector.
func New(w *words.Words, large bool) *View {
	v := &View{layout: layout{Words: w, measure: measureOnScreen}, large: large, picked: -1, following: true, explanation: kit.NewSlot()}
	v.heads = newDrawing(v.layout.drawHeads, v.layout.headHeight, nil)
	v.body = newDrawing(v.drawBody, v.layout.height, v.tapped)
	v.scroll = container.NewVScroll(v.body)
	v.scroll.OnScrolled = v.scrolled
	v.hint = kit.Line(w.T("sequence.empty")).Muted()
	v.showAll = widget.NewCheck(w.T("sequence.show_all"), func(bool) { v.Set(v.layout.parties, v.all) })
	v.newest = widget.NewButtonWithIcon(w.T("sequence.follow"), theme.MoveDownIcon(), v.follow)
	v.showAll.Hide()
	v.newest.Hide()
	bar := container.NewBorder(nil, nil, nil, kit.Row(v.newest, v.showAll), kit.Middle(v.hint))
	bar.Add(kit.Space(v.newest.MinSize().Height)) // so that it keeps its height as the button comes and goes
	v.foot = kit.On(look.Panel, kit.Inset(kit.Gap, 2, bar))
	v.ExtendBaseWidget(v)
	return v
}

// Set replaces what is shown. The picked row and the one at the top keep their places.
func (v *View) Set(parties []trace.Party, rows []Row) {
	l := &v.layout
	shown := rows
	if !v.showAll.Checked {
		shown = major(rows)
	}
	find := func(old int) int {
		if old < 0 || old >= len(l.rows) {
			return -1
		}
		return slices.IndexFunc(shown, func(r Row) bool { return r.Key == l.rows[old].Key })
	}
	first := l.rowAt(v.scroll.Offset.Y)
	anchor, into := find(first), v.scroll.Offset.Y-l.top(first)
	picked := find(v.picked)
	v.following = v.following || picked < 0 && v.picked >= 0 || len(rows) == 0
	v.all, v.picked, l.parties, l.rows = rows, picked, parties, shown
	l.arrange(v.em(l.width), l.width)
	if anchor >= 0 {
		v.scroll.Offset.Y = l.top(anchor) + into
	}
	v.Refresh()
}

func (v *View) em(width float32) float32 {
	if v.large {
		return float32(int(max(projected*theme.TextSize(), width/emsAcross) + 0.5))
	}
	return theme.TextSize()
}

func (v *View) drawBody(on surface) {
	top := v.scroll.Offset.Y
	v.layout.drawRows(on, top, top+v.scroll.Size().Height, v.picked)
}

func (v *View) bottom() float32 { return max(v.layout.height()-v.scroll.Size().Height, 0) }

func (v *View) scrolled(offset fyne.Position) {
	v.following = v.picked < 0 && offset.Y >= v.bottom()-1
	v.body.Refresh()
	v.updateFoot()
}

func (v *View) follow() {
	v.picked, v.following = -1, true
	v.Refresh()
}

func (v *View) tapped(at fyne.Position) {
	if canvas := fyne.CurrentApp().Driver().CanvasForObject(v); canvas != nil {
		canvas.Focus(v)
	}
	if row := v.layout.rowAt(at.Y); row == v.picked {
		v.follow()
	} else if row < len(v.layout.rows) && v.layout.rows[row].Step != nil {
		v.pick(row)
	}
}

// pick explains a row, and brings it into view.
func (v *View) pick(row int) {
	v.picked, v.following = row, false
	v.Refresh() // the explanation takes room from the diagram
	v.scroll.Offset.Y = min(max(v.scroll.Offset.Y, v.layout.ends[row]-v.scroll.Size().Height), v.layout.top(row))
	v.Refresh()
}

// pickNext picks the first step that is met from a row on, going down (1) or up (-1).
func (v *View) pickNext(row, direction int) {
	for ; row >= 0 && row < len(v.layout.rows); row += direction {
		if v.layout.rows[row].Step != nil {
			v.pick(row)
			return
		}
	}
}

// TypedKey moves the pick with the arrow and page keys and Home. End and Escape go back to following the newest row.
func (v *View) TypedKey(event *fyne.KeyEvent) {
	l, page := &v.layout, v.scroll.Size().Height
	above, below := v.picked-1, v.picked+1
	if v.picked < 0 { // begin with what is in view
		above, below = min(l.rowAt(v.scroll.Offset.Y+page-1), len(l.rows)-1), l.rowAt(v.scroll.Offset.Y)
	}
	switch key := event.Name; {
	case key == fyne.KeyUp:
		v.pickNext(above, -1)
	case key == fyne.KeyDown:
		v.pickNext(below, 1)
	case key == fyne.KeyPageUp:
		v.pickNext(l.rowAt(l.top(above+1)-page), 1)
	case key == fyne.KeyPageDown:
		v.pickNext(min(l.rowAt(l.top(below)+page), len(l.rows)-1), -1)
	case key == fyne.KeyHome:
		v.pickNext(0, 1)
	case key == fyne.KeyEnd, key == fyne.KeyEscape && v.picked >= 0:
		v.follow()
	default:
		kit.PassEscape(v, event)
	}
}

// TypedRune implements fyne.Focusable.
func (v *View) TypedRune(rune) {}

// FocusGained implements fyne.Focusable.
func (v *View) FocusGained() {}

// FocusLost implements fyne.Focusable.
func (v *View) FocusLost() {}

func (v *View) updateFoot() {
	hint := "sequence.hint"
	if len(v.all) == 0 {
		hint = "sequence.empty"
	}
	v.hint.Set(v.layout.T(hint))
	v.newest.Hidden, v.showAll.Hidden = v.following, !slices.ContainsFunc(v.all, Row.minor)
	v.foot.Refresh()
}

// CreateRenderer implements fyne.Widget.
func (v *View) CreateRenderer() fyne.WidgetRenderer { return viewRenderer{v} }

type viewRenderer struct{ view *View }

func (r viewRenderer) Destroy() {}

func (r viewRenderer) Objects() []fyne.CanvasObject {
	return []fyne.CanvasObject{r.view.scroll, r.view.heads, r.view.explanation, r.view.foot}
}

func (r viewRenderer) MinSize() fyne.Size { return fyne.NewSize(24*r.view.em(0), 12*r.view.em(0)) }

func (r viewRenderer) Refresh() {
	r.view.explain()
	r.view.updateFoot()
	r.Layout(r.view.Size())
}

func (r viewRenderer) Layout(size fyne.Size) {
	v, l := r.view, &r.view.layout
	l.arrange(v.em(size.Width), size.Width)
	// The scroller reports the moves that follow from a new size as if a person had made them.
	v.scroll.OnScrolled = nil
	defer func() { v.scroll.OnScrolled = v.scrolled }()

	var y float32
	place := func(object fyne.CanvasObject, height float32) {
		object.Move(fyne.NewPos(0, y))
		object.Resize(fyne.NewSize(size.Width, height))
		y += height
	}
	foot := v.foot.MinSize().Height
	room := max(size.Height-l.headHeight()-foot, 0)
	explanation, offset := v.explanationHeight(size.Width, room), v.scroll.Offset.Y
	place(v.heads, l.headHeight())
	place(v.scroll, room-explanation)
	place(v.explanation, explanation)
	place(v.foot, foot)

	if v.following {
		offset = v.bottom()
	}
	v.body.Resize(fyne.NewSize(size.Width, max(l.height(), room-explanation)))
	v.scroll.Offset.Y = min(offset, v.bottom())
	v.scroll.Refresh()
	v.body.Refresh()
	v.heads.Refresh()
}
