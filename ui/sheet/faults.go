package sheet

import (
	"errors"

	"fyne.io/fyne/v2"

	"leitpult/engine/apps"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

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
