package casework_test

import (
	"fmt"
	"testing"

	"fyne.io/fyne/v2"

	"leitpult/engine/cases"
	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
)

func TestPassingOnSurvivesAsADraftAndNeverOffersTheSameCentre(t *testing.T) {
	r := newRoom(t)
	first := r.Send(r.north, Incident(r.south.OID(), "Tree on the road"))
	r.pick("Tree")
	r.southDoes(1, cases.Reject{Reason: "No engine free"})
	r.See("Rejected by " + south)
	r.next()
	r.See("Message type")
	r.Keys("west\t")
	r.Menu("Drafts")
	r.Menu("New incident")
	r.Menu("Drafts")
	r.Tap("Continue")
	r.See("Message type", "Tree on the road")

	retype := func(text string) {
		for r.FocusedField() != "Recipient" {
			r.Frame.Canvas().FocusPrevious()
		}
		r.Frame.Canvas().Focused().(fyne.Shortcutable).TypedShortcut(&fyne.ShortcutSelectAll{})
		r.Keys(text + "\t")
	}
	retype("south")
	r.Menu("Send")
	r.wantSent(1)
	want(t, "the field with the fault", r.FocusedField(), "Recipient")

	retype("west")
	r.Menu("Send")
	r.Tap("Send anyway")
	r.See("Other cases of this incident")
	second := r.Stored(r.north, desk.Outbound)[0]
	want(t, "the recipient", second.Partner, outsider)
	want(t, "the incident", second.Fact.Incident, first.Fact.Incident)
}

func TestUnmappedKeywordIsMappedFromItsCase(t *testing.T) {
	r := newRoom(t)
	Must(t, r.Node.Catalogues().Import(t.Context(), catalogue.Keywords, []catalogue.Entry{{Abbreviation: "F2", Description: "Flat on fire", Group: "Fire"}}))
	r.Send(r.south, r.Incident(r.north.OID()))
	r.pick("B2")
	r.Tap("Map …")
	r.See("(not in their catalogue)")
	r.Keys("flat\n")
	r.Menu("Cases")
	r.See("Here: F2 · Flat on fire")
}

func TestListsLoadMoreAtTheirEnd(t *testing.T) {
	r := newRoom(t)
	for i := range desk.DefaultPage + 5 {
		r.Send(r.north, Incident(outsider, fmt.Sprintf("Incident %03d", i)))
	}
	for _, page := range []string{"Cases", "Outbox"} {
		r.Menu(page)
		r.See("Incident 204")
		r.Until("the oldest of "+page, func() bool {
			r.Press(fyne.KeyEnd)
			return r.Shows("Incident 000")
		})
	}
}
