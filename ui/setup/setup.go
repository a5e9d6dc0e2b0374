// Package setup is the Settings page, which edits leitpult.toml: the centre, its participants, accounts, listeners,
// backups, retention, and the partners outside UCRI2.
package setup

import (
	"context"
	"errors"
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/backup"
	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/route"
)

// Page returns the Settings page.
func Page() kit.Page {
	return kit.Page{
		ID: route.Settings, Group: kit.Administration, Title: "setup.title", Icon: theme.SettingsIcon(), Key: fyne.Key0, New: newScreen,
	}
}

// state is all that the overview shows.
type state struct {
	settings.Settings       // as saved, or else as they run
	unreadable        error // why the file cannot be read, and so not edited
	unusable          error // why what it says is not in force
	needRestart       []settings.Path
	backups           backup.Status
}

type screen struct {
	*kit.Env
	state
	shown    string // what tells state from another
	load     func(struct{})
	body     *kit.Slot
	overview fyne.CanvasObject
	scroll   *container.Scroll
	notices  *kit.Slot
	sections *kit.Slot
	editing  *editor // nil while the overview is shown

	backingUp bool
}

func newScreen(env *kit.Env) kit.Screen {
	if env.Practice {
		return kit.Screen{Content: kit.Titled(env.T("setup.title"),
			kit.Empty(theme.SettingsIcon(), env.T("setup.practice"), env.T("setup.practice_hint")))}
	}
	s := &screen{Env: env, body: kit.NewSlot(), notices: kit.NewSlot(), sections: kit.NewSlot()}
	s.scroll = kit.Scroll(kit.Column(0, s.notices, s.sections))
	s.overview = kit.Titled(s.T("setup.title"), s.scroll)
	s.body.Set(s.overview)
	s.load = kit.Loader(env.Work, s.read, func(_ struct{}, now state, _ error) { s.show(now) })
	return kit.Screen{Content: s.body, Refresh: s.refresh, Escape: s.escape}
}

func (s *screen) refresh() { s.load(struct{}{}) }

func (s *screen) read(context.Context, struct{}) (now state, _ error) {
	if now.Settings, now.unreadable = s.Node.SavedSettings(); now.unreadable != nil {
		now.Settings = s.Node.Settings()
	}
	last := s.Node.Reloaded()
	if _, mended := errors.AsType[*settings.FileError](last.Err); !mended {
		now.unusable = last.Err
	}
	now.needRestart, now.backups = last.NeedRestart, s.Node.Backups().Status()
	return now, nil
}

// show builds the overview anew only if it differs, so that focus and selection stay.
func (s *screen) show(now state) {
	key := fmt.Sprint(now.unreadable, now.unusable, now.needRestart, now.backups)
	if key == s.shown && now.Equal(s.Settings) {
		return
	}
	s.state, s.shown = now, key
	s.notices.Set(s.newNotices())
	s.sections.Set(s.newSections())
	s.scroll.Refresh()
}

// escape leaves an editor in which nothing would be lost.
func (s *screen) escape() {
	if s.editing != nil && !s.editing.touched {
		s.closeEditor()
	}
}

func (s *screen) closeEditor() {
	s.editing = nil
	s.Window.Canvas().Unfocus()
	s.body.Set(s.overview)
	s.refresh()
}

// remove asks, and then changes the settings.
func (s *screen) remove(title, consequence string, change func(*settings.Settings)) {
	s.Confirm(title, consequence, s.T("setup.remove"), func() {
		s.Work.Do(func(context.Context) error {
			return s.Node.Edit(func(saved *settings.Settings) error { change(saved); return nil })
		}, s.report)
	})
}

// report tells of a failed change that had no editor.
func (s *screen) report(err error) {
	if err != nil {
		tell(s.Env, s.T("setup.title"), kit.Problem(s.T("setup.unsaved"), err))
	}
	s.refresh()
}
