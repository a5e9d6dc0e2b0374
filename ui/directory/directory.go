// Package directory is the screen of the registry: who can be reached at which UCRM, and who is online.
package directory

import (
	"reflect"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

// Page is the registry.
func Page() kit.Page {
	return kit.Page{ID: route.Directory, Group: kit.Network, Title: "directory.title", Icon: theme.AccountIcon(), Key: fyne.Key6, New: newDirectory}
}

type directory struct {
	*kit.Env
	search *searchEntry
	list   *kit.Master[ucri.OID]
	detail *kit.Slot

	all      []ucri.Participant
	groups   []group
	texts    map[ucri.OID]string // for the search; nil until it needs them
	appNames map[string]string
	rows     []ucri.Participant // as listed
	shown    ucri.Participant
}

func newDirectory(env *kit.Env) kit.Screen {
	d := &directory{Env: env, detail: kit.NewSlot()}
	d.list = kit.NewMaster(d.show)
	outline(d.list, func(row int) bool { return row < len(d.rows) && d.roleOf(d.rows[row]) == router })
	d.search = newSearchEntry(env.T("directory.search_hint"), d.list, d.searched)
	d.show("")
	side := kit.Titled(env.T("directory.title"), kit.Under(kit.Inset(kit.Margin, kit.Gap, d.search), d.list))
	return kit.Screen{
		Content: kit.Beside(kit.ListWidth, side, d.detail),
		Focus:   d.search,
		Refresh: d.refresh,
		Commands: []kit.Command{
			{Title: env.T("directory.write"), Key: fyne.KeyR, Run: d.write},
			{Title: env.T("directory.search"), Key: fyne.KeyF, Run: func() { env.Window.Canvas().Focus(d.search) }},
		},
	}
}

// role is what an entry is to this desk.
type role int

const (
	partner role = iota
	thisDesk
	router
)

func (d *directory) roleOf(p ucri.Participant) role {
	switch {
	case p.Kind == ucri.KindUCRM:
		return router
	case p.ID == d.Desk.OID():
		return thisDesk
	default:
		return partner
	}
}

func (d *directory) item(p ucri.Participant) kit.Item[ucri.OID] {
	item := kit.Item[ucri.OID]{Key: p.ID, Title: p.Name(), Detail: words.Join(string(p.ID), p.SystemName), Status: d.AvailabilityStatus(p.Status)}
	switch role := d.roleOf(p); {
	case p.ID == "":
		return kit.Item[ucri.OID]{Title: d.T("directory.elsewhere"), Detail: d.T("directory.elsewhere_hint")}
	case role == router:
		item.Detail = words.Join(d.T("directory.ucrm"), string(p.ID))
	case role == thisDesk:
		item.Detail = words.Join(string(p.ID), d.T("directory.this_desk"))
	}
	return item
}

func (d *directory) refresh() {
	all := d.Desk.Registry()
	if reflect.DeepEqual(all, d.all) {
		return
	}
	d.all, d.groups, d.texts = all, grouped(all, d.owners(), d.Desk.OID()), nil
	d.fill()
	if oid, selected := d.list.Current(); selected {
		d.show(oid) // even if it has gone: the selection never moves by itself to another recipient
	} else {
		d.pickFirst()
	}
}

func (d *directory) searched() {
	d.fill()
	d.list.ScrollToOffset(0)
	d.pickFirst()
}

// fill lists the entries that answer the search, each below its UCRM.
func (d *directory) fill() {
	q := parseQuery(d.search.Text)
	d.rows = nil
	for _, g := range d.groups {
		members := slices.DeleteFunc(slices.Clone(g.members), func(p ucri.Participant) bool { return !d.found(q, p, g.ucrm) })
		if len(members) > 0 || d.found(q, g.ucrm, g.ucrm) {
			d.rows = append(append(d.rows, g.ucrm), members...)
		}
	}
	items := make([]kit.Item[ucri.OID], len(d.rows))
	for i, p := range d.rows {
		items[i] = d.item(p)
	}
	d.list.Set(items)
}

// pickFirst selects the first that one can write to, or else what comes closest.
func (d *directory) pickFirst() {
	var oid ucri.OID
	if len(d.rows) > 0 {
		oid = slices.MinFunc(d.rows, func(a, b ucri.Participant) int { return int(d.roleOf(a) - d.roleOf(b)) }).ID
		d.list.Pick(oid)
	}
	d.show(oid)
}

func (d *directory) show(oid ucri.OID) {
	i := slices.IndexFunc(d.rows, func(p ucri.Participant) bool { return p.ID == oid })
	switch {
	case i < 0 || oid == "":
		d.shown = ucri.Participant{}
		d.detail.Set(d.nothing())
	case !reflect.DeepEqual(d.rows[i], d.shown): // else the pane keeps its place and any selected text
		d.shown = d.rows[i]
		d.detail.Set(d.entry(d.shown))
	}
}

func (d *directory) nothing() fyne.CanvasObject {
	switch {
	case len(d.all) == 0:
		return kit.Empty(theme.AccountIcon(), d.T("directory.empty"), d.T("directory.empty_hint"))
	case len(d.rows) == 0:
		return kit.Empty(theme.SearchIcon(), d.T("directory.no_match"), d.T("directory.no_match_hint"))
	default:
		return kit.Empty(theme.AccountIcon(), d.T("directory.none_selected"), d.T("directory.none_selected_hint"))
	}
}

func (d *directory) write() {
	if d.shown.ID != "" && d.roleOf(d.shown) == partner {
		d.Open(route.Compose{To: d.shown.ID})
	}
}
