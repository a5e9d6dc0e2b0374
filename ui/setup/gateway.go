package setup

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/gateway/as2"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/outside"
	"leitpult/ui/words"
)

const usualGatewayAddress = "0.0.0.0:4443"

func (s *screen) gatewaySection() fyne.CanvasObject {
	section := kit.Section(s.T("outside.title"))
	for _, p := range s.AS2Partners {
		section.Add(s.outsiderRow(as2.Protocol, settings.OutsidePartner{OID: p.OID, Outsider: p.Outsider}, func() { s.editAS2(p) }))
	}
	for _, p := range s.EBMSPartners {
		section.Add(s.outsiderRow(ebms.Protocol, settings.OutsidePartner{OID: p.OID, Outsider: p.Outsider}, func() { s.editEBMS(p) }))
	}
	detail := s.T("outside.gateway_off")
	if l := s.GatewayListener(); l != nil {
		detail = words.Join(cmp.Or(l.URL, l.Listen), s.T("setup.tls."+string(cmp.Or(l.TLS, settings.TLS))))
	}
	section.Add(row(s.T("outside.gateway"), detail,
		s.action("outside.hand_over", theme.DocumentSaveIcon(), s.handOver), s.action("outside.edit_gateway", theme.DocumentCreateIcon(), s.editGateway)))
	section.Add(kit.Row(
		s.action("outside.add_as2", theme.ContentAddIcon(), func() { s.editAS2(settings.AS2Partner{}) }),
		s.action("outside.add_ebms", theme.ContentAddIcon(), func() { s.editEBMS(settings.EBMSPartner{}) }),
		s.action("outside.import", theme.FolderOpenIcon(), s.importAgreement)))
	return section
}

func (s *screen) outsiderRow(protocol string, p settings.OutsidePartner, edit func()) fyne.CanvasObject {
	test := widget.NewButtonWithIcon(s.T("partners.test"), theme.MediaPlayIcon(), func() { s.testOutsider(p) })
	return row(p.Name, words.Join(protocol, string(p.OID), p.URL), test, s.removeButton(func() { s.removeOutsider(p) }), s.editButton(edit))
}

func (s *screen) testOutsider(p settings.OutsidePartner) {
	result := kit.NewSlot()
	show := func(r outside.Result) { result.Set(kit.Notice(r.Status, r.Sentences...)) }
	show(outside.Testing(s.Words))
	box := tell(s.Env, kit.OneLine(p.Name), result)
	outside.Test(s.Env, p.OID, func(r outside.Result) {
		show(r)
		box.Resize(box.MinSize())
	})
}

func (s *screen) removeOutsider(p settings.OutsidePartner) {
	s.remove(s.T("outside.remove"), words.Join(kit.OneLine(p.Name), string(p.OID))+"\n\n"+s.T("outside.removing"), func(saved *settings.Settings) {
		saved.AS2Partners = slices.DeleteFunc(saved.AS2Partners, func(o settings.AS2Partner) bool { return o.OID == p.OID })
		saved.EBMSPartners = slices.DeleteFunc(saved.EBMSPartners, func(o settings.EBMSPartner) bool { return o.OID == p.OID })
	})
}

// gatewayDraft is the gateway's table, or the one that it would start with.
func (s *screen) gatewayDraft() settings.Gateway {
	if s.Gateway != nil {
		return *s.Gateway
	}
	return settings.Gateway{OID: s.freeOID(), Listener: settings.Listener{Listen: usualGatewayAddress, URL: guessURL(usualGatewayAddress)}}
}

// guessURL is how others probably reach a listener, or "".
func guessURL(listen string) string {
	host, port, err := net.SplitHostPort(listen)
	if err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		host, err = os.Hostname()
	}
	if err != nil || strings.Contains(host, "_") { // which a computer's name may have, and a host's may not
		return ""
	}
	return "https://" + net.JoinHostPort(strings.ToLower(host), port)
}

