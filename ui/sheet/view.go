package sheet

import (
	"errors"

	"fyne.io/fyne/v2"

	"leitpult/engine/apps"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// View shows the sheet.
func (s Sheet) View(w *words.Words) *fyne.Container {
	view := kit.Column(kit.Margin)
	if s.Cut {
		view.Add(kit.Notice(kit.Status{Tone: look.Warning, Word: w.T("sheet.cut")}, w.T("sheet.cut_hint")))
	}
	for _, section := range s.Sections {
		var rows []fyne.CanvasObject
		for _, fact := range section.Facts {
			rows = append(rows, kit.Fact(fact.Label, fact.Value))
		}
		if section.Title == "" {
			view.Add(kit.Column(kit.RowGap, rows...))
		} else {
			view.Add(kit.Section(section.Title, rows...))
		}
	}
	return view
}

// Faults shows what m.Validate has found: a notice for each field, with its place in the JSON.
func Faults(w *words.Words, m *apps.Message, err error) fyne.CanvasObject {
	if syntax, ok := errors.AsType[*apps.SyntaxError](err); ok {
		return kit.Notice(kit.Status{Tone: look.Bad, Word: w.Syntax(syntax)}, w.T("fault.syntax_hint"), syntax.Cause)
	}
	faults, ok := errors.AsType[apps.Faults](err)
	if !ok {
		return kit.Problem(w.T("fault.other"), err)
	}
	view := kit.Column(kit.Gap)
	for _, fault := range faults {
		field, problem := w.Fault(m, fault)
		view.Add(kit.Notice(kit.Status{Tone: look.Bad, Word: field}, problem, fault.Pointer()))
	}
	return view
}
