package compose

import (
	"cmp"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"leitpult/engine/ucri"
	"leitpult/ui/form"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// address is the choice of a message type, and of a recipient among those that take it.
type address struct {
	*kit.Env
	view                      fyne.CanvasObject
	kindEntry, recipientEntry *form.Entry
	kindField, recipientField *kit.Field
	encrypted                 *kit.Text
	status                    *kit.Badge
	warning                   *kit.Slot
	recipientRow              *fyne.Container
	shown                     kit.Status
	warned                    string

	kind       ucri.MessageType
	to, except ucri.OID
}

func newAddress(env *kit.Env, layer *form.Layer, kindChosen func(ucri.MessageType), changed func()) *address {
	a := &address{Env: env, status: kit.NewBadge(kit.Status{}), warning: kit.NewSlot()}
	a.kindEntry = form.NewPicker(layer, a.kinds, func(string) {}, func(o form.Offer) {
		for _, t := range env.Node.Apps().Types() {
			if t.String() == o.Key && t != a.kind {
				kindChosen(t)
			}
		}
	})
	a.kindEntry.OnLeft(func() { a.kindEntry.Load(a.kindName(a.kind)) })
	a.recipientEntry = form.NewPicker(layer, a.recipients, func(string) {
		a.to = ""
		a.refresh()
	}, func(o form.Offer) {
		a.to = ucri.OID(o.Key)
		a.refresh()
		changed()
	})
	a.recipientEntry.PlaceHolder = env.T("compose.choose_recipient")
	a.recipientEntry.OnLeft(func() {
		if a.recipientEntry.Text != "" {
			a.recipientField.SetFault(a.fault())
		}
	})
	a.kindField = kit.NewField(env.T("compose.type"), "", a.kindEntry)
	a.recipientRow = container.NewBorder(nil, nil, nil, a.status, a.recipientEntry)
	a.recipientField = kit.NewField(env.T("compose.recipient"), "", a.recipientRow)
	a.encrypted = kit.Line(env.T("compose.encrypted")).Small().Muted()
	a.encrypted.Hide()
	a.view = kit.Column(0, kit.Halves(a.kindField, kit.Column(2, a.recipientField, a.encrypted)), a.warning)
	return a
}

func (a *address) set(kind ucri.MessageType, to ucri.OID) {
	a.kind, a.to = kind, to
	a.kindEntry.Load(a.kindName(kind))
	name := ""
	if p, ok := a.Desk.Lookup(to); ok {
		name = a.name(p, a.Desk.Registry())
	} else {
		a.to = ""
	}
	a.recipientEntry.Load(name)
	a.recipientField.SetFault("")
	a.refresh()
}

// refresh follows the registry.
func (a *address) refresh() {
	var status kit.Status
	if p, ok := a.Desk.Lookup(a.to); ok {
		status = a.AvailabilityStatus(p.Status)
	}
	if status != a.shown {
		a.shown = status
		a.status.Set(status)
		a.recipientRow.Refresh() // Fyne does not make room for a badge that was hidden
	}
	if plain := !a.Desk.Encrypts(a.to); plain != a.encrypted.Hidden {
		a.encrypted.Hidden = plain
		a.view.Refresh()
	}
	if a.to != "" {
		a.recipientField.SetFault(a.fault())
	}
	if title, advice := a.doubt(); title != a.warned {
		a.warned = title
		var warning fyne.CanvasObject
		if title != "" {
			warning = kit.Column(0, kit.Space(kit.Gap), kit.Notice(kit.Status{Tone: look.Warning, Word: title}, advice))
		}
		a.warning.Set(warning)
	}
}

// doubt says why the recipient may not get the message soon. Both texts are empty if it is online.
func (a *address) doubt() (title, advice string) {
	p, ok := a.Desk.Lookup(a.to)
	if !ok || p.Status == ucri.Online {
		return "", ""
	}
	with := words.With{"Name": kit.OneLine(p.Name()), "Phone": kit.OneLine(p.Support.Phone)}
	if title = a.T("compose.unknown", with); p.Status == ucri.Offline {
		title = a.T("compose.offline", with)
	}
	if p.Support.Phone == "" {
		return title, a.T("compose.offline_no_phone")
	}
	return title, a.T("compose.offline_hint", with)
}

// fault says why the message cannot go to the recipient, if that is so.
func (a *address) fault() string {
	p, known := a.Desk.Lookup(a.to)
	switch {
	case known && p.Takes(a.kind):
		return ""
	case a.to != "":
		return a.T("compose.not_taken")
	case len(a.recipients("")) == 0:
		return a.T("compose.nobody")
	case a.recipientEntry.Text != "":
		return a.T("compose.no_match")
	default:
		return a.T("compose.need_recipient")
	}
}

// complete reports whether there is a recipient, and otherwise goes to its field.
func (a *address) complete() bool {
	fault := a.fault()
	if a.recipientField.SetFault(fault); fault != "" {
		a.Window.Canvas().Focus(a.recipientEntry)
	}
	return fault == ""
}

func (a *address) recipients(typed string) []form.Offer {
	registry := a.Desk.Registry()
	var all []form.Offer
	for _, p := range registry {
		if p.Kind != ucri.KindUCRM && p.ID != a.Desk.OID() && p.ID != a.except && p.Takes(a.kind) {
			all = append(all, form.Offer{Key: string(p.ID), Text: p.Name(), Status: a.AvailabilityStatus(p.Status)})
		}
	}
	slices.SortStableFunc(all, func(x, y form.Offer) int { return strings.Compare(x.Text, y.Text) })
	namesakes := map[string]int{}
	for _, p := range registry {
		namesakes[p.Name()]++
	}
	for i, o := range all {
		all[i].Text = distinct(o.Text, ucri.OID(o.Key), namesakes[o.Text])
	}
	return form.Matching(all, typed)
}

func (a *address) name(p ucri.Participant, registry []ucri.Participant) string {
	namesakes := slices.DeleteFunc(slices.Clone(registry), func(other ucri.Participant) bool { return other.Name() != p.Name() })
	return distinct(p.Name(), p.ID, len(namesakes))
}

// distinct adds the OID where nothing else tells participants apart.
func distinct(name string, id ucri.OID, namesakes int) string {
	if namesakes > 1 {
		return words.Join(kit.OneLine(name), string(id))
	}
	return kit.OneLine(name)
}

// types returns the message types that the recipient takes or, without one, all that a participant may send.
func (a *address) types(to ucri.OID) []ucri.MessageType {
	p, known := a.Desk.Lookup(to)
	return slices.DeleteFunc(slices.Clone(a.Node.Apps().Types()), func(t ucri.MessageType) bool {
		return t.App == ucri.TransportApp || known && !p.Takes(t)
	})
}

// usual returns the type that a new message starts as: an incident, unless the recipient takes none.
func (a *address) usual(to ucri.OID) ucri.MessageType {
	return append(a.types(to), a.types("")...)[0]
}

func (a *address) kinds(typed string) []form.Offer {
	var all []form.Offer
	for _, t := range a.types(a.to) {
		all = append(all, form.Offer{Key: t.String(), Text: a.kindName(t)})
	}
	return form.Matching(all, typed)
}

func (a *address) kindName(t ucri.MessageType) string {
	app, kind := a.Type(a.Node.Apps(), t)
	if slices.ContainsFunc(a.Node.Apps().Types(), func(o ucri.MessageType) bool { return o.App == t.App && o.Version != t.Version }) {
		app += " " + t.Version
	}
	return kit.OneLine(app + " › " + cmp.Or(kind, t.Schema))
}
