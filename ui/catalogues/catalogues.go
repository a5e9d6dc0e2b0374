// Package catalogues is the screen of keywords and vehicle types: this centre's, its partners', and the table between them.
package catalogues

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/catalogue"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/route"
)

const sideWidth = 270

// Page is the catalogues.
func Page() kit.Page {
	return kit.Page{ID: route.Catalogues, Group: kit.Tools, Title: "catalogues.title", Icon: theme.GridIcon(), Key: fyne.Key7, New: newScreen}
}

// place is one catalogue. This centre's has no partner.
type place struct {
	partner ucri.OID
	kind    catalogue.Kind
}

type screen struct {
	*kit.Env
	kinds   *widget.RadioGroup
	centres *kit.Master[ucri.OID]
	detail  *kit.Slot
	own     *ownPane
	theirs  *partnerPane
	preview *preview // while an import waits for a decision
	load    func(place)

	at    place
	shown fyne.CanvasObject
}

func newScreen(env *kit.Env) kit.Screen {
	s := &screen{Env: env, detail: kit.NewSlot(), at: place{kind: catalogue.Keywords}}
	s.load = kit.Loader(env.Work, source{env}.load, s.loaded)
	s.own, s.theirs = newOwnPane(s), newPartnerPane(s)
	s.centres = kit.NewMaster(func(partner ucri.OID) { s.moveTo(place{partner, s.at.kind}) })
	s.kinds = &widget.RadioGroup{Required: true, Selected: s.kindName(s.at.kind)}
	for _, kind := range catalogue.Kinds() {
		s.kinds.Append(s.kindName(kind))
	}
	s.kinds.OnChanged = func(name string) {
		s.moveTo(place{s.at.partner, catalogue.Kinds()[slices.Index(s.kinds.Options, name)]})
	}
	s.centres.Pick("")
	side := kit.Titled(env.T("catalogues.title"), kit.Under(kit.Column(0, kit.Inset(kit.Gap, kit.Tight, s.kinds), widget.NewSeparator()), s.centres))
	return kit.Screen{
		Content: kit.Beside(sideWidth, side, s.detail),
		Focus:   s.centres,
		Refresh: func() { s.load(s.at) },
		Receive: s.receive,
		Escape:  s.closePreview,
		Resume:  func() kit.Request { return route.MapCode{Partner: s.at.partner, Kind: s.at.kind} },
		Commands: []kit.Command{
			{Title: env.T("catalogues.main_action"), Key: fyne.KeyReturn, Run: s.mainAction},
			{Title: env.T("catalogues.import"), Key: fyne.KeyO, Run: s.chooseFile},
			{Title: env.T("catalogues.export"), Key: fyne.KeyS, Run: s.export},
			{Title: env.T("catalogues.search"), Key: fyne.KeyF, Run: s.search},
			{Title: env.T("catalogues.other_kind"), Key: fyne.KeyK, Run: s.otherKind},
		},
	}
}

func (s *screen) kindName(kind catalogue.Kind) string { return s.T("catalogues.kind." + string(kind)) }

func (s *screen) moveTo(at place) {
	if at == s.at {
		return
	}
	s.at, s.preview = at, nil
	s.kinds.SetSelected(s.kindName(at.kind))
	s.centres.Pick(at.partner)
	s.own.reset()
	s.theirs.reset()
	s.show(nil) // so that no key acts on the catalogue that was left
	s.load(at)
}

func (s *screen) receive(request kit.Request) {
	if r, ok := request.(route.MapCode); ok {
		s.closePreview()
		s.moveTo(place{r.Partner, r.Kind})
		s.theirs.wanted = r.Code
	}
}

func (s *screen) loaded(at place, v view, err error) {
	switch {
	case at != s.at:
	case err != nil:
		s.show(kit.Scroll(kit.Column(0, kit.Problem(s.T("catalogues.unreadable"), err))))
	case s.preview != nil:
		s.centres.Set(v.centres)
	case at.partner == "":
		s.centres.Set(v.centres)
		s.show(s.own.content)
		s.own.set(v)
	default:
		s.centres.Set(v.centres)
		s.show(s.theirs.content)
		s.theirs.set(v)
	}
}

func (s *screen) show(content fyne.CanvasObject) {
	if content != s.shown {
		s.shown = content
		s.detail.Set(content)
	}
}

func (s *screen) focus(on fyne.Focusable) { s.Window.Canvas().Focus(on) }

func (s *screen) mainAction() {
	switch {
	case s.preview != nil:
		s.preview.main()
	case s.at.partner == "":
		s.chooseFile()
	default:
		s.theirs.fetch()
	}
}

func (s *screen) search() {
	switch s.shown {
	case s.own.content:
		s.own.finder.Begin()
	case s.theirs.content:
		s.theirs.finder.Begin()
	}
}

func (s *screen) otherKind() {
	kinds := catalogue.Kinds()
	s.moveTo(place{s.at.partner, kinds[(slices.Index(kinds, s.at.kind)+1)%len(kinds)]})
	s.focus(s.centres)
}

// head is the top of a pane: its title and buttons, and lines below them.
func head(title *kit.Text, buttons fyne.CanvasObject, lines ...fyne.CanvasObject) fyne.CanvasObject {
	top := container.NewBorder(nil, nil, nil, buttons, kit.Middle(title))
	return kit.Inset(kit.Margin, kit.Gap+kit.Tight, kit.Column(kit.Gap, append([]fyne.CanvasObject{top}, lines...)...))
}

func showIf(shown bool, object fyne.CanvasObject) {
	if shown && !object.Visible() {
		object.Show()
	} else if !shown && object.Visible() {
		object.Hide()
	}
}
