package directory

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"leitpult/engine/search"
	"leitpult/engine/ucri"
)

// group is a UCRM with its participants. Those whose UCRM is not known have a group whose UCRM has no OID.
type group struct {
	ucrm    ucri.Participant
	members []ucri.Participant
}

// owners returns the UCRM of each entry, as far as the node knows. Through a remote UCRM it does not.
func (d *directory) owners() map[ucri.OID]ucri.OID {
	owners := map[ucri.OID]ucri.OID{}
	if s := d.Node.Settings(); s.Remote == nil {
		for _, e := range d.Node.Entries() {
			owners[e.ID] = cmp.Or(e.Peer, s.Node.OID)
		}
	}
	return owners
}

// grouped sorts a registry under its UCRMs by name, with the desk's own UCRM first and the desk last in it.
func grouped(all []ucri.Participant, owners map[ucri.OID]ucri.OID, desk ucri.OID) []group {
	byOID := map[ucri.OID]group{}
	for _, p := range all {
		if p.Kind == ucri.KindUCRM {
			byOID[p.ID] = group{ucrm: p}
		}
	}
	ownerOf := func(oid ucri.OID) ucri.OID { return cmp.Or(owners[oid], nearest(oid, byOID)) }
	order := make(map[ucri.OID]string, len(all))
	for _, p := range all {
		if order[p.ID] = search.Fold(p.Name()); p.Kind != ucri.KindUCRM {
			owner := ownerOf(p.ID)
			g := byOID[owner]
			g.ucrm.ID, g.ucrm.Kind, g.members = owner, ucri.KindUCRM, append(g.members, p)
			byOID[owner] = g
		}
	}
	const first, last = "", "\xff"
	order[ownerOf(desk)], order[desk] = first, last
	order[""] = last
	byName := func(a, b ucri.Participant) int {
		return cmp.Or(cmp.Compare(order[a.ID], order[b.ID]), cmp.Compare(a.ID, b.ID))
	}
	for _, g := range byOID {
		slices.SortFunc(g.members, byName)
	}
	return slices.SortedFunc(maps.Values(byOID), func(a, b group) int { return byName(a.ucrm, b.ucrm) })
}

// nearest returns the closest UCRM above oid, or "".
func nearest(oid ucri.OID, ucrms map[ucri.OID]group) ucri.OID {
	for {
		oid = oid[:max(strings.LastIndexByte(string(oid), '.'), 0)]
		if _, found := ucrms[oid]; found || oid == "" {
			return oid
		}
	}
}
