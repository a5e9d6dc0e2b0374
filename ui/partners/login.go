package partners

import (
	"cmp"
	"context"
	"io"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/partner"
	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

func (s *screen) askForNewLogin(p settings.Peer) {
	s.Confirm(s.T("partners.new_login_title"), s.T("partners.new_login_question"), s.T("partners.new_login_title"), func() {
		kit.Fetch(s.Work, func(context.Context) (partner.Login, error) { return partner.RenewLogin(s.Node, p.OID) }, func(login partner.Login, err error) {
			if err != nil {
				s.showPeer(p, s.problem("partners.not_saved", err))
				return
			}
			s.showLogin(login)
		})
	})
}

// showLogin shows all that another make of UCRM needs to reach this centre.
func (s *screen) showLogin(login partner.Login) {
	now, saved := s.Node.Settings(), kit.NewSlot()
	url := s.Node.PeerURL()
	if now.PeerAPI != nil {
		url = cmp.Or(now.PeerAPI.URL, url)
	}
	row := func(label, value string) fyne.CanvasObject {
		copyIt := widget.NewButtonWithIcon(s.T("partners.copy"), theme.ContentCopyIcon(), func() { fyne.CurrentApp().Clipboard().SetContent(value) })
		return container.NewBorder(nil, nil, kit.Wide(130, kit.Middle(kit.Line(label).Muted())), copyIt, kit.Middle(kit.Paragraph(value).Mono()))
	}
	body := kit.Column(kit.Gap,
		kit.Notice(kit.Status{Tone: look.Warning, Word: s.T("partners.once")}, s.T("partners.once_hint")),
		row(s.T("partners.our_oid"), string(now.Node.OID)), row(s.T("partners.our_url"), cmp.Or(url, s.T("network.off"))),
		row(s.T("partners.their_account"), login.User), row(s.T("partners.their_secret"), login.Secret), saved)
	box := dialog.NewCustomWithoutButtons(s.T("partners.login_title"), kit.Wide(760, body), s.Window)
	box.SetButtons([]fyne.CanvasObject{s.saveCAButton(saved, box.Refresh), kit.NewDialogButton(s.T("shell.close"), nil, box.Hide)})
	box.Show()
}

func (s *screen) saveCAButton(result *kit.Slot, changed func()) fyne.CanvasObject {
	return widget.NewButtonWithIcon(s.T("partners.save_ca"), theme.DocumentSaveIcon(), func() {
		s.SaveFile("ca-"+string(s.Node.Settings().Node.OID)+".pem", func(_ context.Context, w io.Writer) error {
			ca, err := partner.OwnCA(s.Node)
			if err == nil {
				_, err = w.Write(ca)
			}
			return err
		}, func(path string, err error) {
			if err != nil {
				result.Set(s.problem("partners.not_saved", err))
			} else {
				result.Set(kit.Notice(kit.Status{Tone: look.Good, Word: s.T("partners.ca_saved")}, path))
			}
			changed()
		})
	})
}
