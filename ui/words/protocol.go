package words

import (
	"strconv"
	"strings"

	"leitpult/engine/apps"
	"leitpult/engine/desk"
	"leitpult/engine/gateway"
	"leitpult/engine/ucri"
)

// State returns an outgoing message's state as a word, and what it means.
func (w *Words) State(s desk.State) (word, meaning string) {
	return w.Or(string(s), "state.word."+string(s)), w.Or("", "state.meaning."+string(s))
}

// Verdict returns an incoming message's verdict as a word, and what it means.
func (w *Words) Verdict(v desk.Verdict) (word, meaning string) {
	return w.Or(string(v), "verdict.word."+string(v)), w.Or("", "verdict.meaning."+string(v))
}

// Availability says whether a participant is fetching its messages.
func (w *Words) Availability(a ucri.Availability) string {
	if !a.Valid() {
		a = ucri.Unknown
	}
	return w.T("protocol.availability." + string(a))
}

// Ack says which reports of delivery a sender gets.
func (w *Words) Ack(a ucri.Ack) string { return w.Or(string(a), "protocol.ack."+string(a)) }

// Refusal says in a sentence why a message was refused. It leaves out e.Message, which is for technicians.
func (w *Words) Refusal(e *ucri.Error) string {
	switch atGateway, byPartner := gateway.IsRefusal(e); {
	case byPartner:
		return w.PartnerCause(e.Message)
	case atGateway:
		return w.T("outside.cannot_cross")
	default:
		return w.Or(e.Reason, "protocol.code."+strconv.Itoa(int(e.Code)))
	}
}

// Label returns a schema's label in this language.
func (w *Words) Label(l apps.Label) string { return l.In(string(w.language)) }

// Type names a message type and its app. One that the catalogue does not know keeps its ids.
func (w *Words) Type(catalogue *apps.Catalogue, t ucri.MessageType) (app, message string) {
	m, err := catalogue.Lookup(t)
	if err != nil {
		return t.App, t.Schema
	}
	return w.Label(m.AppLabel), w.Label(m.Label)
}

// Fault returns the field that a fault of m is about, and what is wrong with it.
func (w *Words) Fault(m *apps.Message, f apps.Fault) (field, problem string) {
	field = m.LabelPath(f.Path, string(w.language))
	want := f.Want
	if f.Rule == apps.RuleType || f.Rule == apps.RuleFormat {
		want = nil
		for _, kind := range f.Want {
			want = append(want, w.Or(kind, "fault.kind."+kind))
		}
	}
	return field, w.Or(f.String(), "fault.rule."+string(f.Rule), With{"Want": strings.Join(want, ", ")})
}

// Syntax says where a text stops being JSON.
func (w *Words) Syntax(e *apps.SyntaxError) string {
	return w.T("fault.syntax", With{"Line": strconv.Itoa(e.Line), "Column": strconv.Itoa(e.Column)})
}
