package stage

import (
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/training"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// byTrainee is the way of answering in which a person does it.
const byTrainee training.Answering = "trainee"

func waysToAnswer() []training.Answering {
	return []training.Answering{training.Accepts, training.Rejects, training.Ignores, byTrainee}
}

// panel is below the map: how each desk answers, the faults in force and the scenario's checks.
type panel struct {
	stage   *Stage
	content fyne.CanvasObject
	answers []*widget.Select
	list    *fyne.Container
	size    fyne.ThemeSizeName

	// What the list shows. It is only made anew for a change, so that no button goes from under a click.
	faults []training.Fault
	checks []kit.Status
	result kit.Status
}

func newPanel(s *Stage) *panel {
	p := &panel{stage: s, list: kit.Column(2)}
	var options []string
	for _, way := range waysToAnswer() {
		options = append(options, s.T("stage.answer."+string(way)))
	}
	desks := container.NewGridWithColumns(len(training.Identities()))
	for _, c := range training.Identities() {
		choice := widget.NewSelect(options, func(chosen string) { s.setAnswering(c.ID, waysToAnswer()[slices.Index(options, chosen)]) })
		choice.PlaceHolder = " "
		p.answers = append(p.answers, choice)
		desks.Add(kit.Column(0, kit.Line(c.ShortName).Small().Muted(), choice))
	}
	p.content = kit.Inset(kit.Gap, 0, kit.Under(desks, kit.Inset(0, kit.Tight, kit.ScrollPane(p.list))))
	return p
}

func (s *Stage) setAnswering(id training.CentreID, way training.Answering) {
	if way == byTrainee {
		s.lesson.Trainee = id
	} else if s.exercise.SetAnswering(id, way); s.lesson.Trainee == id {
		s.lesson.Trainee = ""
	}
	s.changed()
}

func (p *panel) setLetters(l letters) {
	p.size = l.detail
	p.fill()
}

func (p *panel) refresh() {
	s := p.stage
	for i, c := range s.now.centres {
		if c.ID == s.lesson.Trainee {
			c.Answering = byTrainee
		}
		if choice := p.answers[i]; choice.SelectedIndex() != slices.Index(waysToAnswer(), c.Answering) {
			choice.Selected = s.T("stage.answer." + string(c.Answering))
			choice.Refresh()
		}
	}
	if checks, result := s.checks(), s.result(); !slices.Equal(p.faults, s.now.faults) || !slices.Equal(p.checks, checks) || p.result != result {
		p.faults, p.checks, p.result = s.now.faults, checks, result
		p.fill()
	}
}

func (p *panel) fill() {
	s := p.stage
	var rows []fyne.CanvasObject
	for _, f := range p.faults {
		undo := widget.NewButtonWithIcon(s.T("stage.undo"), theme.ContentUndoIcon(), func() {
			s.do(func(ctx context.Context) error { return s.exercise.Undo(ctx, f) })
		})
		text := kit.Paragraph(faultText(s.Words, f)).Bold().Sized(p.size).Coloured(look.Warning.Ink())
		rows = append(rows, kit.On(look.Warning.Wash(), kit.Inset(kit.Tight, 2, container.NewBorder(nil, nil, nil, kit.Middle(undo), kit.Middle(text)))))
	}
	if p.result.Word != "" {
		rows = append(rows, kit.Paragraph(p.result.Word).Bold().Sized(p.size).Coloured(p.result.Tone.Ink()))
	} else if len(p.checks) > 0 {
		rows = append(rows, kit.Line(s.T("stage.checks")).Bold().Sized(p.size))
	}
	icons := map[look.Tone]fyne.Resource{look.Neutral: theme.RadioButtonIcon(), look.Good: theme.ConfirmIcon(), look.Bad: theme.ErrorIcon()}
	for _, check := range p.checks {
		icon := widget.NewIcon(theme.NewColoredResource(icons[check.Tone], check.Tone.Ink()))
		rows = append(rows, container.NewBorder(nil, nil, icon, nil, kit.Paragraph(check.Word).Sized(p.size).Coloured(check.Tone.Ink())))
	}
	p.list.Objects = rows
	p.content.Refresh()
}
