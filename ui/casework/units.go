package casework

import (
	"cmp"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/cases"
	"leitpult/engine/catalogue"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

const (
	unitsPerPage = 8
	maxVehicles  = 8  // shown for one unit; the messages have them all
	maxName      = 24 // characters of a unit's name on a button
)

// shortName names the vehicle or unit that a step is about.
func shortName(s step) string {
	return kit.OneLine(ucri.Shorten(cmp.Or(s.vehicle.Name, s.unit.Name, s.unit.Type), maxName))
}

func unitStatus(env *kit.Env, state cases.UnitState) kit.Status {
	tones := map[cases.UnitState]look.Tone{
		cases.UnitRequested: look.Warning, cases.UnitAccepted: look.Info, cases.UnitAssigned: look.Info,
		cases.UnitDeployed: look.Good, cases.UnitRejected: look.Bad,
	}
	return kit.Status{Tone: tones[state], Word: env.T("case.unit." + string(state))}
}

// unitRow is what is shown of a unit.
type unitRow struct {
	cases.Unit
	ours     string // the vehicle type that it is mapped to
	unmapped bool
	steps    []step
}

func (p *pane) drawUnits(d *dossier) {
	units := d.Standing.Units
	var rows []unitRow
	for _, u := range pageOf(units, p.view.unitPage, unitsPerPage) {
		row := unitRow{Unit: u}
		if d.Role == cases.Answering {
			r := d.vehicles.Resolve(u.Type)
			row.steps, row.unmapped, row.ours = d.unitSteps(u), !r.Mapped, words.Join(r.Ours.Abbreviation, r.Ours.Description)
		}
		rows = append(rows, row)
	}
	type contents struct {
		rows []unitRow
		of   int
	}
	p.units.show(contents{rows, len(units)}, func() fyne.CanvasObject {
		if len(rows) == 0 {
			return nil
		}
		section := kit.Section(p.T("case.units"))
		for _, row := range rows {
			section.Objects = append(section.Objects, p.unitView(d, row), widget.NewSeparator())
		}
		return p.paged(section, &p.view.unitPage, unitsPerPage, len(units))
	})
}

func (p *pane) unitView(d *dossier, u unitRow) fyne.CanvasObject {
	side := kit.Row(kit.NewBadge(unitStatus(p.Env, u.State)))
	if u.unmapped {
		request := route.MapCode{Partner: d.Partner, Kind: catalogue.Resources, Code: u.Type}
		side.Objects = slices.Insert(side.Objects, 0, link(p.T("case.map_type"), func() { p.Open(request) }))
	}
	view := kit.Column(kit.Tight, container.NewBorder(nil, nil, nil, side, kit.Middle(kit.Line(words.Join(u.Name, u.Type)).Bold())))
	if u.ours != "" {
		view.Add(kit.Line(p.T("sheet.ours", words.With{"Keyword": u.ours})).Coloured(look.Info.Ink()))
	}
	for _, v := range u.Vehicles[:min(len(u.Vehicles), maxVehicles)] {
		view.Add(kit.Line(vehicleLine(p.Env, v)))
	}
	if u.Comment != "" {
		view.Add(kit.Line(u.Comment).Muted())
	}
	buttons := container.New(layout.NewRowWrapLayoutWithCustomPadding(kit.Gap, kit.Tight))
	for _, s := range u.steps {
		button := p.button(s)
		if s.verb == deploy {
			button.Text = p.T("case.unit_step", words.With{"Unit": shortName(s), "Step": button.Text})
		}
		buttons.Add(button)
	}
	if len(buttons.Objects) > 0 {
		view.Add(buttons)
	}
	return view
}

func vehicleLine(env *kit.Env, v cases.AssignedVehicle) string {
	state := cases.UnitAssigned
	if v.Deployed {
		state = cases.UnitDeployed
	}
	return words.Join(append(slices.Compact([]string{v.Name, v.ID, v.Type}), unitStatus(env, state).Word)...)
}
