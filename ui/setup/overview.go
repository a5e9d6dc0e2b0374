package setup

import (
	"cmp"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

func (s *screen) newSections() fyne.CanvasObject {
	return kit.Column(kit.Margin+kit.Gap, s.centreSection(), s.participantSection(), s.accountSection(), s.connectionSection(), s.careSection(),
		s.gatewaySection())
}

// action is a button that changes the settings, and so waits while the file is broken.
func (s *screen) action(key string, icon fyne.Resource, tapped func()) *widget.Button {
	button := widget.NewButtonWithIcon(s.T(key), icon, tapped)
	if s.unreadable != nil {
		button.Disable()
	}
	return button
}

func (s *screen) editButton(tapped func()) *widget.Button {
	return s.action("setup.edit", theme.DocumentCreateIcon(), tapped)
}

func (s *screen) removeButton(tapped func()) *widget.Button {
	return s.action("setup.remove", theme.DeleteIcon(), tapped)
}

func row(title, detail string, actions ...fyne.CanvasObject) fyne.CanvasObject {
	text := kit.Column(2, kit.Line(title).Bold(), kit.Line(detail).Muted())
	return container.NewBorder(nil, nil, nil, kit.Middle(kit.Row(actions...)), kit.Inset(0, 2, text))
}

// addRow ends a section with what it is for, and the way to add to it.
func (s *screen) addRow(hint, add string, tapped func()) fyne.CanvasObject {
	return container.NewBorder(nil, nil, nil, kit.Middle(s.action(add, theme.ContentAddIcon(), tapped)),
		kit.Middle(kit.Paragraph(s.T(hint)).Muted().Small()))
}

func (s *screen) centreSection() fyne.CanvasObject {
	node := s.Settings.Node
	return kit.Section(s.T("setup.centre"),
		row(node.OperatorName, words.Join(string(node.OID), node.SupportPhone, node.SupportEmail), s.editButton(s.editCentre)))
}

func (s *screen) participantSection() fyne.CanvasObject {
	section := kit.Section(s.T("setup.participants"))
	for _, p := range s.Participants {
		remove := s.removeButton(func() { s.removeParticipant(p) })
		// Without a desk there would be no window in which to add one.
		remove.Hidden = p.Desk && !slices.ContainsFunc(s.Participants, func(o settings.Participant) bool { return o.Desk && o.OID != p.OID })
		apps := s.T("setup.all_apps")
		if p.Apps != nil {
			apps = s.N("setup.some_apps", len(p.Apps))
		}
		section.Add(row(s.nameOf(p), words.Join(string(p.OID), s.T("setup.kind."+string(kindOf(p))), apps),
			remove, s.editButton(func() { s.editParticipant(p) })))
	}
	section.Add(s.addRow("setup.participants_hint", "setup.add_participant", func() { s.editParticipant(settings.Participant{}) }))
	return section
}

func (s *screen) accountSection() fyne.CanvasObject {
	section := kit.Section(s.T("setup.accounts"))
	for _, a := range s.Accounts {
		if a.Peer != "" {
			continue // it comes and goes with its partner
		}
		var oids []string
		for _, oid := range a.OIDs {
			oids = append(oids, string(oid))
		}
		section.Add(row(a.Name, s.T("setup.acts_for", words.With{"OIDs": strings.Join(oids, ", ")}),
			s.action("setup.new_secret", theme.ViewRefreshIcon(), func() { s.renewSecret(a) }),
			s.removeButton(func() { s.removeAccount(a) }), s.editButton(func() { s.editAccount(a) })))
	}
	section.Add(s.addRow("setup.accounts_hint", "setup.add_account", func() { s.editAccount(settings.Account{}) }))
	return section
}

func (s *screen) connectionSection() fyne.CanvasObject {
	section := kit.Section(s.T("setup.connections"))
	optional := func(table, detail string, edit, remove func()) {
		title := s.T("setup.table." + table)
		if detail == "" {
			section.Add(row(title, s.T("setup.off."+table), s.action("setup.set_up", theme.ContentAddIcon(), edit)))
		} else {
			section.Add(row(title, detail, s.removeButton(remove), s.editButton(edit)))
		}
	}
	for _, l := range listeners() {
		var detail string
		if set := *l.in(&s.Settings); set != nil {
			detail = words.Join(set.Listen, s.T("setup.tls."+string(cmp.Or(set.TLS, l.usual))))
		}
		optional(l.table, detail, func() { s.editListener(l) }, func() { s.removeListener(l) })
	}
	var detail string
	if s.Remote != nil {
		detail = words.Join(s.Remote.URL, s.Remote.User)
	}
	optional("remote_ucrm", detail, s.editRemote, s.removeRemote)

	var peers []string
	for _, p := range s.Peers {
		peers = append(peers, cmp.Or(p.Name, string(p.OID)))
	}
	section.Add(row(s.T("setup.peers"), cmp.Or(strings.Join(peers, ", "), s.T("setup.no_peers")),
		widget.NewButtonWithIcon(s.T("setup.open_partners"), theme.NavigateNextIcon(), func() { s.Open(route.Partners) })))
	return section
}
