package sequence

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/desk"
	"leitpult/engine/trace"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// pen is how a step is drawn. No two kinds of arrow differ by colour alone.
type pen struct {
	ink      fyne.ThemeColorName
	dashes   []float32 // in ems, drawn and left out in turn; none for a solid line
	double   bool
	twoHeads bool
}

func penOf(s trace.Step) pen {
	p := pen{ink: look.Neutral.Ink()}
	switch s.Kind {
	case trace.Send, trace.Write:
		p.ink = look.Info.Ink()
	case trace.Forward:
		p.ink, p.double = theme.ColorNameForeground, true
	case trace.Receive:
		p.ink, p.dashes = look.Info.Ink(), []float32{0.8, 0.35}
	case trace.Commit:
		p.dashes = []float32{0.18, 0.3}
	case trace.Status, trace.Report:
		p.ink, p.dashes = look.Bad.Ink(), []float32{0.9, 0.25, 0.18, 0.25}
		if s.Status == ucri.StatusDelivered {
			p.ink = look.Good.Ink()
		}
	case trace.Fetch:
		p.ink, p.double = look.Info.Ink(), true
	case trace.Availability:
		p.dashes = []float32{0.4, 0.6}
	case trace.Verify:
		p.ink = kit.VerdictTone(desk.Verdict(s.Verdict)).Ink()
	case trace.Expire, trace.GiveUp, trace.Fail:
		p.ink = look.Bad.Ink()
	}
	if carriesAcknowledgement(s) {
		p.ink, p.twoHeads = look.Practice.Ink(), true
	}
	if troubled(s) {
		p.ink = troubleTone(s).Ink()
	}
	return p
}

// troubleTone is Warning for what a retry mends.
func troubleTone(s trace.Step) look.Tone {
	if s.Outcome == trace.Refused || s.Outcome == trace.Altered {
		return look.Bad
	}
	return look.Warning
}

func groundOf(s trace.Step, picked bool) fyne.ThemeColorName {
	switch {
	case picked:
		return theme.ColorNameSelection
	case troubled(s):
		return troubleTone(s).Wash()
	default:
		return theme.ColorNameBackground
	}
}

func (l *layout) drawStep(on surface, s trace.Step, top float32, ground fyne.ThemeColorName) {
	from, to, p := column(l.parties, s.From), column(l.parties, s.To), penOf(s)
	switch {
	case from < 0 || to < 0: // it has no line to be drawn at, but must not go missing
		l.drawCaption(on, s, fyne.NewPos(l.width/2, top+l.whole(1.25)), p.ink, ground)
	case from == to:
		l.drawMark(on, s, fyne.NewPos(l.lifeline(from), top+l.whole(1.25)), p.ink)
	default:
		start, end := l.lifeline(from), l.lifeline(to)
		l.drawCaption(on, s, fyne.NewPos((start+end)/2, top+l.whole(0.8)), p.ink, ground)
		l.drawArrow(on, s.Outcome, p, fyne.NewPos(start, top+l.whole(1.9)), end)
	}
}

// within returns where something of a width starts, if its middle is as near to x as the edges allow.
func (l *layout) within(x, width float32) float32 {
	return max(l.gutter(), min(x-width/2, l.width-width-l.em/2))
}

func (l *layout) drawCaption(on surface, s trace.Step, middle fyne.Position, ink, ground fyne.ThemeColorName) {
	pad, height := l.whole(0.3), l.whole(1.3)
	warning, warningWidth := flag(l.Words, s), float32(0)
	if warning != "" {
		warningWidth = l.measure(warning, l.strong()) + 2*pad
	}
	text := l.measure.fit(label(l.Words, s), l.strong(), l.width-l.gutter()-warningWidth-2*l.em)
	textWidth := l.measure(text, l.strong()) + 2*pad
	x := l.within(middle.X, textWidth+warningWidth)
	on.box(fyne.NewPos(x, middle.Y-height/2), fyne.NewSize(textWidth, height), 0, ground)
	on.text(fyne.NewPos(x+pad, middle.Y), text, l.strong(), ink)
	if warning != "" {
		on.box(fyne.NewPos(x+textWidth, middle.Y-height/2), fyne.NewSize(warningWidth, height), pad, ink)
		on.text(fyne.NewPos(x+textWidth+pad, middle.Y), warning, l.strong(), theme.ColorNameBackground)
	}
}

