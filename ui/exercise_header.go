package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/training"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// exerciseHeader switches between the stage and the desks, in a colour that nothing else has.
type exerciseHeader struct {
	exercise *exercise
	content  fyne.CanvasObject
	name     *kit.Text
	places   map[training.CentreID]*widget.Button
	real     *widget.Button // shown while the real centre has something unread
}

func newExerciseHeader(x *exercise) *exerciseHeader {
	h := &exerciseHeader{
		exercise: x, name: kit.Line("").Bold().Sized(theme.SizeNameSubHeadingText), places: map[training.CentreID]*widget.Button{},
		real: &widget.Button{Importance: widget.DangerImportance, Icon: theme.WarningIcon(), OnTapped: x.openReal},
	}
	right := kit.Row(h.real)
	for _, c := range append([]training.Identity{{ID: onStage, ShortName: x.T("stage.stage")}}, training.Identities()...) {
		h.places[c.ID] = widget.NewButton(c.ShortName, func() { x.show(c.ID) })
		right.Add(h.places[c.ID])
	}
	right.Add(kit.Space(kit.Gap))
	right.Add(widget.NewButtonWithIcon(x.T("shell.leave_practice"), theme.LogoutIcon(), x.leave))

	mark := kit.Word(x.T("shell.practice_mark")).Bold().Coloured(theme.ColorNameBackground)
	left := kit.Row(logo(28), kit.Middle(container.NewStack(kit.NewFill(look.Practice.Ink(), kit.RowGap), kit.Inset(kit.Gap+2, kit.Tight, mark))))
	title := kit.Column(0, h.name, kit.Line(x.T("shell.practice_hint")).Small().Coloured(look.Practice.Ink()))
	bar := container.NewBorder(nil, nil, left, kit.Middle(right), kit.Inset(kit.Gap, 0, kit.Middle(title)))
	h.content = kit.Column(0, kit.On(look.Practice.Wash(), kit.Inset(kit.Margin, kit.Tight, bar)), widget.NewSeparator())
	return h
}

func (h *exerciseHeader) refresh() {
	x := h.exercise
	for id, button := range h.places {
		if button.Importance = widget.MediumImportance; id == x.at {
			button.Importance = widget.HighImportance
		}
		switch {
		case id == onStage:
			button.Icon = theme.MediaVideoIcon()
		case x.network.Run(id) == nil:
			button.Icon = theme.MediaStopIcon()
		case id == x.stage.Lesson().Trainee:
			button.Icon = theme.AccountIcon()
		default:
			button.Icon = theme.DesktopIcon()
		}
	}
	waiting := 0
	if x.centre != nil {
		for _, unread := range x.centre.unread {
			waiting += unread
		}
	}
	h.real.Text, h.real.Hidden = x.withUnread(x.T("shell.real_centre"), waiting), waiting == 0
	h.content.Refresh()
}
