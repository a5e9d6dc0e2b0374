package casework_test

import (
	"encoding/json"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/ui/uitest"
)

func handOvers(t *testing.T, run func(r *room, app string)) {
	for _, app := range []string{"incident_transfer", "incident_transfer_with_patient", "incident_transfer_police", "patient_transfer"} {
		t.Run(app, func(t *testing.T) { run(newRoom(t), app) })
	}
}

func TestAcceptNoteAndComplete(t *testing.T) {
	handOvers(t, func(r *room, app string) {
		r.Send(r.south, r.Example(r.north.OID(), opening(app)))
		r.pick("")
		r.See("Your answer is awaited: "+south+" is responsible until you accept", "Signature valid", "To answer")
		r.next()
		r.See("You have accepted: it is yours now")
		want(r.t, "South's state", r.theirs(2).State, cases.Accepted)

		r.Menu("Note …")
		r.write("Engine 1 is there")
		r.next()
		want(r.t, "the note", r.theirs(3).Timeline[2].Fact.Text, "Engine 1 is there")
		r.southDoes(3, cases.Note{Text: "Key is with the neighbour"})
		r.See("Latest note", "Key is with the neighbour", "Complete …")

		r.next()
		r.write("Fire is out")
		r.next()
		r.See("You have completed it")
		c := r.theirs(5)
		want(r.t, "South's state", c.State, cases.Completed)
		want(r.t, "the remark", c.Standing.Reason, "Fire is out")
		want(r.t, "the completion's app", c.Timeline[4].Type.App, app)
	})
}

func TestRejectNeedsAReason(t *testing.T) {
	handOvers(t, func(r *room, app string) {
		r.Send(r.south, r.Example(r.north.OID(), opening(app)))
		r.pick("")
		r.Menu("Reject …")
		r.next()
		r.See("This is needed.")
		r.write("Not our area")
		r.next()
		r.See("You have rejected it: " + south + " stays responsible")
		want(r.t, "South's state", r.theirs(2).State, cases.Rejected)
		want(r.t, "the reason", r.theirs(2).Standing.Reason, "Not our area")
	})
}

func TestResponsibilityPassesOnlyWithTheAcceptance(t *testing.T) {
	handOvers(t, func(r *room, app string) {
		r.Send(r.north, r.Example(r.south.OID(), opening(app)))
		r.pick("")
		r.See("Delivered, not yet accepted: still yours")
		r.southDoes(1, cases.Accept{})
		r.See("Accepted: " + south + " is responsible now")
		r.Gone("Pass to another centre")
		r.southDoes(2, cases.Complete{Comment: "All well"})
		r.See("Completed by "+south, "“All well”")
	})
}

func TestAbort(t *testing.T) {
	r := newRoom(t)
	r.receive("Smoke")
	r.Tap("Accept")
	r.Tap("Complete …")
	uitest.Find[*widget.Check](r.Window, nil).SetChecked(true)
	r.Tap("Send the completion")
	want(t, "South's state", r.theirs(3).State, cases.Aborted)
}

func TestRejectedIncidentIsPassedOn(t *testing.T) {
	r := newRoom(t)
	o := Incident(r.south.OID(), "Tree on the road")
	r.Send(r.north, o)
	r.pick("Tree")
	r.southDoes(1, cases.Reject{Reason: "No engine free"})
	r.See("Rejected by "+south+": still yours", "“No engine free”", "Call "+south+": +49 30 23125")
	r.next()
	r.Gone("Timeline")
	r.See("Tree on the road") // in the composer

	o.To = outsider
	r.Send(r.north, o)
	r.Menu("Cases")
	r.See("It has also been offered to "+outsiderName, "Other cases of this incident")
	uitest.Find(r.Window, func(link *widget.Hyperlink) bool { return link.Text == "Open the case" }).OnTapped()
	r.See("Sent, not yet delivered: still yours")
}

