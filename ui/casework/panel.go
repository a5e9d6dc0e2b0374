package casework

import (
	"cmp"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/ui/form"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// panel asks for what a step needs, in place of the buttons. It is no dialog, so the sheet can be read and an alarm be
// acknowledged meanwhile.
type panel struct {
	step    step
	content fyne.CanvasObject
	inputs  fyne.CanvasObject
	// focusable is all that can have the keyboard, beginning with what gets it first.
	focusable []fyne.Focusable
	entries   []*entry
	// action returns what to send, or nil after showing what is missing.
	action func() cases.Action
}

func (pl *panel) typedIn() bool {
	for _, e := range pl.entries {
		if e.Text != e.preset {
			return true
		}
	}
	return false
}

// ask opens the panel for a step. It does not replace another that has been typed in.
func (p *pane) ask(s step) {
	pl := p.panels[p.wanted]
	if pl == nil || pl.step != s && !pl.typedIn() {
		pl = p.newPanel(s)
		p.panels[p.wanted] = pl
		p.draw()
	} else if pl.step != s {
		p.hint(p.T("case.finish_panel"))
	}
	p.Window.Canvas().Focus(pl.focusable[0])
}

func (p *pane) newPanel(s step) *panel {
	pl := &panel{step: s}
	switch s.verb {
	case schedule:
		p.askPickup(pl)
	case reject:
		label := p.T("case.reason")
		if p.shown.App.ID == cases.TransportApp {
			label = p.T("case.alternative")
		}
		p.askText(pl, label, func(text string) cases.Action { return cases.Reject{Reason: text} })
	case decline:
		p.askText(pl, p.T("case.unit_reason", words.With{"Unit": shortName(s)}), func(text string) cases.Action {
			return cases.DecideUnit{RequestID: s.unit.ID, Comment: text}
		})
	case complete:
		p.askOutcome(pl)
	case assign:
		p.askVehicle(pl)
	default:
		p.askText(pl, p.T("case.note_to", named(p.Env, p.shown.CaseSummary)), func(text string) cases.Action { return cases.Note{Text: text} })
	}
	send := kit.Primary(p.T("case.send."+string(s.verb)), theme.MailSendIcon(), func() {
		p.Window.Canvas().Focus(pl.focusable[0]) // a click has taken the focus from everything
		p.submit()
	})
	cancel := widget.NewButton(p.T("shell.cancel"), p.escape)
	pl.focusable = append(pl.focusable, send, cancel)
	foot := container.NewBorder(nil, nil, kit.Row(send, cancel), nil, kit.Inset(kit.Gap, 0, kit.Middle(kit.Line(p.T("case.panel_keys")).Muted().Small())))
	pl.content = container.NewStack(kit.NewFill(look.Panel, kit.RowGap), kit.Inset(kit.Gap+kit.Tight, kit.Gap, kit.Column(kit.Gap, pl.inputs, foot)))
	return pl
}

func (p *pane) submit() {
	pl := p.panels[p.wanted]
	if pl == nil || p.shown == nil || p.busy {
		return
	}
	switch action := pl.action(); {
	case action == nil:
	case pl.step.verb == schedule:
		p.agree(action, pl)
	default:
		p.act(p.shown, action, pl)
	}
}

// escape closes the panel, or else takes away what the pane has said.
func (p *pane) escape() {
	if p.panels[p.wanted] == nil {
		p.say(nil)
		return
	}
	p.Window.Canvas().Focus(p.list)
	p.dismiss(p.wanted)
}

// dismiss closes a case's panel. The keyboard goes back to the list only if the panel had it.
func (p *pane) dismiss(id desk.CaseID) {
	if slices.Contains(p.panels[id].focusable, p.Window.Canvas().Focused()) {
		p.Window.Canvas().Focus(p.list)
	}
	delete(p.panels, id)
	p.draw()
}

func (p *pane) askText(pl *panel, label string, action func(text string) cases.Action) {
	text := p.newEntry(pl, label, "")
	text.MultiLine, text.Wrapping = true, fyne.TextWrapWord
	text.SetMinRowsVisible(2)
	pl.inputs, pl.action = text.field, func() cases.Action {
		if !p.filled(text) {
			return nil
		}
		return action(text.value())
	}
}

// askPickup asks back once about another day than the one asked for, since a time that is typed alone means today.
func (p *pane) askPickup(pl *panel) {
	var field *kit.Field
	var hint string
	var queried time.Time
	input := form.NewTimeInput(p.Env, func() { field.SetFault("") })
	asked, wasAsked := moment(p.shown.Standing.Pickup)
	if wasAsked {
		input.Set(asked)
		hint = p.T("case.pickup_asked", words.With{"Time": p.Time(asked)})
	}
	field = kit.NewField(p.T("case.pickup"), hint, input)
	pl.focusable = append(pl.focusable, input.Entry())
	pl.inputs, pl.action = field, func() cases.Action {
		switch at, ok := input.Value(); {
		case !ok:
			field.SetFault(p.T("case.pickup_needed"))
		case wasAsked && p.Date(at) != p.Date(asked.Local()) && !at.Equal(queried):
			queried = at
			field.SetFault(p.T("case.pickup_other_day", words.With{"Time": p.Time(at), "Day": p.Date(asked.Local())}))
		default:
			return cases.Accept{Pickup: at}
		}
		return nil
	}
}

func (p *pane) askOutcome(pl *panel) {
	comment, aborted := p.newEntry(pl, p.T("case.comment"), ""), widget.NewCheck(p.T("case.aborted"), nil)
	pl.inputs, pl.focusable = kit.Column(kit.Tight, comment.field, aborted), append(pl.focusable, aborted)
	pl.action = func() cases.Action { return cases.Complete{Aborted: aborted.Checked, Comment: comment.value()} }
}

func (p *pane) askVehicle(pl *panel) {
	unit := pl.step.unit
	name := p.newEntry(pl, p.T("case.call_sign"), "")
	kind := p.newEntry(pl, p.T("case.vehicle_type"), kit.OneLine(cmp.Or(p.shown.vehicles.Resolve(unit.Type).Ours.Description, unit.Type)))
	id := p.newEntry(pl, p.T("case.vehicle_id"), "")
	id.PlaceHolder = p.T("case.vehicle_id_hint")
	pl.inputs = kit.Column(kit.Tight, kit.Line(p.T("case.vehicle_for", words.With{"Unit": shortName(pl.step)})).Muted(),
		container.NewGridWithColumns(3, name.field, kind.field, id.field))
	pl.action = func() cases.Action {
		if !p.filled(name) || !p.filled(kind) {
			return nil
		}
		vehicle := cases.Vehicle{ID: cmp.Or(id.value(), name.value()), Type: kind.value(), Name: name.value()}
		return cases.Assign{RequestID: unit.ID, Vehicles: []cases.Vehicle{vehicle}}
	}
}

func (p *pane) filled(e *entry) bool {
	if e.value() == "" {
		e.field.SetFault(p.T("case.needed"))
		p.Window.Canvas().Focus(e)
	}
	return e.value() != ""
}
