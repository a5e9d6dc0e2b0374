package casework

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

func partnerName(env *kit.Env, c desk.CaseSummary) string {
	return kit.OneLine(cmp.Or(c.PartnerName, string(c.Partner), env.T("mail.unknown_sender")))
}

func named(env *kit.Env, c desk.CaseSummary) words.With {
	return words.With{"Name": partnerName(env, c)}
}

func direction(env *kit.Env, c desk.CaseSummary) string {
	switch {
	case c.State == cases.Stray:
		return partnerName(env, c)
	case c.Role == cases.Asking:
		return env.T("mail.to", named(env, c))
	default:
		return env.T("mail.from", named(env, c))
	}
}

func appName(env *kit.Env, c desk.CaseSummary) string {
	catalogue := env.Node.Apps()
	for _, t := range catalogue.Types() {
		if t.App == c.App.ID {
			app, _ := env.Type(catalogue, t)
			return app
		}
	}
	return c.App.ID
}

func overdue(env *kit.Env, c desk.CaseSummary) bool {
	return c.Overdue(env.Node.Clock().Now(), env.AnswerWithin())
}

func stateTone(c desk.CaseSummary) look.Tone {
	switch c.State {
	case cases.Sent, cases.Delivered, cases.Received, cases.Stray:
		return look.Warning
	case cases.Accepted:
		if c.App.ID == cases.ResourceApp { // promised units have yet to set off
			return look.Info
		}
		return look.Good
	case cases.Failed:
		return look.Bad
	case cases.Rejected, cases.Aborted:
		if c.Role == cases.Asking {
			return look.Bad
		}
	case cases.Completed:
	}
	return look.Neutral
}

// listStatus is the most pressing thing to say of a case, in a word or two.
func listStatus(env *kit.Env, c desk.CaseSummary) kit.Status {
	status := kit.Status{Tone: stateTone(c), Word: env.T("case.state." + string(c.State))}
	switch {
	case !c.ClosedAt.IsZero():
		return kit.Status{Word: env.T("case.closed")}
	case c.Undelivered:
		status = kit.Status{Tone: look.Bad, Word: env.T("case.undelivered")}
	case overdue(env, c):
		status = kit.Status{Tone: look.Bad, Word: env.T("case.overdue")}
	case c.State == cases.Completed && c.App.ID == cases.ResourceApp:
		status.Word = env.T("case.unit.deployed")
	}
	if c.Doubtful {
		status = kit.Status{Tone: max(status.Tone, look.Warning), Word: words.Join(status.Word, env.T("case.doubtful"))}
	}
	return status
}

// notice is what stays in view at the top of a case.
type notice struct {
	kit.Status
	text string
}

func sentences(all ...string) string {
	return strings.Join(slices.DeleteFunc(all, func(s string) bool { return s == "" }), " ")
}

// notices says who is responsible now, and then what is wrong. The last ends in the phone number if a call is due.
func notices(env *kit.Env, d *dossier) []notice {
	all := append([]notice{responsibility(env, d)}, warnings(env, d)...)
	if !d.closed() && (len(all) > 1 || all[0].Tone == look.Bad || d.State == cases.Stray) {
		last := &all[len(all)-1]
		last.text = strings.TrimSpace(last.text + "\n" + phone(env, d))
	}
	return all
}

func responsibility(env *kit.Env, d *dossier) notice {
	state := string(d.Role) + "_" + string(d.State)
	headline := env.T("case.stray")
	switch {
	case d.State == cases.Stray:
	case d.borrows():
		headline = env.T("case.units_now."+state, named(env, d.CaseSummary))
	default:
		headline = env.T("case.now."+state, named(env, d.CaseSummary))
	}
	n := notice{kit.Status{Tone: stateTone(d.CaseSummary), Word: headline}, circumstances(env, d)}
	if other, ok := d.passedOn(); ok && other.State.Unanswered() {
		n.text = sentences(n.text, env.T("case.also_offered", named(env, other)))
	} else if ok {
		n = notice{kit.Status{Tone: look.Good, Word: env.T("case.passed_on", named(env, other))}, env.T("case.passed_on_hint",
			named(env, d.CaseSummary), words.With{"State": env.T("case.state." + string(d.State))})}
	}
	switch {
	case d.closed():
		n = notice{kit.Status{Word: env.T("case.closed_at", words.With{"Time": env.Time(d.ClosedAt)})}, env.T("case.closed_hint", words.With{"State": n.Word})}
	case overdue(env, d.CaseSummary):
		since := words.With{"Time": env.Brief(d.WaitingSince, env.Node.Clock().Now())}
		n.Tone, n.text = look.Bad, sentences(env.T("case.overdue_since", since), n.text)
	case d.Undelivered && n.Tone == look.Good:
		n.Tone = look.Warning
	}
	return n
}

// circumstances is what came with the last decision.
func circumstances(env *kit.Env, d *dossier) string {
	transport := d.App.ID == cases.TransportApp
	var pickup, reason string
	if at, ok := moment(d.Standing.Pickup); ok && transport && d.State == cases.Accepted {
		pickup = env.T("case.pickup_at", words.With{"Time": env.Time(at)})
	}
	text := d.Standing.Reason
	if !d.whole {
		text = kit.OneLine(text)
	}
	if said := (words.With{"Text": text}); text != "" {
		if reason = env.T("case.said", said); transport && d.State == cases.Rejected {
			reason = env.T("case.alternative_is", said)
		}
	}
	if d.State == cases.Stray {
		return env.T("case.stray_hint", named(env, d.CaseSummary))
	}
	return sentences(pickup, reason)
}

func moment(text string) (time.Time, bool) {
	at, err := time.Parse(time.RFC3339, strings.ToUpper(text))
	return at, err == nil
}

func warnings(env *kit.Env, d *dossier) []notice {
	var all []notice
	if lost := d.lost(); d.Undelivered && len(lost) > 0 && !d.closed() {
		what := words.With{"What": env.Deed(env.Node.Apps(), lost[max(0, slices.IndexFunc(lost, isAnswer))])}
		all = append(all, notice{
			kit.Status{Tone: look.Bad, Word: env.N("case.lost", len(lost), what, named(env, d.CaseSummary))}, env.T("case.lost_hint"),
		})
	}
	switch offered, _ := offerOf(d.Case); {
	case d.doubtfulOffer():
		word, meaning := env.Verdict(offered.Verdict)
		status := kit.Status{Tone: env.VerdictStatus(offered.Verdict).Tone, Word: env.T("case.doubtful_offer", words.With{"Verdict": word})}
		all = append(all, notice{status, meaning})
	case d.Doubtful:
		all = append(all, notice{kit.Status{Tone: look.Warning, Word: env.T("case.doubtful_step")}, env.T("case.doubtful_step_hint")})
	}
	if d.State == cases.Received && d.Role == cases.Answering && !d.closed() && !d.answerable() {
		all = append(all, notice{kit.Status{Tone: look.Warning, Word: env.T("case.no_answers", named(env, d.CaseSummary))}, ""})
	}
	return all
}

func isAnswer(m desk.Summary) bool { return m.Fact.Kind != cases.Offer && m.Fact.Kind != cases.Remark }

func phone(env *kit.Env, d *dossier) string {
	if d.partner.Support.Phone == "" {
		return env.T("case.no_phone", named(env, d.CaseSummary))
	}
	return env.T("case.phone", named(env, d.CaseSummary), words.With{"Phone": kit.OneLine(d.partner.Support.Phone)})
}
