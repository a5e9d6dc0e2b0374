package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/look"
)

const (
	cornerRadius = 6
	labelWidth   = 200
)

// Card sets content off on a panel.
func Card(content fyne.CanvasObject) fyne.CanvasObject {
	return container.NewStack(NewFill(look.Panel, cornerRadius), Inset(Margin, Margin, content))
}

// Section is a heading with a rule, and rows below it.
func Section(title string, rows ...fyne.CanvasObject) *fyne.Container {
	head := Column(Tight, Line(title).Bold().Coloured(theme.ColorNamePrimary), widget.NewSeparator())
	return Column(RowGap, append([]fyne.CanvasObject{head}, rows...)...)
}

// Fact is a label with a value that can be copied. Without a value it is hidden.
func Fact(label, value string) fyne.CanvasObject {
	row := Labelled(label, Copyable(value, fyne.TextStyle{}))
	row.Hidden = value == ""
	return row
}

// Labelled is a Fact whose value is any object.
func Labelled(label string, value fyne.CanvasObject) *fyne.Container {
	return container.NewBorder(nil, nil, Wide(labelWidth, Paragraph(label).Muted()), nil, value)
}

// Empty fills a pane that has nothing to show with the reason and what to do next.
func Empty(icon fyne.Resource, title, hint string, actions ...fyne.CanvasObject) fyne.CanvasObject {
	return container.NewCenter(Wide(400, Column(Gap,
		Picture(theme.NewColoredResource(icon, look.Muted), 44),
		Paragraph(title).Bold().Sized(theme.SizeNameSubHeadingText).Centred(),
		Paragraph(hint).Muted().Centred(),
		Inset(0, Tight, container.NewCenter(Row(actions...))),
	)))
}

// Picture shows an icon at a size of its own.
func Picture(icon fyne.Resource, size float32) fyne.CanvasObject {
	picture := canvas.NewImageFromResource(icon)
	picture.FillMode = canvas.ImageFillContain
	picture.SetMinSize(fyne.NewSquareSize(size))
	return picture
}

// Primary is the button for the next action. A screen has one at most.
func Primary(label string, icon fyne.Resource, tapped func()) *widget.Button {
	button := widget.NewButtonWithIcon(label, icon, tapped)
	button.Importance = widget.HighImportance
	return button
}

// Status is a state in a word, with the tone that gives it colour and icon.
type Status struct {
	Tone look.Tone
	Word string
}

func (s Status) icon() fyne.Resource {
	icon := theme.InfoIcon()
	switch s.Tone {
	case look.Neutral:
		icon = theme.RadioButtonIcon()
	case look.Good:
		icon = theme.ConfirmIcon()
	case look.Warning:
		icon = theme.WarningIcon()
	case look.Bad:
		icon = theme.ErrorIcon()
	case look.Info, look.Practice:
	}
	return theme.NewColoredResource(icon, s.Tone.Ink())
}

// Badge shows a Status in little room. Without a word it is hidden.
type Badge struct {
	widget.BaseWidget
	ground *Fill
	icon   *widget.Icon
	word   *Text
}

// NewBadge returns a Badge that shows s.
func NewBadge(s Status) *Badge {
	b := &Badge{ground: NewFill("", cornerRadius), icon: widget.NewIcon(nil), word: Word("").Small().Bold()}
	b.ExtendBaseWidget(b)
	b.Set(s)
	return b
}

// Set changes the status.
func (b *Badge) Set(s Status) {
	b.ground.colour, b.icon.Resource, b.Hidden = s.Tone.Wash(), s.icon(), s.Word == ""
	b.word.Coloured(s.Tone.Ink()).Set(s.Word)
	b.Refresh()
}

// CreateRenderer implements fyne.Widget.
func (b *Badge) CreateRenderer() fyne.WidgetRenderer {
	content := container.NewHBox(b.icon, Middle(b.word))
	return widget.NewSimpleRenderer(Middle(container.NewStack(b.ground, Inset(Gap-2, 2, content))))
}

// Notice shows a Status across the whole width, with sentences that explain it. Empty ones are left out.
func Notice(s Status, sentences ...string) fyne.CanvasObject {
	text := Column(2, Paragraph(s.Word).Bold().Coloured(s.Tone.Ink()))
	for _, sentence := range sentences {
		if sentence != "" {
			text.Add(Paragraph(sentence))
		}
	}
	content := container.NewBorder(nil, nil, Column(0, widget.NewIcon(s.icon())), nil, Inset(Tight, 0, text))
	return container.NewStack(NewFill(s.Tone.Wash(), cornerRadius), Inset(Gap+Tight, Gap, content))
}

// Problem is the Notice for an error, under a title that says what could not be done.
func Problem(title string, err error) fyne.CanvasObject {
	return Notice(Status{look.Bad, title}, err.Error())
}

// Captioned puts a label above content that takes all the room there is.
func Captioned(label string, content fyne.CanvasObject) fyne.CanvasObject {
	return container.NewBorder(Line(label).Bold(), nil, nil, nil, content)
}
