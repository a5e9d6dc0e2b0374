package sheet

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// What a view shows before it is unfolded, so that it opens at once. Each part has a limit of its own, so that a thousand
// callers cannot push out the patient.
const (
	maxKeywords = 4

	maxSections     = 12
	maxSectionFacts = 12
	maxFacts        = 30  // after these, a section shows only its first
	longValue       = 500 // characters
	shortValue      = 80  // once maxText is used up
	maxText         = 2000

	lineWidth  = 86 // characters of the unfolded text
	foldHeight = 320
)

// View shows the sheet.
func (s Sheet) View(w *words.Words) *fyne.Container { return s.ViewMapping(w, nil) }

// ViewMapping is View with a button beside each unmapped keyword.
func (s Sheet) ViewMapping(w *words.Words, mapCode func(code string)) *fyne.Container {
	v := viewer{Words: w}
	view := kit.Column(kit.Gap + kit.Tight)
	if head := v.head(s, mapCode); len(head.Objects) > 0 {
		view.Add(head)
	}
	for _, section := range first(&v, s.Sections, maxSections) {
		limit := min(maxSectionFacts, max(1, maxFacts-v.facts))
		var rows []fyne.CanvasObject
		for _, fact := range first(&v, section.Facts, limit) {
			rows = append(rows, v.fact(fact))
		}
		if section.Title == "" {
			view.Objects = append(view.Objects, kit.Column(kit.RowGap, rows...))
		} else {
			view.Objects = append(view.Objects, kit.Section(section.Title, rows...))
		}
	}
	if v.cut {
		view.Objects = slices.Insert(view.Objects, 0, s.fold(w))
	}
	return view
}

// viewer counts what has been shown, and notes whether anything has been left out.
type viewer struct {
	*words.Words
	facts, text int
	cut         bool
}

func first[T any](v *viewer, all []T, limit int) []T {
	v.cut = v.cut || len(all) > limit
	return all[:min(len(all), limit)]
}

func (v *viewer) shorten(text string, limit int) string {
	if v.text > maxText {
		limit = min(limit, shortValue)
	}
	short := ucri.Shorten(text, limit)
	v.text, v.cut = v.text+len(short), v.cut || short != text
	return short
}

func (v *viewer) head(s Sheet, mapCode func(string)) *fyne.Container {
	head := kit.Column(kit.Tight)
	for _, k := range first(v, s.Keywords, maxKeywords) {
		large := kit.Paragraph(v.shorten(words.Join(k.Code, k.Meaning), shortValue)).Bold().Sized(theme.SizeNameHeadingText)
		if !k.Unmapped {
			head.Add(large)
			if k.Ours != "" {
				head.Add(kit.Paragraph(v.shorten(k.mapping(v.Words), shortValue*2)).Bold().Sized(theme.SizeNameSubHeadingText).Coloured(look.Info.Ink()))
			}
			continue
		}
		mark := kit.Row(kit.NewBadge(kit.Status{Tone: look.Warning, Word: k.mapping(v.Words)}))
		if mapCode != nil {
			mark.Add(kit.Middle(widget.NewButton(v.T("sheet.map"), func() { mapCode(k.Code) })))
		}
		head.Add(container.NewBorder(nil, nil, nil, mark, kit.Middle(large)))
	}
	if s.Issue != "" {
		head.Add(kit.Paragraph(v.shorten(s.Issue, longValue)).Sized(theme.SizeNameSubHeadingText))
	}
	if s.Lights != LightsUnstated {
		status := kit.Status{Word: s.Lights.word(v.Words)}
		if s.Lights == LightsOn {
			status.Tone = look.Info
		}
		head.Add(kit.Row(kit.NewBadge(status)))
	}
	return head
}

func (v *viewer) fact(f Fact) fyne.CanvasObject {
	v.facts++
	var value []fyne.CanvasObject // not by Add, which would wrap the text to no width at all
	if f.Lead != "" {
		value = append(value, kit.Copyable(v.shorten(f.Lead, shortValue*2), fyne.TextStyle{Bold: true}))
	}
	if f.Value != "" {
		value = append(value, kit.Copyable(v.shorten(f.Value, longValue), fyne.TextStyle{}))
	}
	return kit.Labelled(v.shorten(f.Label, shortValue), kit.Column(2, value...))
}

// fold says that there is more, and unfolds into all of the sheet as a list of lines.
func (s Sheet) fold(w *words.Words) fyne.CanvasObject {
	slot := kit.NewSlot()
	unfold := widget.NewButton(w.T("sheet.unfold"), func() {
		slot.Set(container.NewStack(kit.Inset(0, foldHeight/2, container.NewStack()), kit.Lines(kit.BreakLines(s.Text(w), lineWidth))))
	})
	notice := kit.Notice(kit.Status{Tone: look.Warning, Word: w.T("sheet.cut")})
	slot.Set(container.NewBorder(nil, nil, nil, kit.Middle(unfold), notice))
	return slot
}

// Text returns all of the sheet as plain text.
func (s Sheet) Text(w *words.Words) string {
	var lines []string
	for _, section := range append([]Section{{Facts: s.Head(w)}}, s.Sections...) {
		if section.Title != "" {
			lines = append(lines, "", section.Title)
		}
		for _, fact := range section.Facts {
			lines = append(lines, fact.Label+": "+fact.Text())
		}
	}
	return strings.Join(lines, "\n")
}
