package casework_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/cases"
	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/uitest"
)

const callWest = "Call " + outsiderName + ": " + outsiderPhone

func TestOverdueThenFailedThenSettledByPhone(t *testing.T) {
	r := newRoom(t)
	sent := r.Send(r.north, Incident(outsider, "Flooded cellar"))
	AwaitState(t, r.north, sent.ID, desk.Waiting)
	r.pick("Flooded")
	r.See("Sent, not yet delivered: still yours")
	want(t, "a note that the partner does not take on offer", r.Shows("Note …"), false)
	want(t, "the flag", r.Shows("Overdue"), false)
	r.Clock.Skip(2 * time.Minute)
	r.See("Overdue: unanswered since", callWest)
	r.Gone("Not yet delivered") // in the list

	r.Clock.Skip(ucri.DefaultTimeout)
	r.See("It did not reach "+outsiderName+": still yours", callWest)
	r.next()
	r.See("Sent, not yet delivered: still yours")
	r.wantSent(1)

	r.Menu("Close the case …")
	r.Tap("Close it")
	r.See("Closed by hand")
	r.Gone("Overdue")
	r.Tap("Reopen")
	r.Gone("Closed by hand")
}

func TestAnswerThatDidNotArrive(t *testing.T) {
	r := newRoom(t)
	Must(t, r.outside.Send(t.Context(), Signed(t, outsider, r.north.OID(), "Gas smell", signature.JCS)))
	r.pick("Gas smell")
	r.next()
	r.See("You have accepted", "Waiting")
	r.Clock.Skip(ucri.DefaultTimeout)
	r.See("Your message “Acceptance” did NOT reach "+outsiderName, callWest, "Answer not delivered")
	r.next()
	r.Gone("did NOT reach")
	r.See("Waiting")
	r.wantSent(1)
}

func TestDoubtfulOfferAsksFirst(t *testing.T) {
	r := newRoom(t)
	unsigned := Signed(t, outsider, r.north.OID(), "Gas smell", signature.JCS)
	unsigned.Signature = ""
	Must(t, r.outside.Send(t.Context(), unsigned))
	r.pick("Gas smell")
	r.See("This incident is doubtful: Signature missing", callWest, "To answer · doubtful")
	r.next()
	r.See("Accept anyway", callWest)
	r.next()
	r.Tap("Cancel")
	r.wantSent(0)
	r.next()
	r.Tap("Accept anyway")
	r.See("You have accepted", "This incident is doubtful")
}

func TestStrayAnswerIsShown(t *testing.T) {
	r := newRoom(t)
	answer := r.Example(r.north.OID(), ucri.MessageType{App: "incident_transfer", Version: "1.0", Schema: "acknowledgement"})
	r.Send(r.south, with(t, with(t, answer, "status", "rejected"), "cause", "Not ours"))
	r.pick("Not ours")
	r.See("belong to no incident known here", "Rejection", "Signature valid", "Call "+south)
}

func TestHeldKeyActsOnce(t *testing.T) {
	r := newRoom(t)
	r.receive("Smoke")
	r.next()
	r.Until("the acceptance", func() bool { r.Menu("Next step"); return r.Shows("You have accepted") })
	for range 30 {
		r.Clock.Skip(40 * time.Millisecond)
		r.Menu("Next step")
	}
	want(t, "the completion's panel", r.Shows("Closing remark"), false)
	r.wantSent(1)
}

func TestKeyDoesNotActOnACaseThatIsStillLoading(t *testing.T) {
	r := newRoom(t)
	r.receive("First")
	r.receive("Second")
	r.look()
	r.Press(fyne.KeyDown)
	r.Menu("Next step")
	r.Menu("Reject …")
	r.Until("the first case", func() bool { return strings.Count(strings.Join(r.Texts(), "\n"), "First") > 1 })
	want(t, "the rejection's panel", r.Shows("Reason for"), false)
	r.wantSent(0)
}

func TestNewVersionIsNotAcceptedUnseen(t *testing.T) {
	r := newRoom(t)
	o := r.receive("Smoke")
	Send(t, r.south, with(t, o, "issue", "Roof on fire"))
	AwaitInbox(t, r.north, 2) // the window has not run since
	r.next()
	r.See("Roof on fire", "has just sent a new version")
	r.Until("the refusal", func() bool { // a key does nothing while the first attempt is still under way
		r.next()
		return r.Shows("Nothing was sent")
	})
	r.wantSent(0)
	r.next()
	r.See("You have accepted")
}

