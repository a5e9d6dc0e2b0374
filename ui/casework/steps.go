package casework

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/ui/route"
)

// verb names something that a dispatcher can do in a case. It is also the key of its label.
type verb string

const (
	sendAgain verb = "send_again"
	accept    verb = "accept"
	schedule  verb = "schedule" // accept a transport, for a time
	reject    verb = "reject"
	complete  verb = "complete"
	note      verb = "note"
	passOn    verb = "pass_on"
	closeCase verb = "close"
	reopen    verb = "reopen"
	promise   verb = "promise"
	decline   verb = "decline"
	assign    verb = "assign"
	deploy    verb = "deploy"
)

func (v verb) icon() fyne.Resource {
	switch v {
	case sendAgain:
		return theme.ViewRefreshIcon()
	case accept, schedule, complete, promise:
		return theme.ConfirmIcon()
	case reject, decline:
		return theme.CancelIcon()
	case note:
		return theme.DocumentCreateIcon()
	case passOn:
		return theme.MailForwardIcon()
	case deploy:
		return theme.MailSendIcon()
	default:
		return nil
	}
}

// step is a verb with what it is about. The zero step is none.
type step struct {
	verb    verb
	unit    cases.Request
	vehicle cases.Vehicle
}

// steps returns what can be done with the case as a whole, in the order of the buttons.
func (d *dossier) steps() []step {
	agree := accept
	if d.App.ID == cases.TransportApp {
		agree = schedule
	}
	var all []step
	add := func(v verb, possible bool) {
		if possible {
			all = append(all, step{verb: v})
		}
	}
	add(sendAgain, len(d.lost()) > 0)
	add(agree, d.can(cases.Accept{}))
	add(reject, d.can(cases.Reject{}))
	add(complete, d.can(cases.Complete{}))
	add(passOn, d.passable())
	add(note, d.can(cases.Note{}))
	add(closeCase, d.Open)
	add(reopen, d.closed())
	return all
}

// passable reports whether the incident is this centre's to offer elsewhere.
func (d *dossier) passable() bool {
	other, passed := d.passedOn()
	return d.offer != nil && d.Responsible() == cases.Us && (!passed || other.State.Unanswered())
}

// answerable reports whether the partner takes a decision at all.
func (d *dossier) answerable() bool {
	return !d.registered || d.partner.Takes(cases.Accept{}.Type(d.App))
}

// unitSteps returns what can be done about a unit, the likeliest first.
func (d *dossier) unitSteps(u cases.Unit) []step {
	var all []step
	add := func(s step, action cases.Action) {
		if s.unit = u.Request; d.can(action) {
			all = append(all, s)
		}
	}
	add(step{verb: promise}, cases.DecideUnit{RequestID: u.ID, Accept: true})
	for _, v := range u.Vehicles[:min(len(u.Vehicles), maxVehicles)] {
		add(step{verb: deploy, vehicle: v.Vehicle}, cases.Deploy{RequestID: u.ID, Vehicle: v.Vehicle})
	}
	add(step{verb: assign}, cases.Assign{RequestID: u.ID})
	add(step{verb: decline}, cases.DecideUnit{RequestID: u.ID})
	return all
}

// nextUnit returns the index of the first unit that this centre has yet to see through, or -1.
func (d *dossier) nextUnit() int {
	if d.Role != cases.Answering {
		return -1
	}
	// The partner waits for a yes or no on each unit more urgently than for any vehicle's name.
	if i := slices.IndexFunc(d.Standing.Units, func(u cases.Unit) bool { return u.State == cases.UnitRequested }); i >= 0 {
		return i
	}
	return slices.IndexFunc(d.Standing.Units, func(u cases.Unit) bool { return u.State == cases.UnitAccepted || u.State == cases.UnitAssigned })
}

// next returns the step that the main button and Ctrl+Return take.
func (d *dossier) next() step {
	steps := d.steps()
	first := func(verbs ...verb) step {
		if i := slices.IndexFunc(steps, func(s step) bool { return slices.Contains(verbs, s.verb) }); i >= 0 {
			return steps[i]
		}
		return step{}
	}
	other, passed := d.passedOn()
	switch {
	case d.closed():
		return step{}
	case d.Undelivered:
		return first(sendAgain)
	case passed && d.Role == cases.Asking && other.State.Unanswered():
		return step{} // two centres must not both be sent by a reflex
	case passed && d.Role == cases.Asking, d.State == cases.Stray:
		return first(closeCase)
	case d.Role == cases.Asking && (d.State == cases.Rejected || d.State == cases.Aborted):
		return first(passOn, closeCase)
	}
	if i := d.nextUnit(); i >= 0 {
		if forUnit := d.unitSteps(d.Standing.Units[i]); len(forUnit) > 0 && forUnit[0].verb != decline {
			return forUnit[0]
		}
	}
	if d.Role == cases.Answering && d.State == cases.Accepted {
		return first(complete, closeCase)
	}
	return first(sendAgain, accept, schedule)
}

// stepFor returns the step that a verb's shortcut takes. To reject a resource request is to decline its next unit.
func (d *dossier) stepFor(v verb) step {
	steps := d.steps()
	if i := d.nextUnit(); i >= 0 && v == reject {
		steps, v = d.unitSteps(d.Standing.Units[i]), decline
	}
	if i := slices.IndexFunc(steps, func(s step) bool { return s.verb == v }); i >= 0 {
		return steps[i]
	}
	return step{}
}

// asks reports whether a step only opens a panel, which may happen while the last one is being sent.
func (v verb) asks() bool {
	return slices.Contains([]verb{schedule, reject, complete, note, decline, assign}, v)
}

// take does a step, or opens the panel that asks for what it needs.
func (p *pane) take(s step) {
	d := p.shown
	if d == nil || p.busy && !s.verb.asks() {
		return
	}
	if s.verb.asks() {
		p.ask(s)
		return
	}
	switch s.verb {
	case accept:
		p.agree(cases.Accept{}, nil)
	case promise:
		p.agree(cases.DecideUnit{RequestID: s.unit.ID, Accept: true}, nil)
	case deploy:
		p.act(d, cases.Deploy{RequestID: s.unit.ID, Vehicle: s.vehicle}, nil)
	case sendAgain:
		p.sendAgain(d.lost())
	case passOn:
		offered, _ := offerOf(d.Case)
		p.Open(route.Compose{Type: offered.Type, Data: d.offer.data, Except: d.Partner})
	case closeCase:
		p.closeCase(d)
	case reopen:
		p.change(d.ID, p.Desk.ReopenCase)
	}
}

func messageRoute(m desk.Summary) route.Message {
	return route.Message{Direction: m.Direction, ID: m.ID}
}