// drawMark draws what happens at one party as a plate on its line.
func (l *layout) drawMark(on surface, s trace.Step, middle fyne.Position, ink fyne.ThemeColorName) {
	text := l.measure.fit(Caption(l.Words, s), l.strong(), l.width-l.gutter()-2*l.em)
	size := fyne.NewSize(l.measure(text, l.strong())+l.em, l.whole(1.7))
	at := fyne.NewPos(l.within(middle.X, size.Width), middle.Y-size.Height/2)
	on.box(at, size, l.em/2, ink)
	if ink == look.Bad.Ink() {
		ink = theme.ColorNameBackground
	} else {
		on.box(at.AddXY(2, 2), size.SubtractWidthHeight(4, 4), l.em/2-2, theme.ColorNameBackground)
	}
	on.text(fyne.NewPos(at.X+l.em/2, middle.Y), text, l.strong(), ink)
}

func (l *layout) drawArrow(on surface, outcome trace.Outcome, p pen, start fyne.Position, end float32) {
	ahead := l.em // one em in the arrow's direction
	if end < start.X {
		ahead = -l.em
	}
	tip, middle := fyne.NewPos(end, start.Y), fyne.NewPos((start.X+end)/2, start.Y)
	stroke := func(from fyne.Position, dx, dy float32) {
		on.line(from, from.AddXY(dx*ahead, dy*l.em), l.whole(0.17), p.ink)
	}
	cross := func(at fyne.Position) {
		stroke(at.AddXY(-0.42*ahead, -0.42*l.em), 0.84, 0.84)
		stroke(at.AddXY(-0.42*ahead, 0.42*l.em), 0.84, -0.84)
	}
	head := func(at fyne.Position) {
		stroke(at, -0.6, -0.38)
		stroke(at, -0.6, 0.38)
	}
	switch outcome {
	case trace.Blocked: // it ends half way
		l.drawShaft(on, p, start, middle.X)
		cross(middle)
		return
	case trace.Refused: // it runs into a cross on the other's line
		cross(tip)
		tip.X -= 0.7 * ahead
	case trace.AnswerLost, trace.Broken: // something turns back, and ends
		l.drawShaft(on, pen{ink: p.ink, dashes: []float32{0.4, 0.2}}, tip.AddXY(0, 0.85*l.em), middle.X)
		cross(middle.AddXY(0, 0.85*l.em))
	case trace.Altered: // it is torn in the middle
		l.drawShaft(on, p, start, middle.X-0.8*ahead)
		stroke(middle.AddXY(-0.8*ahead, 0), 0.4, -0.4)
		stroke(middle.AddXY(-0.4*ahead, -0.4*l.em), 0.8, 0.8)
		stroke(middle.AddXY(0.4*ahead, 0.4*l.em), 0.4, -0.4)
		start.X = middle.X + 0.8*ahead
	case trace.Passed:
	}
	l.drawShaft(on, p, start, tip.X-0.2*ahead)
	if head(tip); p.twoHeads {
		head(tip.AddXY(-0.55*ahead, 0))
	}
}

func (l *layout) drawShaft(on surface, p pen, start fyne.Position, end float32) {
	left, right, thick := min(start.X, end), max(start.X, end), l.whole(0.17)
	bar := func(x, y, width, height float32) { on.box(fyne.NewPos(x, y), fyne.NewSize(width, height), 0, p.ink) }
	switch {
	case p.double:
		thin := l.whole(0.12)
		bar(left, start.Y-thin-1, right-left, thin)
		bar(left, start.Y+1, right-left, thin)
	case p.dashes == nil:
		bar(left, start.Y-thick/2, right-left, thick)
	default:
		for i, x := 0, left; x < right; i++ {
			length := max(l.whole(p.dashes[i%len(p.dashes)]), 1)
			if i%2 == 0 {
				bar(x, start.Y-thick/2, min(length, right-x), thick)
			}
			x += length
		}
	}
}
