package directory

import (
	"fmt"
	"testing"

	"leitpult/engine/ucri"
)

func TestGrouping(t *testing.T) {
	all := []ucri.Participant{
		{ID: "1.2", Kind: ucri.KindUCRM, OperatorName: "Zell"}, {ID: "1.2.5", Kind: ucri.KindUCRM, OperatorName: "Ölde"},
		{ID: "1.3", Kind: ucri.KindUCRM, OperatorName: "Peine"},
		{ID: "1.2.1"}, {ID: "1.2.50"}, {ID: "1.2.5.1"}, {ID: "9.9"},
	}
	for want, owners := range map[string]map[ucri.OID]ucri.OID{
		"[1.2 1.2.50 1.2.1][1.2.5 1.2.5.1][1.3][ 9.9]": nil,
		"[1.2 1.2.50 1.2.1][1.2.5 1.2.5.1][1.3 9.9]":   {"9.9": "1.3"},
	} {
		var got string
		for _, g := range grouped(all, owners, "1.2.1") {
			oids := []ucri.OID{g.ucrm.ID}
			for _, p := range g.members {
				oids = append(oids, p.ID)
			}
			got += fmt.Sprint(oids)
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSearch(t *testing.T) {
	p := ucri.Participant{ID: "1.2.3.20.1", OperatorName: "Süd Gießen Orléans Muenster", Support: ucri.Support{Phone: "+49 30 23125 002"}}
	text := searchText(p, ucri.Participant{OperatorName: "Kreis"}, nil)
	for typed, want := range map[string]bool{
		"SÜD": true, "sud": true, "sued": true, "su\u0308d": true, "giessen orleans": true, "Münster": true, "kreis süd": true,
		"3.20.1": true, "030 23125002": true, "+493023125": true, "süd nord": false, ".*": false,
	} {
		if got := parseQuery(typed).matches(text); got != want {
			t.Errorf("%q: %t", typed, got)
		}
	}
}

func BenchmarkGroupAndIndex250Peers(b *testing.B) {
	var all []ucri.Participant
	for i := range 250 {
		oid := ucri.OID(fmt.Sprint("1.2.", i))
		all = append(all, ucri.Participant{ID: oid, Kind: ucri.KindUCRM, OperatorName: fmt.Sprint("Leitstelle Süd ", i)})
		for j := range 4 {
			all = append(all, ucri.Participant{ID: ucri.OID(fmt.Sprint(oid, ".", j)), OperatorName: fmt.Sprint("Platz ", j)})
		}
	}
	for b.Loop() {
		for _, g := range grouped(all, nil, "1.2.0.0") {
			for _, p := range g.members {
				searchText(p, g.ucrm, nil)
			}
		}
	}
}