func TestTransportIsConfirmedForATime(t *testing.T) {
	r := newRoom(t)
	r.Send(r.south, r.Example(r.north.OID(), opening(cases.TransportApp)))
	r.pick("")
	r.next()
	r.Press(fyne.KeyEscape)
	r.Gone("Asked for: ")
	r.next()
	r.See("Asked for: ")
	retype := func(text string) {
		r.Frame.Canvas().Focused().(fyne.Shortcutable).TypedShortcut(&fyne.ShortcutSelectAll{})
		r.write(text)
		r.next()
	}
	retype("soon")
	r.See("Enter a time")
	retype("14.03.2031 9:26")
	r.See("is not on the day that was asked for")
	r.wantSent(0)
	r.next()
	r.See("You have accepted", "Pick-up: 14 Mar 2031, 09:26")
	want(t, "the pick-up", r.theirs(2).Standing.Pickup, time.Date(2031, 3, 14, 9, 26, 0, 0, time.Local).Format(time.RFC3339))
	want(t, "a completion on offer", r.Shows("Complete …"), false)
}

func TestTransportIsRefusedWithAnAlternative(t *testing.T) {
	r := newRoom(t)
	r.Send(r.south, r.Example(r.north.OID(), opening(cases.TransportApp)))
	r.pick("")
	r.Tap("Reject …")
	r.See("Alternative that you can offer")
	r.write("Tomorrow at eight")
	r.Tap("Send the rejection")
	r.See("Alternative: “Tomorrow at eight”")
	answer, err := r.south.Message(t.Context(), r.theirs(2).Timeline[1].ID)
	Must(t, err)
	var data struct{ Status, AlternativeProposal string }
	Must(t, json.Unmarshal([]byte(answer.Data), &data))
	want(t, "the answer", data.Status+": "+data.AlternativeProposal, "rejected: Tomorrow at eight")
}

// with returns a message with one member replaced.
func with(t testing.TB, o desk.Outgoing, name string, value any) desk.Outgoing {
	var data map[string]any
	Must(t, json.Unmarshal([]byte(o.Data), &data))
	data[name] = value
	text, err := json.Marshal(data)
	Must(t, err)
	o.Data = string(text)
	return o
}

func twoUnits() []cases.Request {
	return []cases.Request{
		{ID: "00000000-0000-4000-8000-00000000000a", Type: "Ambulance", Name: "RTW"},
		{ID: "00000000-0000-4000-8000-00000000000b", Type: "Doctor's car", Name: "NEF"},
	}
}

func TestResourceRequestIsAnsweredUnitByUnit(t *testing.T) {
	r := newRoom(t)
	r.Send(r.south, with(t, r.Example(r.north.OID(), opening(cases.ResourceApp)), "requestedResources", twoUnits()))
	r.pick("")
	r.See("Answer each unit. "+south+" stays responsible", "RTW: Promise")
	r.next()
	r.See("NEF: Promise")
	r.Menu("Reject …")
	r.write("In use")
	r.next()
	r.See("RTW: Name a vehicle …", "Declined")
	r.next()
	r.write("Nord 83-1")
	r.next()
	r.See("Nord 83-1: Report on its way")
	r.Gone("Call sign")
	r.next()
	r.See("Your units are on their way")
	units := r.theirs(5).Standing.Units
	want(t, "the vehicle", units[0].Vehicles[0], cases.AssignedVehicle{Vehicle: cases.Vehicle{ID: "Nord 83-1", Type: "Ambulance", Name: "Nord 83-1"}, Deployed: true})
	want(t, "the second unit", string(units[1].State)+": "+units[1].Comment, "rejected: In use")
}

func TestBorrowingUnitsLeavesTheIncidentHere(t *testing.T) {
	r, units := newRoom(t), twoUnits()
	r.Send(r.north, with(t, r.Example(r.south.OID(), opening(cases.ResourceApp)), "requestedResources", units))
	r.pick("")
	r.southDoes(1, cases.DecideUnit{RequestID: units[0].ID, Accept: true})
	r.See("not yet fully answered. The incident stays yours", "Promised", "Not yet answered")
	r.southDoes(2, cases.DecideUnit{RequestID: units[1].ID, Comment: "In use"})
	vehicle := cases.Vehicle{ID: "7", Type: "Ambulance", Name: "Süd 83-2"}
	r.southDoes(3, cases.Assign{RequestID: units[0].ID, Vehicles: []cases.Vehicle{vehicle}})
	r.southDoes(4, cases.Deploy{RequestID: units[0].ID, Vehicle: vehicle})
	r.See("All promised units are on their way. The incident stays yours", "Süd 83-2 · 7 · Ambulance · On its way", "In use")
	want(t, "a unit's button", r.Shows("Decline …"), false)
}
