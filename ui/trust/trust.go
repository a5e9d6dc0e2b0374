// Package trust is the Keys page: this centre's signing keys, its partners' pinned keys, and the certificates.
package trust

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine"
	"leitpult/engine/desk"
	"leitpult/engine/pki"
	"leitpult/engine/registry"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
)

// Page is the page of keys and certificates. It counts what needs a person.
func Page() kit.Page {
	return kit.Page{
		ID: route.Keys, Group: kit.Administration, Title: "keys.title", Icon: theme.LoginIcon(), New: newScreen,
		Count: func(_ context.Context, env *kit.Env) (int, error) {
			return len(env.Node.Pins().Changes()) + len(env.Node.Expiring()), nil
		},
	}
}

type screen struct {
	*kit.Env
	list            *kit.Master[topic]
	detail, outcome *kit.Slot
	load            func(struct{})

	subjects    []subject
	drawn       subject
	seekTrouble bool
	busy        bool
	postponed   map[ucri.OID]context.CancelFunc // rotations that wait for deliveries
}

func newScreen(env *kit.Env) kit.Screen {
	s := &screen{Env: env, detail: kit.NewSlot(), outcome: kit.NewSlot(), postponed: map[ucri.OID]context.CancelFunc{}}
	s.list = kit.NewMaster(func(topic) {
		s.outcome.Set(nil)
		s.draw()
	})
	s.load = kit.Loader(env.Work, s.survey, s.show)
	return kit.Screen{
		Content: kit.Titled(env.T("keys.heading"), kit.Beside(kit.ListWidth, s.list, kit.Under(s.outcome, s.detail))),
		Focus:   s.list,
		Refresh: s.refresh,
		Receive: func(kit.Request) { s.seekTrouble = true },
	}
}

func (s *screen) refresh() { s.load(struct{}{}) }

func (s *screen) show(_ struct{}, subjects []subject, err error) {
	if err != nil {
		s.say(kit.Problem(s.T("keys.list_failed"), err))
		return
	}
	s.subjects = subjects
	items := make([]kit.Item[topic], len(subjects))
	for i, subject := range subjects {
		items[i] = subject.item(s.Env)
	}
	s.list.Set(items)
	troubled := slices.IndexFunc(items, func(i kit.Item[topic]) bool { return i.Status.Tone == look.Warning || i.Status.Tone == look.Bad })
	if s.current() == nil || s.seekTrouble && troubled >= 0 {
		s.list.Pick(items[max(troubled, 0)].Key)
	}
	s.seekTrouble = false
	s.draw()
}

func (s *screen) current() subject {
	chosen, ok := s.list.Current()
	if i := slices.IndexFunc(s.subjects, func(c subject) bool { return c.topic() == chosen }); ok && i >= 0 {
		return s.subjects[i]
	}
	return nil
}

// draw leaves an unchanged pane alone, with its scroll position and selection.
func (s *screen) draw() {
	if current := s.current(); current != nil && !reflect.DeepEqual(current, s.drawn) {
		s.drawn = current
		s.detail.Set(kit.Scroll(current.view(s)))
	}
}

func (s *screen) redraw() {
	s.drawn = nil
	s.draw()
}

func (s *screen) say(notice fyne.CanvasObject) {
	s.outcome.Set(kit.Inset(kit.Margin, kit.Gap, notice))
}

// do runs one change at a time, and says how it ended.
func (s *screen) do(success string, change func() error) {
	s.attempt(change, func(err error) { s.report(success, err) })
}

func (s *screen) attempt(change func() error, done func(error)) {
	if s.busy {
		return
	}
	s.busy = true
	s.say(kit.Notice(kit.Status{Tone: look.Info, Word: s.T("keys.working")}))
	s.Work.Do(func(context.Context) error { return change() }, func(err error) {
		s.busy = false
		s.outcome.Set(nil)
		s.refresh()
		done(err)
	})
}

func (s *screen) report(success string, err error) {
	if err == nil {
		s.say(kit.Notice(kit.Status{Tone: look.Good, Word: success}))
		return
	}
	s.say(kit.Notice(kit.Status{Tone: look.Bad, Word: s.T("keys.failed")}, s.explain(err)...))
}

// explain words the faults that a person can mend, followed by their particulars if they have any.
func (s *screen) explain(err error) []string {
	for known, name := range map[error]string{
		engine.ErrKeyKnown: "known", engine.ErrWrongHost: "host", engine.ErrNoTLS: "no_tls", signature.ErrWeakKey: "weak",
		pki.ErrForeignKey: "foreign", pki.ErrNotValid: "not_valid", pki.ErrWrongOID: "oid", pki.ErrWrongUse: "use",
		registry.ErrNotOffered: "changed_again", desk.ErrNoKeyToEncrypt: "no_key",
	} {
		if !errors.Is(err, known) {
			continue
		}
		if err.Error() == known.Error() {
			return []string{s.T("keys.fault." + name)}
		}
		return []string{s.T("keys.fault." + name), err.Error()}
	}
	return []string{err.Error()}
}
