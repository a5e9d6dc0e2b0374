package setup

import (
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// editEBMS edits was, or with its zero value a new partner.
func (s *screen) editEBMS(was settings.EBMSPartner) {
	draft := was
	if draft.Actions = slices.Clone(was.Actions); was.OID == "" {
		draft.Actions = []settings.EBMSAction{{}}
	}
	e := s.newOutsiderEditor(&draft.OID, &draft.Outsider)
	e.openEBMS(e.title(s.T("outside.add_ebms")), was, &draft)
}

// openEBMS shows the editor, below any notices.
func (e *outsiderEditor) openEBMS(title string, was settings.EBMSPartner, draft *settings.EBMSPartner, notices ...fyne.CanvasObject) {
	e.open(title, func() {
		now := *draft
		now.Actions = slices.Clone(now.Actions)
		e.submit(func(saved *settings.Settings, shared settings.Outsider) error {
			now.Outsider = shared
			return putPartner(&saved.EBMSPartners, e.isNew, was, now, func(p settings.EBMSPartner) bool { return p.OID == was.OID })
		})
	}, append(notices, e.identity("https://ebms.example.org/ebms"), e.parties(draft), e.certificates(), e.reliability(draft),
		e.actions(&draft.Actions), e.messages(), e.logins())...)
}

func (e *outsiderEditor) parties(p *settings.EBMSPartner) fyne.CanvasObject {
	var term string
	if !p.ValidUntil.IsZero() {
		term = e.T("outside.valid_until", words.With{"Date": e.Date(p.ValidUntil.Local())})
	}
	return kit.Column(kit.Gap+kit.Tight,
		kit.Halves(e.text("cpa_id", &p.CPAID, ""), kit.Middle(kit.Line(term).Muted())),
		kit.Halves(e.text("party_id", &p.PartyID, ""), e.text("party_type", &p.PartyType, "urn:osb:oin")),
		kit.Halves(e.text("own_party_id", &p.OwnPartyID, ""), e.text("own_party_type", &p.OwnPartyType, "urn:osb:oin")))
}

func (e *outsiderEditor) reliability(p *settings.EBMSPartner) fyne.CanvasObject {
	var shown string
	if p.Retries != nil {
		shown = strconv.Itoa(*p.Retries)
	}
	retries := e.field("retries", e.entry("retries", shown, e.T("outside.until_timeout"), func(text string) {
		count, err := strconv.Atoi(text)
		if err != nil {
			count = -1 // which the settings refuse
		}
		if p.Retries = &count; text == "" {
			p.Retries = nil
		}
	}))
	receipt := e.receipt(p.ReceiptAsked(), &p.Receipt)
	return kit.Section(e.T("outside.agreement"),
		container.NewGridWithColumns(3, receipt, retries, e.number("retry_seconds", &p.RetrySeconds, usualResendSeconds)),
		container.NewGridWithColumns(3,
			e.flag("unsigned", &p.Unsigned), e.flag("allow_duplicates", &p.AllowDuplicates), e.flag("ordered", &p.Ordered),
			e.flag("sync_reply", &p.SyncReply), e.flag("next_msh", &p.NextMSH), e.flag("large_files", &p.LargeFiles)))
}

// actions is a list that grows and shrinks. All its faults show below it.
func (e *outsiderEditor) actions(all *[]settings.EBMSAction) fyne.CanvasObject {
	slot := kit.NewSlot()
	var draw func()
	change := func(to []settings.EBMSAction) {
		*all = to
		draw()
		e.changed("action")
		e.body.Refresh()
	}
	draw = func() {
		list := kit.Column(kit.Gap)
		for i := range *all {
			list.Add(e.actionCard(&(*all)[i], func() { change(slices.Delete(*all, i, i+1)) }))
		}
		list.Add(kit.Row(widget.NewButtonWithIcon(e.T("outside.add_action"), theme.ContentAddIcon(), func() {
			change(append(*all, settings.EBMSAction{}))
		})))
		slot.Set(list)
	}
	draw()
	return e.field("action", slot)
}

func (e *outsiderEditor) actionCard(a *settings.EBMSAction, remove func()) fyne.CanvasObject {
	labelled := func(key string, input fyne.CanvasObject) fyne.CanvasObject {
		return kit.NewField(e.T("outside.action."+key), "", input)
	}
	text := func(key string, value *string) fyne.CanvasObject {
		return labelled(key, e.entry("action", *value, "", func(text string) { *value = text }))
	}
	direction := pick(e.editor, "action", &a.Direction, []kit.Option[settings.Direction]{
		{Label: e.T("outside.both_ways")}, {Value: settings.Sending, Label: e.T("outside.we_send")}, {Value: settings.Receiving, Label: e.T("outside.we_receive")},
	})
	carries := pick(e.editor, "action", &a.MessageType, e.messageTypes(e.T("outside.any_type")))
	drop := widget.NewButtonWithIcon(e.T("setup.remove"), theme.DeleteIcon(), remove)
	return kit.Card(kit.Column(kit.Gap,
		container.NewGridWithColumns(3,
			text("service", &a.Service), text("service_type", &a.ServiceType), text("action", &a.Action),
			text("own_role", &a.OwnRole), text("role", &a.Role), labelled("direction", direction)),
		labelled("message_type", container.NewBorder(nil, nil, nil, drop, carries))))
}
