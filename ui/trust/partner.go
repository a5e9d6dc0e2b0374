package trust

import (
	"cmp"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/registry"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// partner is somebody else, with the keys that this centre has seen.
type partner struct {
	oid               ucri.OID
	name, phone       string
	isUCRM, encrypted bool
	pinned            registry.Pin
	offered           *registry.Pin
	former            []registry.Pin // those that still verify
}

func surveyPartner(env *kit.Env, entry ucri.Participant) partner {
	pins := env.Node.Pins()
	p := partner{
		oid: entry.ID, name: entry.Name(), phone: entry.Support.Phone, isUCRM: entry.Kind == ucri.KindUCRM,
		encrypted: env.Desk.Encrypts(entry.ID), pinned: pins.Pinned(entry.ID),
		former: slices.DeleteFunc(pins.Verifiers(entry.ID), func(p registry.Pin) bool { return p.Standing != registry.Retired }),
	}
	for _, pin := range pins.Of(entry.ID) {
		if pin.Standing == registry.Offered {
			p.offered = &pin
		}
	}
	return p
}

func (p partner) topic() topic { return topic(p.oid) }

func (p partner) item(env *kit.Env) kit.Item[topic] {
	item := kit.Item[topic]{Key: p.topic(), Title: p.name, Detail: env.T("keys.of_partner")}
	if p.isUCRM {
		item.Detail = env.T("keys.of_partners_ucrm")
	}
	switch {
	case p.offered != nil:
		item.Status = kit.Status{Tone: look.Warning, Word: env.T("keys.changed")}
	case p.pinned.Key == nil:
		item.Status = kit.Status{Tone: look.Info, Word: env.T("keys.none")}
	case p.encrypted:
		item.Status = kit.Status{Tone: look.Good, Word: env.T("keys.encrypted")}
	}
	return item
}

func (p partner) view(s *screen) fyne.CanvasObject {
	view := kit.Column(kit.Margin, heading(words.Join(p.name, string(p.oid)), s.T("keys.about_partner")))
	switch {
	case p.offered != nil:
		view.Add(p.change(s))
	case p.pinned.Key == nil:
		view.Add(kit.Notice(kit.Status{Tone: look.Info, Word: s.T("keys.none")}, s.T("keys.none_hint")))
	default:
		view.Add(s.pinCard(s.T("keys.pinned"), p.pinned))
	}
	if len(p.former) > 0 {
		view.Add(p.formerKeys(s))
	}
	if !p.isUCRM {
		view.Add(p.encryption(s))
	}
	return view
}

func (s *screen) pinCard(title string, pin registry.Pin) fyne.CanvasObject {
	key := fingerprint(pin.Fingerprint)
	if pin.Key == nil {
		key = kit.Paragraph(s.T("keys.withdrawn"))
	}
	return kit.Card(kit.Column(kit.Tight, kit.Line(words.Join(title, s.since(pin.Since))).Bold(), key))
}

func (s *screen) since(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return s.T("keys.since", words.With{"Time": s.Time(t)})
}

func (p partner) change(s *screen) fyne.CanvasObject {
	with := words.With{"Name": kit.OneLine(p.name), "Phone": cmp.Or(kit.OneLine(p.phone), s.T("keys.no_phone"))}
	return kit.Column(kit.Gap,
		kit.Notice(kit.Status{Tone: look.Warning, Word: s.T("keys.changed")}, s.T("keys.changed_hint", with)),
		s.pinCard(s.T("keys.pinned"), p.pinned),
		s.pinCard(s.T("keys.offered"), *p.offered),
		kit.Row(kit.Primary(s.T("keys.accept"), nil, func() {
			s.ask(s.T("keys.accept_title"), kit.Column(kit.Gap, kit.Paragraph(s.T("keys.accept_question", with)), s.pinCard(s.T("keys.offered"), *p.offered)), nil,
				answer{s.T("keys.accept_confirm"), func() {
					s.do(s.T("keys.accepted"), func() error { return s.Node.Pins().Accept(p.oid, p.offered.Fingerprint) })
				}})
		})))
}

func (p partner) formerKeys(s *screen) fyne.CanvasObject {
	var rows []fyne.CanvasObject
	for _, pin := range p.former {
		rows = append(rows, kit.Paragraph(s.T("keys.former_until", words.With{"Time": s.Time(pin.Since.Add(registry.RetiredFor))})), fingerprint(pin.Fingerprint))
	}
	return kit.Section(s.T("keys.former"), append(rows, kit.Row(widget.NewButton(s.T("keys.drop"), func() {
		s.Confirm(s.T("keys.drop_title"), s.T("keys.drop_question"), s.T("keys.drop_confirm"), func() {
			s.do(s.T("keys.dropped"), func() error { return s.Node.Pins().DropRetired(p.oid) })
		})
	})))...)
}

func (p partner) encryption(s *screen) fyne.CanvasObject {
	set := func() {
		s.do(s.T("keys.encryption_saved"), func() error { return s.Node.SetEncryption(p.oid, !p.encrypted) })
	}
	toggle := &widget.Check{Text: s.T("keys.encrypt"), Checked: p.encrypted}
	toggle.OnChanged = func(bool) {
		s.redraw() // the tick shows what is in force, not what was asked for
		if p.encrypted || p.pinned.Key == nil {
			set()
			return
		}
		s.Confirm(s.T("keys.encrypt_title"), s.T("keys.encrypt_question", words.With{"Name": kit.OneLine(p.name)}), s.T("keys.encrypt_confirm"), set)
	}
	return kit.Section(s.T("keys.encryption"), toggle, kit.Paragraph(s.T("keys.encryption_hint")).Muted())
}
