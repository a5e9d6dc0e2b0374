// Package partners is the screen on which centres are joined: by cards, or with another make of UCRM by a form. It
// also tests, changes and removes a connection.
package partners

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/partner"
	"leitpult/engine/peer"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

const listWidth = 300

// Page is the Partners screen.
func Page() kit.Page {
	return kit.Page{ID: route.Partners, Group: kit.Administration, Title: "partners.title", Icon: theme.ComputerIcon(), Key: fyne.Key9, New: newScreen}
}

// rowID is a peer's OID, or one of those below.
type rowID string

const (
	guideRow  rowID = "guide"
	formRow   rowID = "form"
	remoteRow rowID = "remote"
)

type screen struct {
	*kit.Env
	list  *kit.Master[rowID]
	pane  *kit.Slot
	load  func(struct{})
	peers []engine.PeerStatus

	// These two are kept, so that a look at another row loses nothing that was typed.
	guide *guide
	form  *form
	// tester is that of the connection in view, if one is.
	tester *tester
}

func newScreen(env *kit.Env) kit.Screen {
	if env.Practice {
		return kit.Screen{Content: kit.Empty(theme.ComputerIcon(), env.T("partners.practice"), env.T("partners.practice_hint"))}
	}
	s := &screen{Env: env, pane: kit.NewSlot()}
	s.list, s.guide = kit.NewMaster(s.show), newGuide(s)
	s.load = kit.Loader(env.Work, func(context.Context, struct{}) ([]engine.PeerStatus, error) { return env.Node.Peers() }, s.update)
	s.update(struct{}{}, nil, nil)
	s.open(guideRow)
	return kit.Screen{
		Content: kit.Beside(listWidth, kit.Titled(env.T("partners.title"), s.list), s.pane),
		Focus:   s.list,
		Refresh: s.refresh,
		Receive: func(request kit.Request) {
			if test, ok := request.(route.TestConnection); ok {
				s.open(cmp.Or(rowID(test.Peer), remoteRow))
				s.test()
			}
		},
		Commands: []kit.Command{{Title: env.T("partners.test"), Key: fyne.KeyT, Run: s.test}},
	}
}

func (s *screen) refresh() {
	s.load(struct{}{})
	id := ucri.OID(s.current())
	if _, isPeer := s.configured(id); id.Valid() && !isPeer { // it was removed elsewhere
		s.open(guideRow)
	} else if s.current() == guideRow {
		s.guide.refresh()
	}
}

func (s *screen) current() rowID {
	id, _ := s.list.Current()
	return id
}

func (s *screen) update(_ struct{}, peers []engine.PeerStatus, err error) {
	if err != nil { // the status bar tells of a faulty database
		return
	}
	s.peers = peers
	items := []kit.Item[rowID]{
		{Key: guideRow, Title: s.T("partners.guide"), Detail: s.T("partners.guide_detail")},
		{Key: formRow, Title: s.T("partners.form"), Detail: s.T("partners.form_detail")},
	}
	if remote := s.Node.Settings().Remote; remote != nil {
		items = append(items, kit.Item[rowID]{Key: remoteRow, Title: s.T("network.link"), Detail: remote.URL})
	}
	tones := map[peer.State]look.Tone{peer.Connecting: look.Info, peer.Connected: look.Good, peer.Stalled: look.Warning, peer.Unreachable: look.Bad}
	for _, p := range peers {
		status := kit.Status{Tone: tones[p.State], Word: s.T("network.state." + string(p.State))}
		if set, ok := s.configured(p.OID); ok {
			items = append(items, kit.Item[rowID]{Key: rowID(p.OID), Title: s.nameOf(set), Detail: string(p.OID), Status: status})
		}
	}
	s.list.Set(items)
}

func (s *screen) configured(oid ucri.OID) (settings.Peer, bool) {
	peers := s.Node.Settings().Peers
	if i := slices.IndexFunc(peers, func(p settings.Peer) bool { return p.OID == oid }); i >= 0 {
		return peers[i], true
	}
	return settings.Peer{}, false
}

func (s *screen) status(oid ucri.OID) engine.PeerStatus {
	if i := slices.IndexFunc(s.peers, func(p engine.PeerStatus) bool { return p.OID == oid }); i >= 0 {
		return s.peers[i]
	}
	return engine.PeerStatus{}
}

func (s *screen) nameOf(p settings.Peer) string {
	return cmp.Or(p.Name, s.status(p.OID).Entry.OperatorName, string(p.OID))
}

