package mail

import (
	"fyne.io/fyne/v2"

	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
	"leitpult/ui/sheet"
	"leitpult/ui/words"
)

// standing says how far a received message can be trusted, or what became of a sent one.
func standing(env *kit.Env, l *letter) fyne.CanvasObject {
	if l.Direction == desk.Inbound {
		_, meaning := env.Verdict(l.Verdict)
		return kit.Notice(env.VerdictStatus(l.Verdict), meaning)
	}
	status := env.StateStatus(l.State)
	status.Word = words.Join(status.Word, env.Time(l.SettledAt))
	_, meaning := env.State(l.State)
	var more string
	switch {
	case l.Cause != nil:
		more = kit.OneLine(env.Refusal(l.Cause))
	case l.State == desk.Delivered && l.Type.Schema == "incident":
		more = env.T("mail.delivered_is_not_accepted")
	case l.State == desk.Waiting && l.Envelope != nil && !l.AcceptedAt.IsZero():
		more = env.T("mail.waits_until", words.With{"Time": env.Time(l.AcceptedAt.Add(l.Envelope.Timeout))})
	}
	return kit.Notice(status, meaning, more)
}

// details is the message's content, and below it how it travelled.
func details(env *kit.Env, l *letter) fyne.CanvasObject {
	view := kit.Column(kit.Margin)
	if l.invalid != nil {
		view.Add(kit.Notice(kit.Status{Tone: look.Warning, Word: env.T("mail.invalid")}, env.T("mail.invalid_hint")))
	}
	view.Add(l.sheet.ViewMapping(env.Words, func(code string) {
		env.Open(route.MapCode{Partner: l.Partner, Kind: catalogue.Keywords, Code: code})
	}))
	if l.invalid != nil {
		view.Add(kit.Section(env.T("mail.faults"), sheet.Faults(env.Words, l.schema, l.invalid)))
	}
	view.Add(kit.Section(env.T("mail.transport"), transport(env, l)...))
	return view
}

func transport(env *kit.Env, l *letter) []fyne.CanvasObject {
	var rows []fyne.CanvasObject
	add := func(key, value string) { rows = append(rows, kit.Fact(env.T(key), value)) }
	if l.Direction == desk.Inbound {
		add("mail.received_at", env.Time(l.At))
	} else {
		add("mail.sent_at", env.Time(l.At))
		add("mail.accepted_at", env.Time(l.AcceptedAt))
		add("mail.settled_at", env.Time(l.SettledAt))
		add("mail.status_text", l.StatusText)
	}
	if l.Cause != nil {
		add("mail.cause", l.Cause.Error())
	}
	if e := l.Envelope; e != nil {
		add("mail.description", e.Description)
		add("mail.ack", env.Ack(e.Ack))
		if e.Timeout >= ucri.MinTimeout {
			add("mail.timeout", env.Duration(e.Timeout))
		}
	}
	add("mail.partner_oid", string(l.Partner))
	add("mail.message_id", string(l.MessageID))
	add("mail.form", string(l.Form))
	add("mail.fingerprint", l.KeyFingerprint)
	return rows
}
