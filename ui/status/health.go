package status

import (
	"context"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

// Health says whether the node is healthy, and leads to the cause if it is not.
func Health(env *kit.Env) kit.Screen {
	badge := kit.NewBadge(verdict(env.Words, engine.Health{Condition: engine.Starting}))
	content := kit.Row(badge, kit.Middle(kit.Word(env.T("status.details")).Small().Coloured(look.Info.Ink())))
	network := newLink(content, func() { env.Open(route.Trouble{}) })
	keys, settings := newConcern(func() { env.Open(route.Keys) }), newConcern(func() { env.Open(route.Settings) })
	var chore kit.Status
	var advice string
	upkeep := newConcern(func() { env.Inform(chore.Word, advice) })
	all := kit.Row(network, keys.link, settings.link, upkeep.link)
	load := kit.Loader(env.Work,
		func(_ context.Context, node *engine.Node) (engine.Health, error) { return node.Health(), nil },
		func(_ *engine.Node, health engine.Health, _ error) {
			badge.Set(verdict(env.Words, health))
			keys.set(keysConcern(env.Words, health))
			settings.set(settingsConcern(env.Words, health))
			chore, advice = upkeepConcern(env.Words, health)
			upkeep.set(chore)
			// "All in order" must not stand beside a warning.
			showIf(network, health.Condition != engine.Healthy || !keys.link.Visible() && !settings.link.Visible() && !upkeep.link.Visible())
			all.Refresh()
		})
	return kit.Screen{Content: all, Refresh: func() { load(env.Node) }}
}

func verdict(w *words.Words, h engine.Health) kit.Status {
	var waiting string
	if h.Waiting > 0 {
		waiting = w.N("status.waiting", h.Waiting)
	}
	s := kit.Status{Tone: look.Warning}
	switch h.Condition {
	case engine.StoreFailing:
		s = kit.Status{Tone: look.Bad, Word: w.T("status.store_failing")}
	case engine.LinkDown:
		s = kit.Status{Tone: look.Bad, Word: w.T("status.link_down")}
	case engine.Starting:
		s = kit.Status{Tone: look.Info, Word: w.T("status.starting")}
	case engine.PeersAway:
		s.Word = w.T("status.peers_away", words.With{"Away": strconv.Itoa(h.Away), "Count": strconv.Itoa(len(h.Peers) + len(h.Outside))})
	case engine.PeersStalled:
		s.Word = w.N("status.peers_stalled", h.Stalled)
	case engine.MessagesWaiting:
	case engine.Healthy:
		s = kit.Status{Tone: look.Good, Word: w.T("status.healthy")}
	}
	s.Word = words.Join(s.Word, waiting)
	return s
}

// link is content that can be clicked, in less room than a button takes.
type link struct {
	widget.BaseWidget
	content fyne.CanvasObject
	tapped  func()
}

func newLink(content fyne.CanvasObject, tapped func()) *link {
	l := &link{content: content, tapped: tapped}
	l.ExtendBaseWidget(l)
	return l
}

func (l *link) Tapped(*fyne.PointEvent) { l.tapped() }

func (l *link) Cursor() desktop.Cursor { return desktop.PointerCursor }

func (l *link) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(l.content) }
