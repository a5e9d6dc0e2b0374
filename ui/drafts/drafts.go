// Package drafts is the screen of unsent messages and of templates.
package drafts

import (
	"cmp"
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/form"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
	"leitpult/ui/sheet"
	"leitpult/ui/words"
)

// Page lists drafts and templates. It counts the drafts alone.
func Page() kit.Page {
	return kit.Page{ID: route.Drafts, Group: kit.Messages, Title: "drafts.title", Icon: theme.DocumentIcon(), Key: fyne.Key4, Count: count, New: newScreen}
}

func count(ctx context.Context, env *kit.Env) (int, error) {
	all, err := env.Desk.Drafts(ctx)
	return len(slices.DeleteFunc(all, isTemplate)), err
}

func isTemplate(d desk.Draft) bool { return d.Name != "" }

type screen struct {
	*kit.Env
	body, pane *kit.Slot
	both       fyne.CanvasObject
	list       *kit.Master[ucri.MessageID]
	all        []desk.Draft
	shown      desk.Draft // as it is listed
	preview    func(desk.Draft)
}

func newScreen(env *kit.Env) kit.Screen {
	s := &screen{Env: env, body: kit.NewSlot(), pane: kit.NewSlot()}
	s.list = kit.NewMaster(func(ucri.MessageID) { s.follow() })
	s.preview = kit.Loader(env.Work, s.read, s.show)
	s.both = kit.Beside(kit.ListWidth, s.list, s.pane)
	s.body.Set(s.both)
	load := kit.Loader(env.Work, func(ctx context.Context, _ struct{}) ([]desk.Draft, error) { return env.Desk.Drafts(ctx) }, s.fill)
	return kit.Screen{
		Content: kit.Titled(env.T("drafts.heading"), s.body),
		Focus:   s.list,
		Refresh: func() { load(struct{}{}) },
		Commands: []kit.Command{
			{Title: env.T("drafts.open"), Key: fyne.KeyReturn, Run: s.open},
			{Title: env.T("drafts.delete"), Key: fyne.KeyR, Run: s.delete},
		},
	}
}

func (s *screen) fill(_ struct{}, all []desk.Draft, err error) {
	if err == nil && len(all) > 0 && len(s.all) == 0 {
		s.body.Set(s.both)
	}
	s.all = all
	items := make([]kit.Item[ucri.MessageID], len(all))
	for i, d := range all {
		items[i] = kit.Item[ucri.MessageID]{Key: d.MessageID, Title: s.title(d), Detail: s.detail(d), Aside: s.Brief(d.SavedAt, s.Node.Clock().Now())}
		if isTemplate(d) {
			items[i].Aside, items[i].Status = "", kit.Status{Tone: look.Info, Word: s.T("drafts.template")}
		}
	}
	s.list.Set(items)
	switch _, ok := s.current(); {
	case err != nil:
		s.body.Set(kit.Scroll(kit.Column(0, kit.Problem(s.T("drafts.unreadable"), err))))
	case len(all) == 0:
		s.body.Set(kit.Empty(theme.DocumentIcon(), s.T("drafts.empty"), s.T("drafts.empty_hint"),
			kit.Primary(s.T("compose.title"), theme.DocumentCreateIcon(), func() { s.Open(route.Composer) })))
	case !ok:
		s.list.Pick(all[0].MessageID)
	}
	s.follow()
}

func (s *screen) title(d desk.Draft) string {
	_, kind := s.Type(s.Node.Apps(), d.Type)
	return cmp.Or(d.Name, d.Subject, kind)
}

func (s *screen) detail(d desk.Draft) string {
	app, _ := s.Type(s.Node.Apps(), d.Type)
	if to, ok := s.Desk.Lookup(d.To); ok {
		return words.Join(to.Name(), app)
	}
	return words.Join(s.T("drafts.no_recipient"), app)
}

func (s *screen) current() (desk.Draft, bool) {
	id, _ := s.list.Current()
	if i := slices.IndexFunc(s.all, func(d desk.Draft) bool { return d.MessageID == id }); i >= 0 {
		return s.all[i], true
	}
	return desk.Draft{}, false
}

// follow brings the pane into step with the list.
func (s *screen) follow() {
	if d, ok := s.current(); ok && (d.MessageID != s.shown.MessageID || !d.SavedAt.Equal(s.shown.SavedAt)) {
		s.shown = d
		s.preview(d)
	}
}

// read runs in the background. It leaves out the times and IDs that are filled in for the dispatcher.
func (s *screen) read(ctx context.Context, listed desk.Draft) (sheet.Sheet, error) {
	d, err := s.Desk.Draft(ctx, listed.MessageID)
	if err != nil {
		return sheet.Sheet{}, err
	}
	schema, err := s.Node.Apps().Lookup(d.Type)
	if err != nil {
		return sheet.Sheet{}, err
	}
	return sheet.Read(s.Words, schema.Fields(), []byte(form.Entered(s.Words, schema, d.Data))), nil
}

func (s *screen) show(d desk.Draft, preview sheet.Sheet, err error) {
	if d.MessageID != s.shown.MessageID {
		return
	}
	var content fyne.CanvasObject = preview.View(s.Words)
	if err != nil {
		content = kit.Column(0, kit.Problem(s.T("drafts.unreadable"), err))
	}
	action := s.T("drafts.continue")
	if isTemplate(d) {
		action = s.T("drafts.use")
	}
	head := container.NewBorder(nil, nil, nil, kit.Middle(kit.Row(
		kit.Primary(action, theme.DocumentCreateIcon(), s.open),
		widget.NewButtonWithIcon(s.T("drafts.delete"), theme.DeleteIcon(), s.delete))),
		kit.Column(kit.Tight, kit.Line(s.title(d)).Bold().Sized(theme.SizeNameSubHeadingText), kit.Line(s.detail(d)).Muted()))
	s.pane.Set(kit.Under(kit.Inset(kit.Margin, kit.Gap+kit.Tight, head), kit.Scroll(content)))
}

func (s *screen) open() {
	if d, ok := s.current(); ok {
		s.Open(route.Draft{ID: d.MessageID})
	}
}

func (s *screen) delete() {
	d, ok := s.current()
	if !ok {
		return
	}
	s.Confirm(s.T("drafts.delete"), s.T("drafts.delete_question", words.With{"Name": kit.OneLine(s.title(d))}), s.T("drafts.delete"), func() {
		s.Work.Do(func(ctx context.Context) error { return s.Desk.DeleteDraft(ctx, d.MessageID) }, func(err error) {
			if err != nil {
				s.shown = desk.Draft{}
				s.pane.Set(kit.Scroll(kit.Column(0, kit.Problem(s.T("drafts.not_deleted"), err))))
			}
		})
	})
}
