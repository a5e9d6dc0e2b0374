package setup

import (
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/api"
	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// editAccount edits was, or with its zero value a new one, which is given a secret.
func (s *screen) editAccount(was settings.Account) {
	e, draft, title := s.newEditor(), was, was.Name
	note := kit.Paragraph(s.T("setup.secret_follows")).Muted()
	if note.Hidden = was.Name != ""; was.Name == "" {
		title = s.T("setup.add_account")
	}
	boxes := kit.Column(0)
	for _, p := range s.Participants {
		label := words.Join(string(p.OID), s.nameOf(p), s.T("setup.kind."+string(kindOf(p))))
		boxes.Add(e.check("oids", label, slices.Contains(was.OIDs, p.OID), func(on bool) { draft.OIDs = toggled(draft.OIDs, p.OID, on) }))
	}
	e.open(title, func() {
		switch now := draft; {
		case len(now.OIDs) == 0:
			e.blame(missing("oids"))
		case was.Name == "":
			e.addAccount(now)
		default:
			e.save(func(saved *settings.Settings) error { return replaceAccount(saved, was, now) })
		}
	}, kit.Halves(e.text("name", &draft.Name, ""), kit.Space(0)), e.field("oids", boxes), note)
}

func (e *editor) addAccount(a settings.Account) {
	secret := api.NewSecret()
	e.run(func() error {
		return e.Node.Edit(func(saved *settings.Settings) error {
			saved.Accounts = append(saved.Accounts, withSecret(a, secret))
			return nil
		})
	}, func() { e.showSecret(a.Name, secret) })
}

func withSecret(a settings.Account, secret string) settings.Account {
	a.SecretFile, a.SecretHash = "", api.HashSecret(secret)
	return a
}

func replaceAccount(saved *settings.Settings, was, now settings.Account) error {
	i := slices.IndexFunc(saved.Accounts, func(a settings.Account) bool { return a.Name == was.Name })
	if i < 0 {
		return errOvertaken
	}
	return overwrite(&saved.Accounts[i], was, now)
}

func (s *screen) renewSecret(a settings.Account) {
	s.Confirm(s.T("setup.new_secret"), s.T("setup.renewing", words.With{"Name": kit.OneLine(a.Name)}), s.T("setup.make_secret"), func() {
		secret := api.NewSecret()
		s.Work.Do(func(context.Context) error {
			return s.Node.Edit(func(saved *settings.Settings) error { return replaceAccount(saved, a, withSecret(a, secret)) })
		}, func(err error) {
			if s.report(err); err == nil {
				s.showSecret(a.Name, secret)
			}
		})
	})
}

func (s *screen) showSecret(account, secret string) {
	copyIt := widget.NewButtonWithIcon(s.T("setup.copy"), theme.ContentCopyIcon(), nil)
	copyIt.Importance = widget.HighImportance
	copyIt.OnTapped = func() {
		fyne.CurrentApp().Clipboard().SetContent(secret)
		copyIt.SetText(s.T("setup.copied"))
	}
	tell(s.Env, s.T("setup.secret_title"), kit.Wide(620, kit.Column(kit.Gap,
		kit.Notice(kit.Status{Tone: look.Warning, Word: s.T("setup.secret_once")}, s.T("setup.secret_once_hint")),
		kit.Fact(s.T("setup.label.name"), account),
		kit.Labelled(s.T("setup.label.secret"), kit.Copyable(secret, fyne.TextStyle{Monospace: true})),
		kit.Labelled("", kit.Row(copyIt)))))
}

func (s *screen) removeAccount(a settings.Account) {
	s.remove(s.T("setup.remove_account"), s.T("setup.removing_account", words.With{"Name": kit.OneLine(a.Name)}), func(saved *settings.Settings) {
		saved.Accounts = slices.DeleteFunc(saved.Accounts, func(other settings.Account) bool { return other.Name == a.Name })
	})
}