func urlAt(g settings.Gateway, path string) string { return strings.TrimRight(g.URL, "/") + path }

func (s *screen) editGateway() {
	e, was, draft := s.newOutsideEditor(), s.Gateway, s.gatewayDraft()
	listen := e.text("listen", &draft.Listen, "")
	mode := choice(e, "tls", "setup.tls.", cmp.Or(draft.TLS, settings.TLS), func(mode settings.TLSMode) { draft.TLS = mode },
		settings.TLS, settings.MutualTLS, settings.TLSOff)
	url := e.text("gateway_url", &draft.URL, "https://gateway.example.org:4443")
	e.fields["url"] = url
	e.open(s.T("outside.gateway"), func() {
		now := draft
		e.save(func(saved *settings.Settings) error { return overwrite(&saved.Gateway, was, &now) })
	}, kit.Halves(listen, mode), kit.Halves(url, e.list("hosts", &draft.Hosts)), kit.Section(s.T("setup.own_files"),
		kit.Halves(e.file("signing_cert_file", &draft.SigningCertFile), e.file("signing_key_file", &draft.SigningKeyFile)),
		kit.Halves(e.file("former_cert_file", &draft.FormerCertFile), e.file("former_key_file", &draft.FormerKeyFile)),
		kit.Halves(e.file("cert_file", &draft.CertFile), e.file("key_file", &draft.KeyFile))))
}

// handOver shows and saves what a partner needs from us. Both sides need that before either can enter the other, so it
// makes the gateway's table if there is none; that opens no port.
func (s *screen) handOver() {
	draft := s.gatewayDraft()
	s.Work.Do(func(context.Context) error {
		if s.Node.GatewayCertificate() != nil {
			return nil
		}
		return s.Node.Edit(func(saved *settings.Settings) error { saved.Gateway = cmp.Or(saved.Gateway, &draft); return nil })
	}, func(err error) {
		if s.report(err); err == nil {
			s.showOurs()
		}
	})
}

func (s *screen) showOurs() {
	certificate, g := s.Node.GatewayCertificate(), s.Node.Settings().Gateway
	if certificate == nil || g == nil {
		s.report(errOvertaken)
		return
	}
	outcome := kit.NewSlot()
	content := kit.Column(kit.Gap, kit.Paragraph(s.T("outside.hand_over_hint")), kit.Card(outside.Certificate(s.Env, engine.Describe(certificate))))
	if g.URL != "" {
		content.Add(kit.Copyable("AS2:  "+urlAt(*g, as2.Path)+"\nebMS: "+urlAt(*g, ebms.Path), fyne.TextStyle{Monospace: true}))
	}
	buttons := kit.Row()
	content.Add(buttons)
	content.Add(outcome)
	var resize func()
	offer := func(label, name string, read func() ([]byte, error)) {
		buttons.Add(widget.NewButtonWithIcon(label, theme.DocumentSaveIcon(), func() {
			s.SaveFile(name, func(_ context.Context, to io.Writer) error {
				text, unread := read()
				_, err := to.Write(text)
				return errors.Join(unread, err)
			}, func(path string, err error) {
				if outcome.Set(kit.Notice(kit.Status{Tone: look.Good, Word: s.T("outside.saved")}, path)); err != nil {
					outcome.Set(kit.Problem(s.T("setup.unsaved"), err))
				}
				resize()
			})
		}))
	}
	offer(s.T("outside.save_certificate"), "gateway.pem", func() ([]byte, error) { return pki.EncodeCertificates(certificate), nil })
	if g.TLS != settings.TLSOff && g.CertFile == "" {
		offer(s.T("outside.save_ca"), "gateway-ca.pem", func() ([]byte, error) { return os.ReadFile(s.Node.CAFile()) })
	}
	box := tell(s.Env, s.T("outside.ours"), content)
	resize = func() { box.Resize(box.MinSize()) }
}
