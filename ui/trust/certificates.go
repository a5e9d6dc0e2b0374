package trust

import (
	"errors"
	"slices"
	"strings"
	"time"
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/pki"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// certificates is all that protects the connections.
type certificates struct {
	all             []engine.Certificate // the soonest to end first
	expiring, ended int                  // how many of the first
}

func surveyCertificates(node *engine.Node) certificates {
	c, now := certificates{all: node.Certificates()}, node.Clock().Now()
	for _, one := range c.all {
		if one.Expiring(now) {
			c.expiring++
		}
		if now.After(one.NotAfter) {
			c.ended++
		}
	}
	return c
}

func (certificates) topic() topic { return "" }

func (c certificates) status(env *kit.Env, i int) kit.Status {
	switch {
	case i < c.ended:
		return kit.Status{Tone: look.Bad, Word: env.T("keys.expired")}
	case i < c.expiring:
		return kit.Status{Tone: look.Warning, Word: env.T("keys.expiring")}
	default:
		return kit.Status{Tone: look.Good, Word: env.T("keys.valid")}
	}
}

func (c certificates) fromOrganisation() bool {
	return slices.ContainsFunc(c.all, func(one engine.Certificate) bool { return one.Purpose == engine.OwnCertificate })
}

func (c certificates) item(env *kit.Env) kit.Item[topic] {
	return kit.Item[topic]{Title: env.T("keys.certificates"), Detail: env.T("keys.of_connections"), Status: c.status(env, 0)}
}

func (c certificates) view(s *screen) fyne.CanvasObject {
	about := s.T("keys.about_own_ca")
	actions := kit.Row(
		widget.NewButtonWithIcon(s.T("keys.request"), theme.DocumentCreateIcon(), s.askForHosts),
		widget.NewButtonWithIcon(s.T("keys.import_certificate"), theme.FolderOpenIcon(), func() {
			s.Confirm(s.T("keys.switch_title"), s.T("keys.switch_question"), s.T("keys.choose_file"), func() { s.importCertificate(pki.Bundle{}) })
		}))
	if c.fromOrganisation() {
		about = s.T("keys.about_organisation")
		actions.Add(widget.NewButton(s.T("keys.own_ca"), func() {
			s.Confirm(s.T("keys.switch_title"), s.T("keys.switch_question"), s.T("keys.own_ca_confirm"), func() {
				s.do(s.T("keys.certificate_in_force"), s.Node.UseOwnAuthority)
			})
		}))
	}
	view := kit.Column(kit.Margin, heading(s.T("keys.certificates"), about), actions)
	for i := range c.all {
		view.Add(c.card(s, i))
	}
	return view
}

func (c certificates) card(s *screen, i int) fyne.CanvasObject {
	one := c.all[i]
	title, until := s.T("keys.purpose."+string(one.Purpose)), s.Date(one.NotAfter.In(time.Local))
	if one.Peer != "" {
		title = words.Join(title, s.entry(one.Peer).Name())
	}
	if one.RenewsItself {
		until = words.Join(until, s.T("keys.renews_itself"))
	}
	card := kit.Column(kit.RowGap, container.NewBorder(nil, nil, nil, kit.NewBadge(c.status(s.Env, i)), kit.Middle(kit.Line(title).Bold())))
	if i < c.expiring {
		card.Add(kit.Paragraph(s.T("keys.remedy." + string(one.Purpose))))
	}
	card.Add(kit.Fact(s.T("keys.valid_until"), until))
	card.Add(kit.Fact(s.T("keys.subject"), words.Join(one.Subject, strings.Join(one.Hosts, ", "))))
	if one.Issuer != one.Subject {
		card.Add(kit.Fact(s.T("keys.issuer"), one.Issuer))
	}
	card.Add(kit.Fact(s.T("outside.fingerprint"), one.Fingerprint))
	card.Add(kit.Fact(s.T("keys.file"), one.File))
	return kit.Card(card)
}

func (s *screen) askForHosts() {
	hosts := newDialogEntry()
	hosts.SetText(strings.Join(s.Node.CertificateHosts(), ", "))
	s.ask(s.T("keys.request_title"),
		kit.Column(kit.Gap, kit.Paragraph(s.T("keys.request_question")), kit.NewField(s.T("keys.hosts"), s.T("keys.hosts_hint"), hosts)), hosts,
		answer{s.T("keys.request_confirm"), func() {
			names := strings.FieldsFunc(hosts.Text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
			var request []byte
			s.attempt(func() (err error) { request, err = s.Node.RequestCertificate(names); return err },
				func(err error) { s.save(string(s.Node.Settings().Node.OID)+".csr", request, err) })
		}})
}

// importCertificate adds one more file to those opened so far, and asks for the next until the chain is whole.
func (s *screen) importCertificate(opened pki.Bundle) {
	s.openProtected(pki.MaxFileSize, func(file kit.File, password string) error {
		more, err := pki.ParseBundle(file.Name, file.Content, password)
		if err != nil {
			return err
		}
		opened = opened.With(more)
		return s.Node.ImportCertificate(opened)
	}, func(err error) {
		if !errors.Is(err, pki.ErrIncomplete) {
			s.report(s.T("keys.certificate_in_force"), err)
			return
		}
		s.ask(s.T("keys.incomplete"), kit.Column(kit.Gap, kit.Paragraph(s.T("keys.incomplete_hint")), kit.Paragraph(err.Error()).Muted()), nil,
			answer{s.T("keys.choose_file"), func() { s.importCertificate(opened) }})
	})
}
