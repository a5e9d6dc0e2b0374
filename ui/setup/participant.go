package setup

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

func (s *screen) editCentre() {
	was := s.Settings.Node.Contact
	e, draft := s.newEditor(), was
	e.open(s.T("setup.centre"), func() {
		now := draft
		e.save(func(saved *settings.Settings) error { return overwrite(&saved.Node.Contact, was, now) })
	}, kit.Paragraph(s.T("setup.centre_hint")).Muted(), e.contact(&draft, settings.Contact{}), kit.Fact(s.T("setup.label.oid"), string(s.Settings.Node.OID)))
}

// contact asks for a registry entry's names. An empty one stands for the usual.
func (e *editor) contact(c *settings.Contact, usual settings.Contact) fyne.CanvasObject {
	return kit.Column(kit.Gap+kit.Tight,
		container.NewGridWithColumns(3,
			e.text("operator_name", &c.OperatorName, usual.OperatorName),
			e.text("operator_short_name", &c.OperatorShortName, usual.OperatorShortName),
			e.text("system_name", &c.SystemName, usual.SystemName)),
		container.NewGridWithColumns(3,
			e.text("support_phone", &c.SupportPhone, usual.SupportPhone),
			e.text("support_email", &c.SupportEmail, usual.SupportEmail)))
}

// kind is what a participant is.
type kind string

const (
	deskKind     kind = "desk"
	signingKind  kind = "signing"
	unsignedKind kind = "unsigned"
)

func kindOf(p settings.Participant) kind {
	switch {
	case p.Desk:
		return deskKind
	case p.Unsigned:
		return unsignedKind
	default:
		return signingKind
	}
}

// editParticipant edits was, or with its zero value a new one. A participant keeps its OID, and a desk stays one,
// since its messages are filed under that.
func (s *screen) editParticipant(was settings.Participant) {
	e, draft, title := s.newEditor(), was, s.nameOf(was)
	var oid fyne.CanvasObject
	kinds := []kind{signingKind, unsignedKind}
	if was.OID == "" {
		draft.OID, title, kinds = s.freeOID(), s.T("setup.add_participant"), append(kinds, deskKind)
		entry := e.entry("oid", string(draft.OID), "", func(text string) { draft.OID = ucri.OID(text) })
		oid = e.field("oid", container.NewBorder(nil, nil, nil, OIDButton(s.Words, s.Window, true, entry.SetText), entry))
	} else {
		oid = kit.NewField(s.T("setup.label.oid"), "", kit.Inset(0, kit.Gap, kit.Copyable(string(was.OID), fyne.TextStyle{})))
	}
	contact, keyFile := e.contact(&draft.Contact, s.Settings.Node.Contact), e.file("public_key_file", &draft.PublicKeyFile)
	keyFile.Hidden = kindOf(was) != signingKind
	if was.Desk {
		kinds = []kind{deskKind}
	}
	kindField := choice(e, "kind", "setup.kind.", kindOf(was), func(k kind) {
		draft.Desk, draft.Unsigned, keyFile.Hidden = k == deskKind, k == unsignedKind, k != signingKind
		s.body.Refresh()
	}, kinds...)

	e.open(title, func() {
		now := draft
		if kindOf(now) != signingKind {
			now.PublicKeyFile = ""
		} else if now.PublicKeyFile == "" {
			e.blame(missing("public_key_file"))
			return
		}
		e.save(func(saved *settings.Settings) error { return putParticipant(saved, was, now) })
	}, kit.Halves(oid, kindField), keyFile, contact, e.apps(&draft.Apps))
}

func putParticipant(saved *settings.Settings, was, now settings.Participant) error {
	if now.Apps != nil { // an exception goes with its app
		now.UnsupportedMessages = slices.DeleteFunc(slices.Clone(now.UnsupportedMessages), func(message string) bool {
			return !slices.ContainsFunc(now.Apps, func(app string) bool { return strings.HasPrefix(message, app+"/") })
		})
	}
	switch i := slices.IndexFunc(saved.Participants, func(p settings.Participant) bool { return p.OID == was.OID }); {
	case was.OID == "":
		saved.Participants = append(saved.Participants, now)
		return nil
	case i < 0:
		return errOvertaken
	default:
		return overwrite(&saved.Participants[i], was, now)
	}
}

func (s *screen) freeOID() ucri.OID {
	for n := 1; ; n++ {
		if oid := s.Settings.Node.OID.Below(n); !s.Declares(oid) {
			return oid
		}
	}
}

// apps asks what a participant takes. nil means all, also those that are added later.
func (e *editor) apps(chosen *[]string) fyne.CanvasObject {
	some, grid := append([]string{}, *chosen...), container.NewGridWithColumns(2)
	catalogue, seen := e.Node.Apps(), map[ucri.App]bool{}
	for _, t := range catalogue.Types() {
		if seen[t.OfApp()] || t.App == ucri.TransportApp {
			continue
		}
		seen[t.OfApp()] = true
		name := t.OfApp().String()
		label, _ := e.Type(catalogue, t)
		grid.Add(e.check("apps", label+" "+t.Version, slices.Contains(some, name), func(on bool) {
			some = toggled(some, name, on)
			*chosen = some
		}))
	}
	grid.Hidden = *chosen == nil
	all := e.check("apps", e.T("setup.all_apps"), *chosen == nil, func(on bool) {
		if grid.Hidden, *chosen = on, some; on {
			*chosen = nil
		}
		e.body.Refresh()
	})
	return e.field("apps", kit.Column(0, all, grid))
}

// toggled returns a new list, never nil, with or without item.
func toggled[T comparable](list []T, item T, on bool) []T {
	list = slices.DeleteFunc(append([]T{}, list...), func(other T) bool { return other == item })
	if on {
		return append(list, item)
	}
	return list
}

func (s *screen) removeParticipant(p settings.Participant) {
	consequence := s.T("setup.removing.participant")
	if p.Desk {
		consequence = s.T("setup.removing.desk")
	}
	s.remove(s.T("setup.remove_participant"), words.Join(s.nameOf(p), string(p.OID))+"\n\n"+consequence,
		func(saved *settings.Settings) { saved.RemoveParticipant(p.OID) })
}
