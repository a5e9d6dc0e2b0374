package sequence

import (
	"sort"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/trace"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// maxNote is the most characters of a note that are drawn.
const maxNote = 1000

// layout says where everything is, for the screen and the picture alike. All its lengths follow from em.
type layout struct {
	*words.Words
	measure   ruler
	em, width float32 // em is the size of the text
	parties   []trace.Party
	rows      []Row
	ends      []float32           // where each row ends
	wrapped   map[string][]string // the notes' lines at this em and width
}

// arrange works out the rows' places. Only a note that is new at this em and width is measured.
func (l *layout) arrange(em, width float32) {
	known := l.wrapped
	if em != l.em || width != l.width {
		known = nil
	}
	l.em, l.width, l.ends, l.wrapped = em, width, l.ends[:0], map[string][]string{}
	var y float32
	for _, row := range l.rows {
		switch {
		case row.Step != nil && (row.Step.Outcome == trace.AnswerLost || row.Step.Outcome == trace.Broken): // with room for the answer
			y += l.whole(3.4)
		case row.Step != nil:
			y += l.whole(2.5)
		default:
			lines, ok := known[row.Note]
			if !ok {
				lines = l.measure.wrap(kit.Plain(row.Note, maxNote), l.plain(), max(width-l.gutter()-em, 8*em))
			}
			l.wrapped[row.Note] = lines
			y += l.whole(0.9 + noteLeading*float32(max(len(lines), 1)))
		}
		l.ends = append(l.ends, y)
	}
}

const noteLeading = 1.3

// whole turns ems into whole pixels, which keeps thin lines sharp.
func (l *layout) whole(ems float32) float32 { return float32(int(ems*l.em + 0.5)) }

func (l *layout) plain() face         { return face{size: l.em} }
func (l *layout) strong() face        { return face{size: l.em, bold: true} }
func (l *layout) small() face         { return face{size: l.whole(0.8)} }
func (l *layout) gutter() float32     { return l.whole(4.3) }
func (l *layout) headHeight() float32 { return l.whole(3) }
func (l *layout) height() float32     { return l.top(len(l.rows)) }

func (l *layout) top(row int) float32 {
	if row == 0 {
		return 0
	}
	return l.ends[row-1]
}

// rowAt returns the row at a height, or the number of rows if that is below them all.
func (l *layout) rowAt(y float32) int {
	return sort.Search(len(l.ends), func(i int) bool { return l.ends[i] > y })
}

func (l *layout) columnWidth() float32 {
	return (l.width - l.gutter()) / float32(max(len(l.parties), 1))
}

func (l *layout) lifeline(column int) float32 {
	return float32(int(l.gutter() + (float32(column)+0.5)*l.columnWidth()))
}

func (l *layout) drawHeads(on surface) {
	width := l.columnWidth() - l.whole(0.3)
	for i, party := range l.parties {
		role, ground, ink := l.T("sequence.participant"), look.Info.Ink(), theme.ColorNameBackground
		if party.UCRM {
			role, ground, ink = l.T("sequence.ucrm"), look.Neutral.Wash(), theme.ColorNameForeground
		}
		x := l.lifeline(i)
		on.box(fyne.NewPos(x-width/2, l.whole(0.2)), fyne.NewSize(width, l.whole(2.7)), l.em/3, ground)
		centred := func(y float32, text string, f face) {
			text = l.measure.fit(text, f, width-l.em/3)
			on.text(fyne.NewPos(x-l.measure(text, f)/2, y), text, f, ink)
		}
		name, f := shownName(party), l.strong()
		if l.measure(name, f) > width-l.em/3 {
			f.size = l.small().size
		}
		centred(l.whole(1.05), name, f)
		centred(l.whole(2.15), role, l.small())
	}
}

// drawRows draws what lies between two heights. picked is a row, or -1.
func (l *layout) drawRows(on surface, from, to float32, picked int) {
	for i := l.rowAt(from); i < len(l.rows) && l.top(i) < to; i++ {
		row, top, height := l.rows[i], l.top(i), l.ends[i]-l.top(i)
		if row.Step == nil {
			l.drawNote(on, row, top, height)
		} else {
			ground := groundOf(*row.Step, i == picked)
			on.box(fyne.NewPos(0, top), fyne.NewSize(l.width, height), 0, ground)
			l.drawLifelines(on, top, height)
			l.drawStep(on, *row.Step, top, ground)
		}
		if i == picked {
			on.box(fyne.NewPos(0, top), fyne.NewSize(l.whole(0.3), height), 0, theme.ColorNamePrimary)
		}
		if !row.At.IsZero() {
			on.text(fyne.NewPos(l.whole(0.6), top+height/2), row.At.Local().Format(time.TimeOnly), l.small(), look.Muted)
		}
	}
	if rest := to - l.height(); rest > 0 {
		l.drawLifelines(on, l.height(), rest)
	}
}

func (l *layout) drawLifelines(on surface, top, height float32) {
	for i := range l.parties {
		on.box(fyne.NewPos(l.lifeline(i)-1, top), fyne.NewSize(2, height), 0, theme.ColorNameInputBorder)
	}
}

func (l *layout) drawNote(on surface, row Row, top, height float32) {
	on.box(fyne.NewPos(0, top+2), fyne.NewSize(l.width, height-4), 0, row.Tone.Wash())
	on.box(fyne.NewPos(l.gutter(), top+2), fyne.NewSize(l.whole(0.2), height-4), 0, row.Tone.Ink())
	for i, line := range l.wrapped[row.Note] {
		y := top + l.whole(0.45+noteLeading*(float32(i)+0.5))
		on.text(fyne.NewPos(l.gutter()+l.whole(0.6), y), line, l.plain(), theme.ColorNameForeground)
	}
}
