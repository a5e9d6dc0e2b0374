// Package network is the screen of this node's connections: its peers and outside partners, its listeners and a desk's link to a UCRM
// elsewhere. It says what is wrong and what to do about it.
package network

import (
	"cmp"
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
)

// Page is the Network screen.
func Page() kit.Page {
	return kit.Page{ID: route.Network, Group: kit.Network, Title: "network.title", Icon: theme.StorageIcon(), Key: fyne.Key5, New: newScreen}
}

// rowID is a peer's or an outside partner's OID, or one of the two below.
type rowID string

const (
	ownRow  rowID = "own"
	linkRow rowID = "link"
)

type screen struct {
	*kit.Env
	list    *kit.Master[rowID]
	pane    *pane
	health  engine.Health
	tested  tested
	refresh func()
	seek    bool // the next load selects what most needs attention
}

func newScreen(env *kit.Env) kit.Screen {
	s := &screen{Env: env, seek: true}
	s.list, s.pane = kit.NewMaster(s.show), newPane(env.Words, s.retry, s.test, func() { env.Open(route.Partners) })
	load := kit.Loader(env.Work,
		func(_ context.Context, node *engine.Node) (engine.Health, error) { return node.Health(), nil },
		func(_ *engine.Node, health engine.Health, _ error) { s.update(health) })
	s.refresh = func() { load(env.Node) }
	return kit.Screen{
		Content: kit.Beside(kit.ListWidth, kit.Titled(env.T("network.title"), s.list), s.pane.content),
		Focus:   s.list,
		Refresh: s.refresh,
		Receive: func(request kit.Request) { s.seek = s.seek || request == route.Trouble{} },
		Commands: []kit.Command{
			{Title: env.T("network.retry"), Key: fyne.KeyR, Run: s.retry},
			{Title: env.T("network.retry_all"), Run: s.retryAll},
		},
	}
}

func (s *screen) update(health engine.Health) {
	s.health = health
	var peers []kit.Item[rowID]
	for _, p := range health.Peers {
		peers = append(peers, s.peerItem(p))
	}
	for _, p := range health.Outside {
		peers = append(peers, s.outsideItem(p))
	}
	slices.SortStableFunc(peers, func(a, b kit.Item[rowID]) int { return cmp.Or(byUrgency(a, b), cmp.Compare(a.Title, b.Title)) })
	items := []kit.Item[rowID]{{Key: ownRow, Title: s.T("network.own"), Detail: string(s.Node.Settings().Node.OID), Status: s.ownStatus()}}
	if remote := s.Node.Settings().Remote; remote != nil {
		items = append(items, kit.Item[rowID]{Key: linkRow, Title: s.T("network.link"), Detail: remote.URL, Status: s.linkStatus()})
	}
	items = append(items, peers...)
	s.list.Set(items)
	if s.seek {
		s.seek = false
		first := slices.MinFunc(items, byUrgency)
		if first.Status.Tone == look.Good && len(items) > 1 {
			first = items[1] // a connection says more than a healthy node does
		}
		s.list.Pick(first.Key)
	}
	current, _ := s.list.Current()
	s.show(current)
}

func byUrgency(a, b kit.Item[rowID]) int {
	order := []look.Tone{look.Bad, look.Warning, look.Info, look.Good}
	return cmp.Compare(slices.Index(order, a.Status.Tone), slices.Index(order, b.Status.Tone))
}

func (s *screen) peer(id rowID) (engine.PeerStatus, bool) {
	for _, p := range s.health.Peers {
		if p.OID == ucri.OID(id) {
			return p, true
		}
	}
	return engine.PeerStatus{}, false
}

func (s *screen) show(id rowID) {
	p, isPeer := s.peer(id)
	o, isOutside := s.outsider(id)
	switch remote := s.Node.Settings().Remote; {
	case isPeer:
		s.pane.show(s.peerReport(p))
	case isOutside:
		s.pane.show(s.outsideReport(o))
	case id == linkRow && remote != nil:
		s.pane.show(s.linkReport(*remote))
	default:
		s.pane.show(s.ownReport())
	}
}

func (s *screen) retry() {
	current, _ := s.list.Current()
	if p, isPeer := s.peer(current); isPeer {
		s.Node.RetryNow(p.OID)
	} else if o, isOutside := s.outsider(current); isOutside {
		s.retryOutsider(o.OID)
	} else {
		return
	}
	s.pane.acknowledge(s.T("network.retried", clockTime(s.Node.Clock().Now())))
}

func (s *screen) test() {
	current, _ := s.list.Current()
	if o, isOutside := s.outsider(current); isOutside {
		s.testOutsider(o.OID)
		return
	}
	p, _ := s.peer(current) // none stands for the desk's UCRM
	s.Open(route.TestConnection{Peer: p.OID})
}

func (s *screen) retryAll() {
	for _, p := range s.health.Peers {
		s.Node.RetryNow(p.OID)
	}
	for _, o := range s.health.Outside {
		s.retryOutsider(o.OID)
	}
	s.pane.acknowledge(s.T("network.retried", clockTime(s.Node.Clock().Now())))
}
