package partners

import (
	"context"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/client"
	"leitpult/engine/doctor"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// retestAfter keeps a waiting guide from calling at each change of the engine.
const retestAfter = 2 * time.Second

// tester tests one connection and shows the result.
type tester struct {
	*kit.Env
	to      ucri.OID // empty for the desk's UCRM elsewhere
	view    *kit.Slot
	changed func()
	// joining says that a card was just imported. The result is then brief, and a refusal is what to expect at first.
	joining bool

	busy   bool
	at     time.Time
	report doctor.Report
}

func newTester(env *kit.Env, to ucri.OID) *tester {
	t := &tester{Env: env, to: to, view: kit.NewSlot(), changed: func() { env.Window.Content().Refresh() }}
	t.view.Set(kit.Paragraph(env.T("partners.test_hint")).Muted())
	return t
}

func (t *tester) run() {
	if !t.busy {
		t.view.Set(kit.Notice(kit.Status{Tone: look.Info, Word: t.T("partners.testing")}))
		t.changed()
		t.start()
	}
}

// again repeats a test that has failed, and leaves its result in view meanwhile.
func (t *tester) again() {
	if !t.busy && t.report.Failed() && t.Node.Clock().Now().Sub(t.at).Abs() >= retestAfter {
		t.start()
	}
}

func (t *tester) start() {
	t.busy = true
	kit.Fetch(t.Work, func(ctx context.Context) (doctor.Report, error) { return doctor.Connection(ctx, t.Node, t.to), nil },
		func(report doctor.Report, _ error) {
			if !report.Failed() || !t.joining {
				t.Node.RetryNow(t.to) // or the live link might go on saying otherwise until its next try
			}
			t.busy, t.at, t.report = false, t.Node.Clock().Now(), report
			t.view.Set(t.draw())
			t.changed()
		})
}

func (t *tester) draw() fyne.CanvasObject {
	column := kit.Column(kit.Gap, t.verdict()...)
	if !t.joining {
		steps := kit.Column(kit.Tight)
		for _, f := range t.report {
			steps.Add(t.row(f))
		}
		column.Add(steps)
		if trouble, _ := t.report.Trouble(); trouble.Err != nil {
			column.Add(kit.Fact(t.T("partners.technical"), trouble.Err.Error()))
		}
	}
	column.Add(kit.Paragraph(t.T("partners.tested_at", words.With{"Time": t.at.Local().Format(time.TimeOnly)})).Small().Muted())
	return column
}

func (t *tester) verdict() []fyne.CanvasObject {
	notice := func(tone look.Tone, title string, sentences ...string) fyne.CanvasObject {
		return kit.Notice(kit.Status{Tone: tone, Word: title}, sentences...)
	}
	f, troubled := t.report.Trouble()
	var notices []fyne.CanvasObject
	switch {
	case t.joining && f.Cause == doctor.Cause(client.CertificateRefused):
		notices = append(notices, notice(look.Info, t.T("partners.waiting"), t.T("partners.waiting_hint")))
	case !troubled && t.to == "":
		notices = append(notices, notice(look.Good, t.T("partners.works")))
	case !troubled:
		notices = append(notices, notice(look.Good, t.T("partners.works"), t.T("partners.works_hint")))
	default:
		tone, title, place := look.Bad, "partners.fails_at", "network.place_peer"
		if f.Result == doctor.Warning {
			tone, title = look.Warning, "partners.warns_at"
		}
		if t.to == "" {
			place = "network.place_remote"
		}
		remedy := t.T("network.remedy."+string(f.Cause), words.With{"Place": t.T(place)})
		notices = append(notices, notice(tone,
			t.T(title, words.With{"Step": t.T("partners.step." + string(f.Step)), "Cause": t.T("network.cause." + string(f.Cause))}),
			t.T("partners.party."+string(f.Cause.Party()))+" "+remedy))
	}
	if t.to != "" && t.Node.Settings().PeerAPI == nil {
		notices = append(notices, notice(look.Warning, t.T("network.deaf"), t.T("network.deaf_hint")))
	}
	return notices
}

func (t *tester) row(f doctor.Finding) fyne.CanvasObject {
	icon, tone := theme.ContentRemoveIcon(), look.Neutral
	switch f.Result {
	case doctor.Passed:
		icon, tone = theme.ConfirmIcon(), look.Good
	case doctor.Warning:
		icon, tone = theme.WarningIcon(), look.Warning
	case doctor.Failed:
		icon, tone = theme.ErrorIcon(), look.Bad
	case doctor.NotNeeded, doctor.NotTried:
	}
	head := kit.Row(widget.NewIcon(theme.NewColoredResource(icon, tone.Ink())),
		kit.Wide(210, kit.Middle(kit.Line(t.T("partners.step."+string(f.Step))))),
		kit.Wide(130, kit.Middle(kit.Line(t.T("partners.result."+string(f.Result))).Coloured(tone.Ink()))))
	return container.NewBorder(nil, nil, head, nil, kit.Middle(kit.Line(t.detail(f)).Muted()))
}

func (t *tester) detail(f doctor.Finding) string {
	switch {
	case f.Cause == doctor.ClockDifference && f.Ahead < 0:
		return t.T("partners.behind", words.With{"Time": t.Duration(-f.Ahead)})
	case f.Cause == doctor.ClockDifference:
		return t.T("partners.ahead", words.With{"Time": t.Duration(f.Ahead)})
	case f.Count > 0:
		return t.N("partners.entries", int(f.Count))
	}
	return f.Subject
}
