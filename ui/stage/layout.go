package stage

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
	"leitpult/ui/look"
)

const (
	// roomyWidth is the window's width from which the stage takes larger letters.
	roomyWidth = 1700
	// The map's share of the width, and its height as a share of its own width.
	mapShare, mapAspect = 0.33, 0.56
)

// letters are the sizes of text at one width of the window.
type letters struct{ narration, name, detail fyne.ThemeSizeName }

func lettersFor(width float32) letters {
	if width >= roomyWidth {
		return letters{look.SizePoster, look.SizeProjected, theme.SizeNameHeadingText}
	}
	return letters{look.SizeProjected, theme.SizeNameHeadingText, theme.SizeNameSubHeadingText}
}

// floor lays out map, panel, rule, diagram and narration.
type floor struct {
	stage   *Stage
	letters letters
}

func (s *Stage) arrange() fyne.CanvasObject {
	narration := kit.On(look.Practice.Wash(), kit.Inset(kit.Margin, kit.Tight, kit.Middle(s.caption)))
	return container.New(&floor{stage: s}, s.network, s.panel.content, widget.NewSeparator(), s.diagram, narration)
}

func (*floor) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(900, 440) }

func (f *floor) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	if chosen := lettersFor(size.Width); chosen != f.letters {
		f.letters = chosen
		f.stage.caption.Sized(chosen.narration).Refresh()
		f.stage.network.setLetters(chosen)
		f.stage.panel.setLetters(chosen)
	}
	network, panel, rule, diagram, narration := objects[0], objects[1], objects[2], objects[3], objects[4]
	// Two lines are always kept free, so that the diagram does not jump with each sentence.
	place(narration, 0, 0, size.Width, narration.Size().Height)
	foot := min(max(3.3*theme.Size(f.letters.narration), narration.MinSize().Height), size.Height/3)
	side, height := size.Width*mapShare, size.Height-foot
	place(network, 0, 0, side, side*mapAspect)
	place(panel, 0, side*mapAspect, side, height-side*mapAspect)
	place(rule, side, 0, 1, height)
	place(diagram, side+1, 0, size.Width-side-1, height)
	place(narration, 0, height, size.Width, foot)
}

func place(object fyne.CanvasObject, x, y, width, height float32) {
	object.Move(fyne.NewPos(x, y))
	object.Resize(fyne.NewSize(width, height))
}
