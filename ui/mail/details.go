package mail

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	"leitpult/engine/gateway"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/route"
	"leitpult/ui/sheet"
	"leitpult/ui/words"
)

// mostIDs keeps a request for thousands of units quick to open. The JSON has them all.
const mostIDs = 20

// mostReason bounds the reason for a refusal, which for an unknown code is the other side's own text.
const mostReason = 300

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
		more = kit.Plain(env.Refusal(l.Cause), mostReason)
	case l.State == desk.Delivered && l.Type.Schema == "incident":
		more = env.T("mail.delivered_is_not_accepted")
	case l.State == desk.Waiting && l.Envelope != nil && !l.AcceptedAt.IsZero():
		more = env.T("mail.waits_until", words.With{"Time": env.Time(l.AcceptedAt.Add(l.Envelope.Timeout))})
	}
	return kit.Notice(status, meaning, more)
}

// details is the message's content, and below it how it travelled.
func details(env *kit.Env, l *letter) fyne.CanvasObject {
	var parts []fyne.CanvasObject
	if l.invalid != nil {
		parts = append(parts, kit.Notice(kit.Status{Tone: look.Warning, Word: env.T("mail.invalid")}, env.T("mail.invalid_hint")))
	}
	parts = append(parts, l.sheet.ViewMapping(env.Words, func(code string) {
		env.Open(route.MapCode{Partner: l.Partner, Kind: catalogue.Keywords, Code: code})
	}))
	if l.invalid != nil {
		parts = append(parts, kit.Section(env.T("mail.faults"), sheet.Faults(env.Words, l.schema, l.invalid)))
	}
	return kit.Column(kit.Margin, append(parts, kit.Section(env.T("mail.transport"), transport(env, l)...))...)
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
	if e := l.Envelope; e != nil {
		add("mail.description", e.Description)
		add("mail.ack", env.Ack(e.Ack))
		if e.Timeout >= ucri.MinTimeout {
			add("mail.timeout", env.Duration(e.Timeout))
		}
	}
	more := kit.NewSlot()
	more.Set(kit.Row(widget.NewButton(env.T("mail.technical"), func() { more.Set(technical(env, l)) })))
	return append(rows, more)
}

// technical is what a dispatcher sees only on request.
func technical(env *kit.Env, l *letter) fyne.CanvasObject {
	var cause string
	if l.Cause != nil {
		cause = l.Cause.Error()
		if atGateway, _ := gateway.IsRefusal(l.Cause); atGateway { // its code is only borrowed
			cause = l.Cause.Reason + ": " + l.Cause.Message
		}
	}
	rows := kit.Column(kit.RowGap,
		kit.Fact(env.T("mail.cause"), cause),
		kit.Fact(env.T("mail.message_id"), string(l.MessageID)),
		kit.Fact(env.T("mail.partner_oid"), string(l.Partner)),
		kit.Fact(env.T("mail.form"), string(l.Form)),
		kit.Fact(env.T("mail.fingerprint"), l.KeyFingerprint))
	for _, id := range l.sheet.IDs[:min(len(l.sheet.IDs), mostIDs)] {
		rows.Objects = append(rows.Objects, kit.Fact(id.Label, id.Value))
	}
	return rows
}
