package casework

import (
	"context"
	"errors"
	"time"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

const (
	// glance is the least time in which a dispatcher can have seen what a key would do. It is longer than a keyboard waits
	// before it repeats a key.
	glance = 700 * time.Millisecond
	// keyRepeat is longer than the time between the repeats of a key that is held down.
	keyRepeat = 250 * time.Millisecond
	hintTime  = 5 * time.Second
)

// guard keeps a key or click that was meant for what the pane showed a moment ago from acting on what it shows now.
type guard struct {
	keysFrom, clicksFrom time.Time
	// revised says that the offer was replaced while the dispatcher looked at it, and that they have not been told.
	revised bool
}

func (g *guard) appeared(now time.Time) { g.keysFrom = now.Add(glance) }

func (g *guard) changed(now time.Time) { g.keysFrom, g.clicksFrom = now.Add(glance), now.Add(glance) }

// key reports whether a press counts. One that is held down counts once.
func (g *guard) key(now time.Time) bool {
	if now.Before(g.keysFrom) {
		if again := now.Add(keyRepeat); again.After(g.keysFrom) {
			g.keysFrom = again
		}
		return false
	}
	g.appeared(now)
	return true
}

func (g *guard) click(now time.Time) bool { return !now.Before(g.clicksFrom) }

func (p *pane) now() time.Time { return p.Node.Clock().Now() }

// pressMain is Ctrl+Return: it sends the open panel, or takes the next step.
func (p *pane) pressMain() {
	switch counts := p.guard.key(p.now()); {
	case p.shown == nil || p.busy:
	case p.panels[p.wanted] == nil && p.shown.next() == step{}:
	case !counts:
		p.hint(p.T("case.too_soon"))
	case p.panels[p.wanted] != nil:
		p.submit()
	default:
		p.take(p.shown.next())
	}
}

// click takes a button's step. One that only opens something needs no guard.
func (p *pane) click(s step) {
	switch s.verb {
	case accept, promise, deploy, sendAgain:
		if !p.guard.click(p.now()) {
			p.hint(p.T("case.too_soon"))
			return
		}
	default:
	}
	p.take(s)
}

// agree is act for a step that commits this centre, which a doubtful offer must not get by reflex.
func (p *pane) agree(action cases.Action, from *panel) {
	d := p.shown
	if !d.doubtfulOffer() {
		p.act(d, action, from)
		return
	}
	word, meaning := p.Verdict(d.verdict())
	p.Confirm(p.T("case.doubtful_offer", words.With{"Verdict": word}), meaning+"\n"+phone(p.Env, d), p.T("case.accept_anyway"),
		func() { p.act(d, action, from) })
}

// act sends an answer, if the case is still as the dispatcher saw it. The panel, if any, goes once the answer is stored.
func (p *pane) act(seen *dossier, action cases.Action, from *panel) {
	_, harmless := action.(cases.Note)
	if p.guard.revised && !harmless {
		p.guard.revised = false
		p.say(kit.Notice(kit.Status{Tone: look.Warning, Word: p.T("case.revised")}, p.T("case.revised_refused")))
		return
	}
	p.work(seen.ID, func(ctx context.Context) error {
		current, err := p.Desk.Case(ctx, seen.ID)
		if err != nil {
			return err
		}
		if !harmless && !sameFooting(seen.Case, current) {
			return cases.ErrNotNow
		}
		_, err = p.Desk.Act(ctx, seen.ID, action)
		return err
	}, func() {
		if from != nil && p.panels[seen.ID] == from {
			p.dismiss(seen.ID)
		}
	})
}

func (p *pane) sendAgain(lost []desk.Summary) {
	p.work(p.wanted, func(ctx context.Context) error {
		for _, m := range lost {
			if err := p.Desk.SendAgain(ctx, m.ID); err != nil {
				return err
			}
		}
		return nil
	}, func() {})
}

// closeCase asks first, since the partner is told nothing.
func (p *pane) closeCase(d *dossier) {
	p.Confirm(p.T("case.close_title"), p.T("case.close_question", named(p.Env, d.CaseSummary)), p.T("case.close_confirm"), func() {
		p.change(d.ID, func(ctx context.Context, id desk.CaseID) error {
			current, err := p.Desk.Case(ctx, id)
			if err != nil {
				return err
			}
			if len(current.Timeline) != len(d.Timeline) || !sameFooting(d.Case, current) {
				return cases.ErrNotNow
			}
			return p.Desk.CloseCase(ctx, id)
		})
	})
}

func (p *pane) change(id desk.CaseID, change func(context.Context, desk.CaseID) error) {
	p.work(id, func(ctx context.Context) error { return change(ctx, id) }, func() {})
}

// work changes a case in the background, one thing at a time.
func (p *pane) work(id desk.CaseID, work func(context.Context) error, succeeded func()) {
	if p.busy {
		return
	}
	p.busy = true
	p.say(nil)
	p.Work.Do(work, func(err error) {
		p.busy = false
		p.guard.changed(p.now())
		switch {
		case err == nil:
			succeeded()
		case id == p.wanted:
			p.say(kit.Notice(kit.Status{Tone: look.Bad, Word: p.T("case.not_done")}, p.explain(err)))
		default:
			p.say(kit.Notice(kit.Status{Tone: look.Bad, Word: p.T("case.not_done_elsewhere")}, p.explain(err)))
		}
		p.reload()
	})
}

func (p *pane) explain(err error) string {
	if errors.Is(err, desk.ErrNoKeyToEncrypt) {
		return p.T("compose.no_key_to_encrypt")
	}
	if refusal, ok := errors.AsType[*ucri.Error](err); ok {
		return p.Refusal(refusal)
	}
	if errors.Is(err, cases.ErrNotNow) {
		return p.T("case.moved_on")
	}
	return err.Error()
}