func TestArrivalsLeaveTheDispatcherAlone(t *testing.T) {
	r := newRoom(t)
	r.Send(r.south, r.Example(r.north.OID(), opening("incident_transfer_police")))
	r.pick("")
	r.Menu("Reject …")
	r.write("Not our")
	focused := r.Frame.Canvas().Focused()
	body := uitest.Find(r.Window, func(s *container.Scroll) bool {
		return s.Size().Width > 600 && s.Content.Size().Height > s.Size().Height+100
	})
	body.ScrollToOffset(fyne.NewPos(0, 80))

	id := r.theirs(1).ID
	r.southDoes(1, cases.Note{Text: "Hurry"})
	r.Send(r.south, Incident(r.north.OID(), "Another one"))
	r.See("Another one", "Latest note", "Reason for the rejection")
	want(t, "the focus", r.Frame.Canvas().Focused(), focused)
	want(t, "the scroll position", body.Offset.Y, 80)

	r.pick("Another one")
	r.Gone("Reason for the rejection")
	r.Press(fyne.KeyDown)
	r.See("Reason for the rejection")
	r.Menu("Reject …")
	r.write(" area")
	r.next()
	c := r.theirs(3)
	want(t, "the rejected case", c.ID, id)
	want(t, "the reason", c.Standing.Reason, "Not our area")
}

func TestSearchAndFilter(t *testing.T) {
	r := newRoom(t)
	r.receive("Ölspur")
	r.Menu("Reject …")
	r.write("no")
	r.next()
	r.See("You have rejected")
	r.receive("Türöffnung")
	r.Choose("To act on")
	r.Gone("Rejected")
	r.Menu("Search")
	r.write("ölsp")
	r.See("No case matches")
	r.Choose("Finished")
	r.See("Ölspur", "Rejected", "Your answer is awaited") // the selection has not moved
}

func TestKeywordIsMappedOrMarked(t *testing.T) {
	r := newRoom(t)
	r.Send(r.south, r.Incident(r.north.OID()))
	r.pick("B2")
	r.See("Unmapped keyword", "Map …")
	catalogues := r.Node.Catalogues()
	Must(t, catalogues.Import(t.Context(), catalogue.Keywords, []catalogue.Entry{{Abbreviation: "F2", Description: "Flat on fire", Group: "Fire"}}))
	Must(t, catalogues.Map(r.south.OID(), catalogue.Keywords, catalogue.Pair{Theirs: "B2", Ours: "F2"}))
	r.See("Here: F2 · Flat on fire")
	r.Gone("Unmapped keyword")
}

// huge returns incidents of about 1 MiB, by the way in which they are large.
func huge(r *room) map[string]desk.Outgoing {
	incident := func() desk.Outgoing { return r.Example(r.north.OID(), opening("incident_transfer_with_patient")) }
	callers, remarks := make([]map[string]string, 20_000), make([]map[string]string, 900)
	for i := range callers {
		callers[i] = map[string]string{"name": fmt.Sprint("Caller ", i), "phone": "+49 30 23125 9"}
	}
	for i := range remarks {
		remarks[i] = map[string]string{"timestamp": "2026-03-14T09:26:00Z", "message": strings.Repeat("Smoke seen. ", 88)}
	}
	return map[string]desk.Outgoing{
		"one text": with(r.t, incident(), "additionalInformation", strings.Repeat("x", 1_000_000)),
		"callers":  with(r.t, incident(), "informers", callers),
		"remarks":  with(r.t, incident(), "protocolRemarks", remarks),
	}
}

func TestHugeIncidentIsFoldedButAllThere(t *testing.T) {
	r := newRoom(t)
	r.Send(r.south, huge(r)["callers"])
	r.pick("")
	r.See("too long to show in full", "Caller 0", "Patients")
	want(t, "the last caller in view", r.Shows("Caller 19999"), false)
	r.Tap("Show all of it")
	lines := uitest.Find(r.Window, func(l *widget.List) bool { return l.Length() > 20_000 })
	lines.ScrollTo(20_000)
	r.See("Caller 19999")
}

// BenchmarkOpenHugeCase measures from the key that selects a case until it is laid out in the pane.
func BenchmarkOpenHugeCase(b *testing.B) {
	for _, shape := range []string{"one text", "callers", "remarks"} {
		b.Run(shape, func(b *testing.B) {
			r := newRoom(b)
			r.Send(r.south, huge(r)[shape])
			r.pick("")
			r.receive("Small")
			list := uitest.Find[*kit.Master[desk.CaseID]](r.Window, nil)
			for b.Loop() {
				list.TypedKey(&fyne.KeyEvent{Name: fyne.KeyEnd})
				r.See("too long to show in full")
				b.StopTimer()
				list.TypedKey(&fyne.KeyEvent{Name: fyne.KeyHome})
				r.Gone("too long to show in full")
				b.StartTimer()
			}
		})
	}
}
