package sequence

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/engine/trace"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// Caption says in a few words what happens in a step, and how it went wrong if it did.
func Caption(w *words.Words, s trace.Step) string { return words.Join(label(w, s), flag(w, s)) }

// Sentence explains a step to somebody who does not know the protocol.
func Sentence(w *words.Words, parties []trace.Party, s trace.Step) string {
	with := facts(w, s)
	with["From"], with["To"] = nameOf(w, parties, s.From), nameOf(w, parties, s.To)
	with["Server"] = with["To"]
	if isHandedOut(parties, s) {
		with["Server"] = with["From"]
	}
	parts := []string{w.T("sequence.does."+variant(s), with)}
	if s.Kind == trace.Status || s.Kind == trace.Report {
		parts = append(parts, w.Or("", "sequence.means."+with["Code"]))
	}
	switch {
	case troubled(s):
		parts = append(parts, w.T("sequence.ended."+string(s.Outcome), with))
	case isRepeat(s):
		parts = append(parts, w.T("sequence.repeated", with))
	case s.Kind == trace.Verify:
		_, meaning := w.Verdict(desk.Verdict(s.Verdict))
		parts = append(parts, meaning)
	default:
		parts = append(parts, w.Or("", "sequence.passed."+variant(s), with))
	}
	if s.Error == ucri.BadPeerRequest && s.Kind == trace.Fail { // a gateway borrows this code, so its number would mislead
		parts = append(parts, w.Refusal(&ucri.Error{Code: s.Error}))
	} else if s.Error != 0 {
		reason := w.Refusal(&ucri.Error{Code: s.Error, Reason: w.T("sequence.unknown_cause")})
		parts = append(parts, w.T("sequence.cause", words.With{"Code": strconv.Itoa(int(s.Error)), "Reason": reason}))
	}
	if s.Tries > 1 {
		parts = append(parts, w.N("sequence.tries", s.Tries))
	}
	if carriesAcknowledgement(s) {
		parts = append(parts, w.T("sequence.is_answer"))
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
}

func label(w *words.Words, s trace.Step) string {
	text := w.T("sequence.caption."+variant(s), facts(w, s))
	if s.Kind == trace.Fetch && (s.Outcome == trace.Passed || s.Outcome == trace.Broken) {
		return words.Join(text, "HTTP "+strconv.Itoa(s.HTTP), w.Size(s.Bytes))
	}
	return text
}

// flag is what stands out beside the label of a step that did not simply pass.
func flag(w *words.Words, s trace.Step) string {
	var text string
	switch {
	case troubled(s):
		text = w.T("sequence.flag." + string(s.Outcome))
	case isRepeat(s):
		text = w.T("sequence.known")
	}
	if code := cmp.Or(int(s.Error), s.HTTP); s.Outcome == trace.Refused && code != 0 {
		text += " " + strconv.Itoa(code)
	}
	if s.Tries > 1 {
		text += " ×" + strconv.Itoa(s.Tries)
	}
	return strings.TrimSpace(text)
}

// variant is the last part of the keys of a step's wording.
func variant(s trace.Step) string {
	switch {
	case s.Minor():
		return "commit_status"
	case s.Kind == trace.Write && s.Again:
		return "write_again"
	case s.Kind == trace.Fetch && s.Range != "":
		return "fetch_rest"
	default:
		return string(s.Kind)
	}
}

func facts(w *words.Words, s trace.Step) words.With {
	code := strconv.Itoa(int(s.Status))
	verdict, _ := w.Verdict(desk.Verdict(s.Verdict))
	return words.With{
		"What": subject(w, s), "Verdict": verdict, "Now": w.Availability(s.Now),
		"Range": s.Range, "Size": w.Size(s.Bytes), "HTTP": strconv.Itoa(s.HTTP),
		"Code": code, "Status": w.Or(w.T("sequence.unknown_status"), "sequence.status."+code),
	}
}

// subject names the message that a step is about.
func subject(w *words.Words, s trace.Step) string {
	if s.Does == "" || s.Does == cases.Offer || s.Does == cases.Remark {
		return w.Or(cmp.Or(kit.OneLine(s.Type.Schema), w.T("sequence.some_message")), "sequence.message."+s.Type.Schema)
	}
	deed := w.T("case.deed." + string(s.Does))
	if s.Type.Schema == acknowledgement {
		return w.T("sequence.acknowledgement", words.With{"Deed": deed})
	}
	return deed
}

func nameOf(w *words.Words, parties []trace.Party, oid ucri.OID) string {
	party := trace.Party{OID: oid}
	if i := column(parties, oid); i >= 0 {
		party = parties[i]
	}
	name := shownName(party)
	if party.UCRM && !strings.Contains(name, "UCRM") {
		return w.T("sequence.ucrm_of", words.With{"Name": name})
	}
	return name
}

func shownName(p trace.Party) string { return kit.OneLine(cmp.Or(p.Name, string(p.OID))) }

func column(parties []trace.Party, oid ucri.OID) int {
	return slices.IndexFunc(parties, func(p trace.Party) bool { return p.OID == oid })
}

// isHandedOut reports whether an arrow is the answer to a poll, and so points at who asked.
func isHandedOut(parties []trace.Party, s trace.Step) bool {
	to := column(parties, s.To)
	return to >= 0 && !parties[to].UCRM
}

const acknowledgement = "acknowledgement" // the schema of a dispatcher's yes or no

func carriesAcknowledgement(s trace.Step) bool {
	return s.Type.Schema == acknowledgement && (s.Kind == trace.Send || s.Kind == trace.Forward || s.Kind == trace.Receive)
}

func troubled(s trace.Step) bool { return s.Outcome != "" && s.Outcome != trace.Passed }

func isRepeat(s trace.Step) bool { return s.Again && s.From != s.To }
