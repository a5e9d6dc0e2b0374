package sequence

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/trace"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

const (
	maxExchange   = 100_000 // characters of a request or an answer
	exchangeShare = 0.62    // of the height, at most, for an explanation
)

// explain fills the panel for the picked step. It leaves one that is right alone, which keeps its scroll positions.
func (v *View) explain() {
	var step trace.Step
	if v.picked >= 0 && v.layout.rows[v.picked].Step != nil {
		step = *v.layout.rows[v.picked].Step
	}
	if step == v.explained {
		return
	}
	if v.explained = step; step == (trace.Step{}) {
		v.explanation.Set(nil)
		return
	}
	l := &v.layout
	sentence := kit.Paragraph(Sentence(l.Words, l.parties, step))
	if v.large {
		sentence.Sized(theme.SizeNameHeadingText)
	}
	head := kit.Column(0, widget.NewSeparator(), kit.On(theme.ColorNameSelection, kit.Inset(kit.Margin, kit.Gap, sentence)))
	if step.Request == "" {
		v.explanation.Set(head)
		return
	}
	answerTitle, answer := l.T("sequence.answer"), step.Answer
	if step.Outcome == trace.AnswerLost {
		answerTitle = l.T("sequence.answer_lost")
	} else if answer == "" {
		answer = l.T("sequence.no_answer")
	}
	v.explanation.Set(kit.Under(head, kit.On(look.Panel, kit.Halves(v.exchange(l.T("sequence.request"), step.Request), v.exchange(answerTitle, answer)))))
}

// exchange shows a request or an answer in half the width.
func (v *View) exchange(title, text string) fyne.CanvasObject {
	const longestLine = 150 // kit.Lines cuts what is longer
	character := fyne.MeasureText("0", theme.CaptionTextSize(), fyne.TextStyle{Monospace: true}).Width
	fitting := min(max(int((v.Size().Width/2-4*kit.Margin)/character), 20), longestLine)
	lines := kit.BreakLines(strings.TrimSpace(kit.Plain(text, maxExchange)), fitting)
	return kit.Under(kit.Inset(kit.Margin, 2, kit.Line(title).Bold()), kit.Lines(lines))
}

func (v *View) explanationHeight(width, room float32) float32 {
	switch {
	case v.explained == (trace.Step{}):
		return 0
	case v.explained.Request != "":
		return exchangeShare * room
	default:
		v.explanation.Resize(fyne.NewSize(width, room)) // a paragraph knows its height only once it has its width
		return min(v.explanation.MinSize().Height, exchangeShare*room)
	}
}
