// Package directory is the screen of the registry: who can be reached, and who is online.
package directory

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/route"
)

// Page is the registry.
func Page() kit.Page {
	return kit.Page{ID: route.Directory, Group: kit.Network, Title: "directory.title", Icon: theme.AccountIcon(), Key: fyne.Key3, New: newDirectory}
}

type directory struct {
	*kit.Env
	list   *kit.Master[ucri.OID]
	detail *kit.Slot
	all    []ucri.Participant
	shown  ucri.Participant
}

func newDirectory(env *kit.Env) kit.Screen {
	d := &directory{Env: env, detail: kit.NewSlot()}
	d.list = kit.NewMaster(d.show)
	return kit.Screen{
		Content:  kit.Beside(kit.ListWidth, kit.Titled(env.T("directory.title"), d.list), d.detail),
		Focus:    d.list,
		Refresh:  d.refresh,
		Commands: []kit.Command{{Title: env.T("directory.write"), Key: fyne.KeyR, Run: d.write}},
	}
}

// role orders the list: those one writes to, then this desk, then the UCRMs.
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

func (d *directory) describe(p ucri.Participant) string {
	return [...]string{partner: p.SystemName, thisDesk: d.T("directory.this_desk"), router: d.T("directory.ucrm")}[d.roleOf(p)]
}

func (d *directory) refresh() {
	d.all = slices.SortedStableFunc(slices.Values(d.Desk.Registry()), func(a, b ucri.Participant) int {
		return cmp.Or(cmp.Compare(d.roleOf(a), d.roleOf(b)), strings.Compare(a.Name(), b.Name()))
	})
	items := make([]kit.Item[ucri.OID], len(d.all))
	for i, p := range d.all {
		items[i] = kit.Item[ucri.OID]{Key: p.ID, Title: p.Name(), Detail: d.describe(p), Status: d.AvailabilityStatus(p.Status)}
	}
	d.list.Set(items)
	if oid, selected := d.list.Current(); selected || len(items) == 0 {
		d.show(oid)
	} else {
		d.list.Pick(items[0].Key)
	}
}

func (d *directory) show(oid ucri.OID) {
	i := slices.IndexFunc(d.all, func(p ucri.Participant) bool { return p.ID == oid })
	switch {
	case i < 0:
		d.shown = ucri.Participant{}
		d.detail.Set(kit.Empty(theme.AccountIcon(), d.T("directory.none_selected"), d.T("directory.none_selected_hint")))
	case !reflect.DeepEqual(d.all[i], d.shown): // else the pane keeps its place and any selected text
		d.shown = d.all[i]
		d.detail.Set(d.entry(d.shown))
	}
}

func (d *directory) write() {
	if d.shown.ID != "" && d.roleOf(d.shown) == partner {
		d.Open(route.Compose{To: d.shown.ID})
	}
}
