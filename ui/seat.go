package ui

import (
	"context"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/status"
)

const navigationWidth = 200

// seat is the navigation, screens and status bar of one desk. Screens keep their state while others are shown.
type seat struct {
	console    *console
	env        *kit.Env
	content    fyne.CanvasObject
	pages      []kit.Page
	navigation *navigation
	body       *kit.Slot
	screens    map[kit.PageID]kit.Screen
	bars       []kit.Screen
	page       kit.PageID
	count      func([]kit.Page)
}

func newSeat(c *console, d *desk.Desk) *seat {
	s := &seat{console: c, pages: pages(), body: kit.NewSlot(), screens: map[kit.PageID]kit.Screen{}}
	s.env = &kit.Env{
		Words: c.Words, Window: c.frame, Work: c.work,
		Node: c.session.Node, Desk: d, Practice: c.within != nil, Open: s.open,
		AnswerWithin: c.answerWithin, Escape: c.escape,
	}
	s.page = s.pages[0].ID
	s.navigation = newNavigation(s.env, s.pages)
	s.count = kit.Loader(c.work, s.countPages, func(_ []kit.Page, counts map[kit.PageID]int, _ error) { s.navigation.setCounts(counts) })

	parts := kit.Row()
	for i, newPart := range statusParts() {
		if i > 0 {
			parts.Add(kit.Inset(kit.Tight, 0, widget.NewSeparator()))
		}
		part := newPart(s.env)
		s.bars = append(s.bars, part)
		parts.Add(kit.Middle(part.Content))
	}
	sound := c.siren.SoundStatus(s.env)
	banner := status.Banner(s.env)
	s.bars = append(s.bars, sound, banner)
	foot := kit.Column(0, widget.NewSeparator(), kit.On(look.Panel, kit.Inset(kit.Margin, kit.Tight,
		container.NewBorder(nil, nil, nil, sound.Content, container.NewHScroll(parts)))))
	s.content = kit.Above(foot, kit.Under(banner.Content, kit.Beside(navigationWidth, s.navigation.content, s.body)))
	return s
}

// translated returns the seat in the window's new language, with each screen where it was.
func (s *seat) translated() *seat {
	next := newSeat(s.console, s.env.Desk)
	for id, old := range s.screens {
		if old.Resume == nil {
			continue
		}
		if request := old.Resume(); request != nil {
			if screen, _ := next.screen(id); screen.Receive != nil {
				screen.Receive(request)
			}
		}
	}
	next.page = s.page
	return next
}

// countPages runs in the background. A count that fails is left out: its page reports the cause.
func (s *seat) countPages(ctx context.Context, pages []kit.Page) (map[kit.PageID]int, error) {
	counts := map[kit.PageID]int{}
	for _, page := range pages {
		if page.Count == nil {
			continue
		}
		if count, err := page.Count(ctx, s.env); err == nil {
			counts[page.ID] = count
		}
	}
	return counts, nil
}

func (s *seat) screen(id kit.PageID) (kit.Screen, bool) {
	for _, page := range s.pages {
		if _, made := s.screens[id]; page.ID == id && !made {
			s.screens[id] = page.New(s.env)
		}
	}
	screen, ok := s.screens[id]
	return screen, ok
}

func (s *seat) open(request kit.Request) {
	screen, ok := s.screen(request.Page())
	if !ok {
		return
	}
	s.page = request.Page()
	s.navigation.mark(s.page)
	s.body.Set(screen.Content)
	// Work that ends late may open a page of a seat that has been left meanwhile.
	if c := s.console; c.active == c && c.seat == s {
		c.frame.SetMainMenu(c.menu())
		c.frame.Canvas().Unfocus()
		if screen.Focus != nil {
			c.frame.Canvas().Focus(screen.Focus)
		}
	}
	if screen.Receive != nil {
		screen.Receive(request)
	}
	s.console.refresh()
}

func (s *seat) refresh() {
	s.count(s.pages)
	if screen := s.screens[s.page]; screen.Refresh != nil {
		screen.Refresh()
	}
	s.refreshBars()
}

func (s *seat) refreshBars() {
	for _, part := range s.bars {
		if part.Refresh != nil {
			part.Refresh()
		}
	}
}
