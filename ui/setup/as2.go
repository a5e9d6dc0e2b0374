package setup

import (
	"cmp"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"leitpult/engine/settings"
	"leitpult/ui/kit"
)

const usualResendSeconds = 60

// editAS2 edits was, or with its zero value a new partner.
func (s *screen) editAS2(was settings.AS2Partner) {
	draft := was
	e := s.newOutsiderEditor(&draft.OID, &draft.Outsider)
	if e.isNew && len(s.AS2Partners) > 0 {
		draft.OwnAS2Name = s.AS2Partners[0].OwnAS2Name
	}
	e.open(e.title(s.T("outside.add_as2")), func() {
		now := draft
		e.submit(func(saved *settings.Settings, shared settings.Outsider) error {
			now.Outsider = shared
			return putPartner(&saved.AS2Partners, e.isNew, was, now, func(p settings.AS2Partner) bool { return p.OID == was.OID })
		})
	}, e.identity("https://as2.example.org/as2"),
		kit.Halves(e.text("as2_name", &draft.AS2Name, ""), e.text("own_as2_name", &draft.OwnAS2Name, "")),
		e.certificates(), e.as2Agreement(&draft), e.messages(), e.logins())
}

func (e *outsiderEditor) as2Agreement(p *settings.AS2Partner) fyne.CanvasObject {
	levels := []settings.Protection{settings.SignedAndEncrypted, settings.SignedOnly, settings.EncryptedOnly, settings.Unprotected}
	required := p.Required()
	sent := choice(e.editor, "protection", "outside.protection.", cmp.Or(p.Protection, settings.SignedAndEncrypted),
		func(level settings.Protection) { p.Protection, p.Require = level, required }, levels...) // or the other list would follow unseen
	taken := choice(e.editor, "require", "outside.protection.", required,
		func(level settings.Protection) { p.Require, required = level, level }, levels...)
	return kit.Section(e.T("outside.agreement"),
		container.NewGridWithColumns(3, sent, taken, e.receipt(p.ReceiptAsked(), &p.Receipt)),
		container.NewGridWithColumns(3,
			e.flag("async_receipt", &p.AsyncReceipt), e.list("receipt_urls", &p.ReceiptURLs), e.number("resend_seconds", &p.ResendSeconds, usualResendSeconds)))
}

func (e *outsiderEditor) receipt(asked settings.ReceiptKind, value *settings.ReceiptKind) *kit.Field {
	return choice(e.editor, "receipt", "outside.asked.", asked, func(kind settings.ReceiptKind) { *value = kind },
		settings.SignedReceipt, settings.UnsignedReceipt, settings.NoReceipt)
}
