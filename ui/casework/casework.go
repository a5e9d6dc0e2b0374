// Package casework is where a dispatcher works: the list of cases, and beside it the selected one with who is responsible,
// the next step, its dispatch sheet and its timeline.
package casework

import (
	"cmp"
	"context"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/ui/kit"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

// Page is the page of cases.
func Page() kit.Page {
	return kit.Page{
		ID: route.Cases, Group: kit.Messages, Title: "case.title", Icon: theme.FolderOpenIcon(), Key: fyne.Key1,
		Count: func(ctx context.Context, env *kit.Env) (int, error) { return env.Desk.CasesToSeeTo(ctx) },
		New:   newScreen,
	}
}

type screen struct {
	*kit.Env
	query   desk.CaseQuery
	listed  []desk.CaseSummary
	load    func(desk.CaseQuery)
	list    *kit.Master[desk.CaseID]
	remark  *kit.Slot // above the list
	overdue *kit.Timer
	pane    *pane
}

func newScreen(env *kit.Env) kit.Screen {
	s := &screen{Env: env, query: desk.CaseQuery{Limit: desk.DefaultPage}, remark: kit.NewSlot(), overdue: env.NewTimer()}
	s.load = kit.Loader(env.Work, env.Desk.Cases, s.show)
	s.list = kit.NewMaster(func(id desk.CaseID) { s.pane.open(id) })
	s.list.OnEnd = s.loadMore
	s.pane = newPane(env, s.list)

	finder := env.NewFinder(env.T("case.search_hint"), s.list, func(text string) { s.narrow(s.query.Filter, text) })
	filter := kit.NewChoice("", func(f desk.CaseFilter) { s.narrow(f, s.query.Search) })
	var options []kit.Option[desk.CaseFilter]
	for _, f := range []desk.CaseFilter{desk.AllCases, desk.CasesToActOn, desk.OpenCases, desk.FinishedCases} {
		options = append(options, kit.Option[desk.CaseFilter]{Value: f, Label: env.T("case.filter." + cmp.Or(string(f), "all"))})
	}
	filter.Offer(options)
	head := kit.Column(0, kit.Inset(kit.Margin, kit.Gap, finder), s.remark, widget.NewSeparator())
	side := kit.Titled(env.T("case.title"), kit.Under(head, s.list), kit.Wide(170, filter.Select))
	return kit.Screen{
		Content:  kit.Beside(kit.ListWidth, side, s.pane.content),
		Focus:    s.list,
		Refresh:  func() { s.load(s.query); s.pane.reload() },
		Commands: append(s.pane.commands(), kit.Command{Title: env.T("case.search"), Key: fyne.KeyF, Run: finder.Begin}),
		Receive: func(request kit.Request) {
			if c, ok := request.(route.Case); ok {
				s.list.Pick(c.ID)
			}
			s.pane.reappear()
		},
		Escape: s.pane.escape,
		Drop:   s.pane.drop,
		Resume: func() kit.Request {
			if id, selected := s.list.Current(); selected {
				return route.Case{ID: id}
			}
			return nil
		},
	}
}

func (s *screen) narrow(filter desk.CaseFilter, search string) {
	s.query = desk.CaseQuery{Filter: filter, Search: search, Limit: desk.DefaultPage}
	s.list.ScrollToOffset(0)
	s.load(s.query)
}

func (s *screen) loadMore() {
	if len(s.listed) == s.query.Limit {
		s.query.Limit += desk.DefaultPage
		s.load(s.query)
	}
}

func (s *screen) show(query desk.CaseQuery, found []desk.CaseSummary, err error) {
	if query != s.query {
		return
	}
	if err != nil {
		s.remark.Set(kit.Inset(kit.Gap, kit.Gap, kit.Problem(s.T("case.list_failed"), err)))
		return
	}
	narrowed := query.Filter != desk.AllCases || query.Search != ""
	if s.remark.Set(nil); narrowed && len(found) == 0 {
		s.remark.Set(kit.Inset(kit.Margin, kit.Gap, kit.Paragraph(s.T("case.none_found")).Muted()))
	}
	s.listed = found
	s.drawList()
	if _, selected := s.list.Current(); !selected {
		s.pane.invite(len(found) > 0 || narrowed)
	}
}

// drawList also sets a timer for the next case to become overdue, which no event announces.
func (s *screen) drawList() {
	now, limit := s.Node.Clock().Now(), s.AnswerWithin()
	items := make([]kit.Item[desk.CaseID], len(s.listed))
	var next time.Duration
	for i, c := range s.listed {
		app := appName(s.Env, c)
		items[i] = kit.Item[desk.CaseID]{
			Key: c.ID, Title: cmp.Or(c.Subject, app), Detail: words.Join(direction(s.Env, c), app),
			Aside: s.Brief(c.UpdatedAt, now), Status: listStatus(s.Env, c), Unread: c.Unread,
		}
		if left := untilOverdue(c, now, limit); left > 0 && (next == 0 || left < next) {
			next = left
		}
	}
	s.list.Set(items)
	if s.overdue.Stop(); next > 0 {
		s.overdue.Set(next, s.drawList)
	}
}

// untilOverdue is not positive for a case that is overdue already, or that awaits no answer.
func untilOverdue(c desk.CaseSummary, now time.Time, limit time.Duration) time.Duration {
	if !c.Open || c.WaitingSince.IsZero() {
		return 0
	}
	return c.WaitingSince.Add(limit).Sub(now)
}
