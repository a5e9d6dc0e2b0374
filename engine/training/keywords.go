package training

import (
	"context"
	"errors"
	"slices"

	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
)

// emergency is an invented kind of incident. Each centre has a keyword of its own for it.
type emergency struct {
	codes                     map[CentreID]string
	description, group, issue string
}

func emergencies() []emergency {
	codes := func(fire, district, police string) map[CentreID]string {
		return map[CentreID]string{Fire: fire, District: district, Police: police}
	}
	return []emergency{
		{codes("B2", "F-MITTEL", "BRAND"), "Mittlerer Brand", "Brand", "Rauch aus einem Kellerfenster"},
		{codes("H1", "TH-KLEIN", "HINDERNIS"), "Kleine Hilfeleistung", "Hilfeleistung", "Baum auf der Fahrbahn"},
		{codes("B1", "F-KLEIN", "KLEINBRAND"), "Kleinbrand", "Brand", "Brennender Müllcontainer"},
		{codes("H2", "TH-VU", "VU"), "Verkehrsunfall", "Hilfeleistung", "Verkehrsunfall ohne Verletzte"},
		{codes("H3", "TH-TUER", "HILO"), "Türöffnung", "Hilfeleistung", "Person hinter verschlossener Tür"},
		{codes("H4", "TH-WASSER", "WASSER"), "Wasserschaden", "Hilfeleistung", "Wasser im Keller"},
		{codes("U1", "TH-OEL", "OELSPUR"), "Auslaufende Betriebsstoffe", "Umwelt", "Ölspur auf der Kreisstraße"},
	}
}

// keywordFor returns a centre's keyword for an issue; for one that is not listed, its first.
func keywordFor(at CentreID, issue string) string {
	all := emergencies()
	return all[max(slices.IndexFunc(all, func(e emergency) bool { return e.issue == issue }), 0)].codes[at]
}

// stock gives a centre its keywords, and maps the other centres' to them.
func (x *Exercise) stock(c *centre) error {
	var own []catalogue.Entry
	for _, e := range emergencies() {
		own = append(own, catalogue.Entry{Abbreviation: e.codes[c.ID], Description: e.description, Group: e.group})
	}
	catalogues := x.Run(c.ID).Node.Catalogues()
	err := catalogues.Import(x.ctx, catalogue.Keywords, own)
	for _, other := range x.centres {
		if other == c {
			continue
		}
		var pairs []catalogue.Pair
		for _, e := range emergencies() {
			pairs = append(pairs, catalogue.Pair{Theirs: e.codes[other.ID], Ours: e.codes[c.ID]})
		}
		err = errors.Join(err, catalogues.Map(other.Desk, catalogue.Keywords, pairs...))
	}
	return err
}

// SendIncident has one centre's desk hand an incident to another's. Each call takes the next of a few invented ones.
func (x *Exercise) SendIncident(ctx context.Context, from, to CentreID) error {
	all := emergencies()
	issue := all[(x.incidents.Add(1)-1)%int64(len(all))].issue
	_, err := x.send(ctx, sending{from: from, to: to, message: desk.Outgoing{Type: incidentType()}, text: issue})
	return err
}
