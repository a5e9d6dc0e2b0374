package compose

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// address is the choice of a recipient, and of a message type among those that it takes.
type address struct {
	*kit.Env
	view                      fyne.CanvasObject
	recipient                 *kit.Choice[ucri.OID]
	kind                      *kit.Choice[ucri.MessageType]
	recipientField, kindField *kit.Field
	warning                   *kit.Slot
	changed                   func()
}

func newAddress(env *kit.Env, changed func()) *address {
	a := &address{Env: env, warning: kit.NewSlot(), changed: changed}
	a.recipient = kit.NewChoice(env.T("compose.choose_recipient"), func(to ucri.OID) { a.set(to, ucri.MessageType{}) })
	a.kind = kit.NewChoice(env.T("compose.choose_type"), func(t ucri.MessageType) { a.set(a.recipient.Value(), t) })
	a.recipientField = kit.NewField(env.T("compose.recipient"), "", a.recipient.Select)
	a.kindField = kit.NewField(env.T("compose.type"), "", a.kind.Select)
	a.view = kit.Column(0, kit.Halves(a.recipientField, a.kindField), a.warning)
	return a
}

// set chooses a recipient and a type. Without a type it keeps the present one, or takes the first on offer.
func (a *address) set(to ucri.OID, t ucri.MessageType) {
	a.offerRecipients()
	a.recipient.Choose(to)
	offered := a.offerTypes()
	a.recipientField.SetFault("")
	a.kindField.SetFault("")
	var none ucri.MessageType
	switch {
	case t != none:
		if a.kind.Choose(t); a.kind.Value() != t {
			a.kindField.SetFault(a.T("compose.not_taken"))
		}
	case a.kind.Value() == none && len(offered) > 0:
		a.kind.Choose(offered[0].Value)
	}
	a.refresh()
}

// refresh follows the registry.
func (a *address) refresh() {
	a.offerRecipients()
	a.offerTypes()
	var warning fyne.CanvasObject
	if to, ok := a.chosen(); ok && to.Status == ucri.Offline {
		warning = kit.Column(0, kit.Space(kit.Gap),
			kit.Notice(kit.Status{Tone: look.Warning, Word: a.T("compose.offline", words.With{"Name": kit.OneLine(to.Name())})},
				a.T("compose.offline_hint", words.With{"Phone": kit.OneLine(to.Support.Phone)})))
	}
	a.warning.Set(warning)
	a.changed()
}

// complete reports whether both are chosen, and marks the one that is not.
func (a *address) complete() bool {
	switch {
	case a.recipient.Value() == "":
		a.recipientField.SetFault(a.T("compose.need_recipient"))
	case a.kind.Value() == ucri.MessageType{}:
		a.kindField.SetFault(a.T("compose.need_type"))
	default:
		return true
	}
	return false
}

func (a *address) chosen() (ucri.Participant, bool) {
	for _, p := range a.Desk.Registry() {
		if p.ID == a.recipient.Value() {
			return p, true
		}
	}
	return ucri.Participant{}, false
}

func (a *address) offerRecipients() {
	var others []ucri.Participant
	namesakes := map[string]int{}
	for _, p := range a.Desk.Registry() {
		if p.Kind != ucri.KindUCRM && p.ID != a.Desk.OID() {
			others = append(others, p)
			namesakes[p.Name()]++
		}
	}
	slices.SortStableFunc(others, func(x, y ucri.Participant) int { return strings.Compare(x.Name(), y.Name()) })
	options := make([]kit.Option[ucri.OID], len(others))
	for i, p := range others {
		name := kit.Plain(p.Name(), 60)
		if namesakes[p.Name()] > 1 {
			name = words.Join(name, string(p.ID))
		}
		options[i] = kit.Option[ucri.OID]{Value: p.ID, Label: words.Join(name, a.Availability(p.Status))}
	}
	a.recipient.Offer(options)
	if len(options) == 0 {
		a.recipientField.SetFault(a.T("compose.nobody"))
	}
}

func (a *address) offerTypes() []kit.Option[ucri.MessageType] {
	to, _ := a.chosen()
	var options []kit.Option[ucri.MessageType]
	for _, t := range a.Node.Apps().Types() {
		if t.App != ucri.TransportApp && to.Takes(t) {
			app, kind := a.Type(a.Node.Apps(), t)
			options = append(options, kit.Option[ucri.MessageType]{Value: t, Label: app + " › " + kind})
		}
	}
	a.kind.Offer(options)
	if len(options) == 0 {
		a.kind.Disable()
	} else {
		a.kind.Enable()
	}
	return options
}
