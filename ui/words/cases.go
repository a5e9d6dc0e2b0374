package words

import (
	"leitpult/engine/apps"
	"leitpult/engine/cases"
	"leitpult/engine/desk"
)

// Deed names what a message does: an answer by its outcome, such as "Acceptance", and any other by its type.
func (w *Words) Deed(catalogue *apps.Catalogue, m desk.Summary) string {
	if kind := m.Fact.Kind; kind != "" && kind != cases.Offer && kind != cases.Remark {
		return w.T("case.deed." + string(kind))
	}
	_, name := w.Type(catalogue, m.Type)
	return name
}
