package stage

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/peer"
	"leitpult/engine/training"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// networkMap draws the three centres as a triangle, with a sign on each link.
type networkMap struct {
	widget.BaseWidget
	stage   *Stage
	centres []*sign // in the order of training.Identities
	links   []link
}

type link struct {
	a, b int // among the centres
	line *canvas.Line
	sign *sign
}

func newNetworkMap(s *Stage) *networkMap {
	m := &networkMap{stage: s}
	all := training.Identities()
	for a, centre := range all {
		m.centres = append(m.centres, newSign(3, func(from *sign) { s.dropDown(from, s.centreItems(centre.ID)) }))
		for b := a + 1; b < len(all); b++ {
			label := newSign(2, func(from *sign) { s.dropDown(from, s.linkItems(centre.ID, all[b].ID)) })
			m.links = append(m.links, link{a: a, b: b, line: &canvas.Line{StrokeWidth: 5}, sign: label})
		}
	}
	m.ExtendBaseWidget(m)
	return m
}

func (m *networkMap) setLetters(l letters) {
	for _, centre := range m.centres {
		centre.setLetters(l.name, l.detail)
	}
	for _, link := range m.links {
		link.sign.setLetters(l.detail, l.detail)
	}
	m.Refresh()
}

func (m *networkMap) refresh() {
	states := m.stage.now.centres
	for i, c := range states {
		m.showCentre(m.centres[i], c)
	}
	for _, l := range m.links {
		m.showLink(l.sign, states[l.a], states[l.b])
	}
	m.Refresh()
}

func (m *networkMap) showCentre(on *sign, c training.CentreState) {
	s := m.stage
	waiting := s.N("stage.waiting", c.Outbox+c.Mailbox)
	switch {
	case !c.Running:
		on.set(look.Bad, c.ShortName, s.T("stage.stopped"), " ")
	case c.Presence != ucri.Online:
		on.set(look.Warning, c.ShortName, s.T("stage.desk_offline"), waiting)
	case s.now.inForce(training.Offline, c.ID, ""): // its UCRM has not noticed yet
		on.set(look.Warning, c.ShortName, s.T("stage.desk_silent"), waiting)
	case s.now.inForce(training.Withdraw, c.ID, ""):
		on.set(look.Warning, c.ShortName, s.T("stage.withdrawn"), waiting)
	default:
		on.set(look.Info, c.ShortName, s.T("stage.desk_online"), waiting)
	}
}

// showLink shows the worse of what the two ends know.
func (m *networkMap) showLink(on *sign, a, b training.CentreState) {
	s, there, back := m.stage, a.Links[b.ID], b.Links[a.ID]
	var waiting string
	if count := there.Waiting + back.Waiting; count > 0 {
		waiting = s.N("stage.waiting", count)
	}
	switch {
	case s.now.inForce(training.Cut, a.ID, b.ID):
		on.set(look.Bad, s.T("stage.link_cut"), waiting)
	case !a.Running || !b.Running:
		on.set(look.Bad, s.T("stage.link_down"), waiting)
	case there.State != peer.Connected || back.State != peer.Connected:
		on.set(look.Warning, s.T("stage.link_retrying"), waiting)
	case len(s.now.faultsOn(a.ID, b.ID)) > 0:
		on.set(look.Warning, s.T("stage.link_faulty"), waiting)
	default:
		on.set(look.Good, s.T("stage.link_up"), waiting)
	}
}

func middle(o fyne.CanvasObject) fyne.Position {
	return o.Position().AddXY(o.Size().Width/2, o.Size().Height/2)
}

// Tapped takes a click beside the signs for one on the nearest link.
func (m *networkMap) Tapped(event *fyne.PointEvent) {
	distance := func(l link) float32 {
		d := middle(l.sign).Subtract(event.Position)
		return d.X*d.X + d.Y*d.Y
	}
	nearest := m.links[0]
	for _, l := range m.links {
		if distance(l) < distance(nearest) {
			nearest = l
		}
	}
	nearest.sign.Tapped(event)
}

// CreateRenderer implements fyne.Widget.
func (m *networkMap) CreateRenderer() fyne.WidgetRenderer {
	all := container.New(triangle{m})
	for _, l := range m.links {
		all.Objects = append([]fyne.CanvasObject{l.line}, append(all.Objects, l.sign)...)
	}
	for _, centre := range m.centres {
		all.Objects = append(all.Objects, centre)
	}
	return widget.NewSimpleRenderer(all)
}

type triangle struct{ *networkMap }

func (triangle) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.Size{} }

func (t triangle) Layout(_ []fyne.CanvasObject, size fyne.Size) {
	box := fyne.NewSize(size.Width*0.32, 0)
	for _, centre := range t.centres {
		box = box.Max(centre.MinSize())
	}
	free := size.SubtractWidthHeight(box.Width+2*kit.Gap, box.Height+2*kit.Gap)
	for i, corner := range []fyne.Position{{}, {X: 1}, {X: 0.5, Y: 1}} {
		place(t.centres[i], kit.Gap+corner.X*free.Width, kit.Gap+corner.Y*free.Height, box.Width, box.Height)
	}
	for _, l := range t.links {
		from, to, need := middle(t.centres[l.a]), middle(t.centres[l.b]), l.sign.MinSize()
		l.line.Position1, l.line.Position2, l.line.StrokeColor = from, to, theme.Color(l.sign.tone.Ink())
		l.line.Refresh()
		place(l.sign, (from.X+to.X-need.Width)/2, (from.Y+to.Y-need.Height)/2, need.Width, need.Height)
	}
}

// sign is a few lines on the map, in a frame of their tone, that can be clicked.
type sign struct {
	widget.BaseWidget
	tone          look.Tone
	frame, ground *kit.Fill
	lines         []*kit.Text
	tapped        func(*sign)
}

func newSign(lines int, tapped func(*sign)) *sign {
	s := &sign{frame: kit.NewFill("", kit.Gap), ground: kit.NewFill("", kit.Gap-2), tapped: tapped}
	for range lines {
		s.lines = append(s.lines, kit.Word("").Centred())
	}
	s.lines[0].Bold()
	s.ExtendBaseWidget(s)
	return s
}

func (s *sign) setLetters(first, others fyne.ThemeSizeName) {
	for _, line := range s.lines {
		line.Sized(others)
	}
	s.lines[0].Sized(first)
}

// set hides the lines that are empty.
func (s *sign) set(tone look.Tone, texts ...string) {
	s.tone = tone
	s.frame.Set(tone.Ink())
	s.ground.Set(tone.Wash())
	s.lines[0].Coloured(tone.Ink())
	for i, line := range s.lines {
		line.Hidden = texts[i] == ""
		line.Set(texts[i])
	}
}

// Tapped implements fyne.Tappable.
func (s *sign) Tapped(*fyne.PointEvent) { s.tapped(s) }

// Cursor implements desktop.Cursorable.
func (*sign) Cursor() desktop.Cursor { return desktop.PointerCursor }

// CreateRenderer implements fyne.Widget.
func (s *sign) CreateRenderer() fyne.WidgetRenderer {
	text := kit.Column(0)
	for _, line := range s.lines {
		text.Add(line)
	}
	return widget.NewSimpleRenderer(container.NewStack(s.frame, kit.Inset(2, 2, s.ground), kit.Inset(kit.Gap, kit.Tight, text)))
}