func (s *screen) open(id rowID) {
	s.list.Pick(id)
	s.show(id)
}

func (s *screen) show(id rowID) {
	s.tester = nil
	p, isPeer := s.configured(ucri.OID(id))
	switch remote := s.Node.Settings().Remote; {
	case isPeer:
		s.showPeer(p, nil)
	case id == remoteRow && remote != nil:
		s.tester = newTester(s.Env, "")
		s.pane.Set(kit.Titled(s.T("network.link"), kit.Scroll(kit.Column(kit.Margin, kit.Fact("URL", remote.URL), s.tester.view)), s.testButton()))
	case id == formRow:
		if s.form == nil {
			s.form = newForm(s, settings.Peer{})
		}
		s.pane.Set(s.form.content)
	default:
		s.pane.Set(s.guide.content)
		s.guide.refresh()
	}
}

func (s *screen) testButton() fyne.CanvasObject {
	return kit.Primary(s.T("partners.test"), theme.MediaPlayIcon(), s.test)
}

func (s *screen) test() {
	if s.tester != nil {
		s.tester.run()
	}
}

// showPeer shows a peer, with a notice above it if there is one.
func (s *screen) showPeer(p settings.Peer, notice fyne.CanvasObject) {
	s.tester = newTester(s.Env, p.OID)
	body := kit.Column(kit.Margin, kit.Column(kit.RowGap,
		kit.Fact("OID", string(p.OID)), kit.Fact("URL", p.URL),
		kit.Fact(s.T("network.phone"), cmp.Or(s.status(p.OID).Entry.Support.Phone, p.Phone)),
	), s.tester.view)
	if notice != nil {
		body.Objects = slices.Insert(body.Objects, 0, notice)
	}
	s.pane.Set(kit.Titled(s.nameOf(p), kit.Scroll(body),
		widget.NewButtonWithIcon(s.T("partners.remove"), theme.DeleteIcon(), func() { s.askToRemove(p) }),
		widget.NewButtonWithIcon(s.T("partners.edit"), theme.DocumentCreateIcon(), func() {
			if now, ok := s.configured(p.OID); ok {
				s.tester = nil
				s.pane.Set(newForm(s, now).content)
			}
		}),
		s.testButton()))
}

func (s *screen) askToRemove(p settings.Peer) {
	kit.Fetch(s.Work, func(context.Context) ([]engine.PeerStatus, error) { return s.Node.Peers() }, func(peers []engine.PeerStatus, err error) {
		if s.update(struct{}{}, peers, err); err != nil {
			s.showPeer(p, s.problem("partners.not_removed", err))
			return
		}
		waiting := s.T("partners.nothing_waits")
		if count := s.status(p.OID).Waiting; count > 0 {
			waiting = s.N("partners.waits", count)
		}
		question := s.T("partners.remove_question", words.With{"Name": kit.OneLine(s.nameOf(p))}) + "\n\n" + waiting
		s.Confirm(s.T("partners.remove_title"), question, s.T("partners.remove_title"), func() { s.remove(p) })
	})
}

func (s *screen) remove(p settings.Peer) {
	s.Work.Do(func(context.Context) error { return partner.Remove(s.Node, p.OID) }, func(err error) {
		if err != nil {
			s.showPeer(p, s.problem("partners.not_removed", err))
			return
		}
		s.guide.ask(kit.Notice(kit.Status{Tone: look.Good, Word: s.T("partners.removed", words.With{"Name": cmp.Or(p.Name, string(p.OID))})}))
		s.open(guideRow)
		s.refresh()
	})
}

// problem is the notice for an error, in the window's language as far as its kind is known.
func (s *screen) problem(title string, err error) fyne.CanvasObject {
	text := err.Error()
	for known, key := range map[error]string{
		partner.ErrNotACard: "partners.not_a_card", partner.ErrNewerCard: "partners.newer_card", partner.ErrDamaged: "partners.damaged_card",
		partner.ErrOwnCard: "partners.own_card", partner.ErrBadAddress: "partners.bad_address",
	} {
		if errors.Is(err, known) {
			text = s.T(key)
		}
	}
	if taken, ok := errors.AsType[*engine.ListenError](err); ok {
		text = s.T("partners.port_taken", words.With{"Address": taken.Address})
	}
	return kit.Notice(kit.Status{Tone: look.Bad, Word: s.T(title)}, text)
}
