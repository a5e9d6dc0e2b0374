package partners

import (
	"context"
	"net"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/partner"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// guide takes two people on the phone through the exchange of cards. Our half stays in view to the end, since the other
// may need our check number after we have compared theirs.
type guide struct {
	*screen
	content     fyne.CanvasObject
	address     *widget.Entry
	save        *widget.Button
	saved, ours *kit.Slot
	theirs      *kit.Slot
	loadOwn     func(struct{})
	shown       string  // the check number in view
	joining     *tester // of the partner that was just added
}

func newGuide(s *screen) *guide {
	g := &guide{screen: s, address: widget.NewEntry(), saved: kit.NewSlot(), ours: kit.NewSlot(), theirs: kit.NewSlot()}
	g.address.SetText(partner.Address(s.Node.Settings()))
	g.address.OnSubmitted = func(string) { g.saveCard() }
	g.save = kit.Primary(s.T("partners.save_card"), theme.DocumentSaveIcon(), g.saveCard)
	g.loadOwn = kit.Loader(s.Work, func(context.Context, struct{}) (partner.Card, error) { return partner.Own(s.Node) },
		func(_ struct{}, card partner.Card, err error) {
			if err == nil { // else saving the card says why there is none
				g.showOwn(card)
			}
		})
	g.ask(nil)
	left := kit.Section(s.T("partners.step_ours"), kit.Column(kit.Gap+kit.Tight,
		kit.NewField(s.T("partners.address"), s.T("partners.address_hint"), g.address), kit.Row(g.save), g.saved, g.ours))
	g.content = kit.Titled(s.T("partners.guide_title"), kit.Scroll(kit.Column(kit.Margin,
		kit.Paragraph(s.T("partners.guide_hint")), kit.Halves(kit.Inset(kit.Tight, 0, left), kit.Inset(kit.Tight, 0, g.theirs)))))
	return g
}

func (g *guide) refresh() {
	g.loadOwn(struct{}{})
	if g.joining != nil {
		g.joining.again()
	}
}

func (g *guide) set(slot *kit.Slot, object fyne.CanvasObject) {
	slot.Set(object)
	if g.content != nil {
		g.content.Refresh()
	}
}

func (g *guide) saveCard() {
	address := g.address.Text
	kit.Fetch(g.Work, func(context.Context) (partner.Card, error) {
		if err := partner.Publish(g.Node, address); err != nil {
			return partner.Card{}, err
		}
		return partner.Own(g.Node)
	}, func(card partner.Card, err error) {
		var file []byte
		if err == nil {
			file, err = card.JSON()
		}
		if err != nil {
			g.set(g.saved, g.problem("partners.card_not_saved", err))
			return
		}
		g.set(g.saved, nil)
		g.showOwn(card)
		g.SaveBytes(g.T("partners.card_file", words.With{"OID": string(card.OID)}), file, func(path string, err error) {
			if err != nil {
				g.set(g.saved, g.problem("partners.card_not_saved", err))
				return
			}
			g.set(g.saved, kit.Notice(kit.Status{Tone: look.Good, Word: g.T("partners.card_saved")}, path, g.T("partners.card_saved_hint")))
		})
	})
}

func (g *guide) showOwn(card partner.Card) {
	number, listener := card.CheckNumber(), g.Node.Settings().PeerAPI
	if number == g.shown || listener == nil {
		return
	}
	if g.shown != "" {
		g.saved.Set(kit.Notice(kit.Status{Tone: look.Warning, Word: g.T("partners.card_changed")}, g.T("partners.card_changed_hint")))
	}
	g.shown, g.save.Importance = number, widget.MediumImportance
	_, port, _ := net.SplitHostPort(listener.Listen)
	g.set(g.ours, kit.Column(kit.Gap, checkNumber(g.T("partners.our_number"), number),
		kit.Paragraph(g.T("partners.firewall", words.With{"Port": port})).Small().Muted()))
}

// checkNumber shows the groups of a check number in two lines, large enough to be read out.
func checkNumber(title, number string) fyne.CanvasObject {
	groups := strings.Fields(number)
	column := kit.Column(kit.Tight, kit.Paragraph(title).Bold().Centred())
	for _, half := range [][]string{groups[:len(groups)/2], groups[len(groups)/2:]} {
		column.Add(kit.Paragraph(strings.Join(half, " ")).Mono().Sized(theme.SizeNameHeadingText).Centred())
	}
	return kit.Card(column)
}

func (g *guide) step(title string, rows ...fyne.CanvasObject) {
	column := kit.Column(kit.Gap + kit.Tight)
	for _, row := range rows {
		if row != nil {
			column.Add(row)
		}
	}
	g.set(g.theirs, kit.Section(g.T(title), column))
}

// ask goes back to asking for the partner's card, with a notice if there is one.
func (g *guide) ask(notice fyne.CanvasObject) {
	g.joining = nil
	g.step("partners.step_theirs", kit.Paragraph(g.T("partners.import_hint")),
		kit.Row(widget.NewButtonWithIcon(g.T("partners.import"), theme.FolderOpenIcon(), func() { g.OpenRaw(partner.MaxCard, g.read) })), notice)
}

func (g *guide) read(file kit.File, err error) {
	var card partner.Card
	if err == nil {
		card, err = partner.Parse(file.Content)
	}
	if err == nil && card.OID == g.Node.Settings().Node.OID {
		err = partner.ErrOwnCard
	}
	if err != nil {
		g.ask(g.problem("partners.not_imported", err))
		return
	}
	var replaces fyne.CanvasObject
	if known, ok := g.configured(card.OID); ok {
		replaces = kit.Notice(kit.Status{Tone: look.Warning, Word: g.T("partners.replaces", words.With{"Name": g.nameOf(known)})})
	}
	differs := func() {
		g.ask(kit.Notice(kit.Status{Tone: look.Bad, Word: g.T("partners.not_imported")}, g.T("partners.differs_hint")))
	}
	g.step("partners.step_compare",
		kit.Column(2, kit.Line(card.Name).Bold(), kit.Line("OID "+string(card.OID)).Muted(), kit.Line(card.URL).Muted()),
		replaces, kit.Paragraph(g.T("partners.compare_hint")), checkNumber(g.T("partners.their_number"), card.CheckNumber()),
		kit.Row(kit.Primary(g.T("partners.same"), theme.ConfirmIcon(), func() { g.add(card) }), widget.NewButton(g.T("partners.differs"), differs)))
}

func (g *guide) add(card partner.Card) {
	g.step("partners.step_test", kit.Paragraph(g.T("partners.testing")))
	g.Work.Do(func(context.Context) error { return partner.Add(g.Node, card) }, func(err error) {
		if err != nil {
			g.ask(g.problem("partners.not_imported", err))
			return
		}
		g.follow(card.OID, card.Name)
	})
}

func (g *guide) follow(oid ucri.OID, name string) {
	t := newTester(g.Env, oid)
	t.joining, t.changed = true, g.content.Refresh
	g.step("partners.step_test", kit.Line(name).Bold(), t.view, kit.Row(widget.NewButton(g.T("partners.another"), func() { g.ask(nil) })))
	g.joining = t
	t.run()
	g.load(struct{}{})
}
