package stage

import (
	"leitpult/engine/desk"
	"leitpult/engine/training"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/sequence"
	"leitpult/ui/words"
)

func nameOf(id training.CentreID) string {
	for _, c := range training.Identities() {
		if c.ID == id {
			return c.ShortName
		}
	}
	return ""
}

// faultText says what a fault does, alike in its menu, the list of those in force and the diagram.
func faultText(w *words.Words, f training.Fault) string {
	with := words.With{"Centre": nameOf(f.Centre), "Other": nameOf(f.Other), "Delay": w.Duration(f.Delay), "Size": w.Size(f.After)}
	if f.Kind == training.Delay && f.Delay == 0 {
		return w.T("stage.no_delay", with)
	}
	return w.T("stage.fault."+string(f.Kind), with)
}

func valueText(w *words.Words, subject training.Subject, value string) string {
	switch {
	case value == "":
		return w.T("stage.nothing")
	case subject == training.ExpectCase:
		return w.Or(value, "case.state."+value)
	case subject == training.ExpectFile:
		return w.Or(value, "attachment.state."+value)
	case subject == training.ExpectDownload:
		return w.Or(value, "stage.download."+value)
	case subject == training.ExpectVerdict:
		word, _ := w.Verdict(desk.Verdict(value))
		return word
	default:
		return value
	}
}

func expectation(w *words.Words, e training.Expectation) string {
	return w.T("stage.expect."+string(e.Subject), words.With{"Centre": nameOf(e.Centre), "Value": valueText(w, e.Subject, e.Value)})
}

func checkStatus(w *words.Words, c training.Check) kit.Status {
	if c.Met {
		return kit.Status{Tone: look.Good, Word: expectation(w, c.Expectation)}
	}
	return kit.Status{Tone: look.Bad, Word: w.T("stage.instead", words.With{"Check": expectation(w, c.Expectation), "Found": valueText(w, c.Subject, c.Found)})}
}

// rowsOf turns the log into the diagram's rows. Checks that are met stay out of it: they have a list of their own.
func rowsOf(w *words.Words, log []training.Entry) []sequence.Row {
	rows := make([]sequence.Row, 0, len(log))
	for _, e := range log {
		row := sequence.Row{Key: e.Number, At: e.At, Step: e.Step}
		switch {
		case e.Narration != nil:
			row.Note, row.Tone = w.Label(*e.Narration), look.Practice
		case e.Fault != nil && e.Undone:
			row.Note, row.Tone = w.T("stage.undone", words.With{"Fault": faultText(w, *e.Fault)}), look.Info
		case e.Fault != nil:
			row.Note, row.Tone = w.T("stage.trainer", words.With{"Fault": faultText(w, *e.Fault)}), look.Warning
		case e.Check != nil && e.Check.Met:
			continue
		case e.Check != nil:
			row.Note, row.Tone = words.Join(w.T("stage.unmet"), checkStatus(w, *e.Check).Word), look.Bad
		}
		rows = append(rows, row)
	}
	return rows
}
