package desk_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/search"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

func allCases(t *testing.T, d *desk.Desk, q desk.CaseQuery) []desk.CaseSummary {
	t.Helper()
	synctest.Wait()
	list, err := d.Cases(t.Context(), q)
	Must(t, err)
	return list
}

// latest returns the case with the latest message, and requires its state.
func latest(t *testing.T, d *desk.Desk, want cases.State) desk.Case {
	t.Helper()
	c, err := d.Case(t.Context(), allCases(t, d, desk.CaseQuery{})[0].ID)
	Must(t, err)
	if c.State != want || c.Standing.State != want {
		t.Fatalf("the case at %s is %s, want %s", d.OID(), c.State, want)
	}
	return c
}

func act(t *testing.T, d *desk.Desk, c desk.Case, action cases.Action) {
	t.Helper()
	_, err := d.Act(t.Context(), c.ID, action)
	Must(t, err)
}

func wantAlarms(t *testing.T, d *desk.Desk, want ...desk.AlarmKind) []desk.Alarm {
	t.Helper()
	synctest.Wait()
	alarms, total, err := d.Alarms(t.Context())
	Must(t, err)
	if total != len(want) || !slices.EqualFunc(alarms, want, func(a desk.Alarm, kind desk.AlarmKind) bool { return a.Kind == kind }) {
		t.Fatalf("the alarms at %s are %+v, want %v", d.OID(), alarms, want)
	}
	return alarms
}

// answerFrom returns the outsider's message about a case of the north desk.
func answerFrom(t *testing.T, schema, app, data string) *ucri.Envelope {
	e := Signed(t, outsider, north, "x", signature.JCS)
	e.Payload.Type.App, e.Payload.Type.Schema, e.Payload.Data = app, schema, data
	var err error
	e.Signature, err = signature.Sign(e, Key(outsider), signature.JCS)
	Must(t, err)
	return e
}

func acceptanceOf(t *testing.T, incident string) *ucri.Envelope {
	return answerFrom(t, "acknowledgement", "incident_transfer",
		fmt.Sprintf(`{"sharedIncidentId":%q,"status":"accepted","acknowledgedByDispatcherAt":"2026-03-14T09:26:53Z"}`, incident))
}

func TestAHandOverIsOneCaseOnEachSide(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		Send(t, w.north, Incident(south, "Kellerbrand"))
		asked, got := latest(t, w.north, cases.Delivered), latest(t, w.south, cases.Received)
		if asked.Overdue(time.Now(), time.Minute) || !asked.Overdue(time.Now().Add(time.Minute), time.Minute) || !got.Unread || !got.NeedsAction {
			t.Errorf("asked: %+v; got: %+v", asked, got)
		}
		wantAlarms(t, w.south, desk.AlarmIncident)

		var clicks sync.WaitGroup
		results := make([]error, 2)
		for i := range results {
			clicks.Go(func() { _, results[i] = w.south.Act(t.Context(), got.ID, cases.Accept{}) })
		}
		if clicks.Wait(); (results[0] == nil) == (results[1] == nil) || !errors.Is(errors.Join(results...), cases.ErrNotNow) {
			t.Errorf("a double click gave %v", results)
		}
		wantAlarms(t, w.south)
		if c := latest(t, w.north, cases.Accepted); c.Responsible() != cases.Partner || c.Overdue(time.Now().Add(time.Hour), time.Minute) {
			t.Errorf("%+v", c)
		}

		act(t, w.north, asked, cases.Note{Text: "Zufahrt über den Hof"})
		wantAlarms(t, w.south, desk.AlarmNote)
		act(t, w.south, got, cases.Complete{})
		for _, d := range []*desk.Desk{w.north, w.south} {
			if c := latest(t, d, cases.Completed); len(c.Timeline) != 4 || c.Open || len(allCases(t, d, desk.CaseQuery{})) != 1 {
				t.Errorf("at %s: %+v", d.OID(), c)
			}
		}
	})
}

func TestOnlyThePartnersProvenWordChangesACase(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		Send(t, w.north, Incident(south, "x"))
		c := latest(t, w.north, cases.Delivered)
		w.fromOutside(acceptanceOf(t, c.Incident))
		if stray := latest(t, w.north, cases.Stray); len(stray.Related) != 1 || stray.Related[0].State != cases.Delivered {
			t.Errorf("related: %+v", stray.Related)
		}

		incident := Send(t, w.north, Incident(outsider, "y")).Fact.Incident
		forged := acceptanceOf(t, incident)
		forged.Signature = ""
		w.fromOutside(forged)
		if c := latest(t, w.north, cases.Sent); !c.Doubtful || len(c.Timeline) != 2 {
			t.Errorf("%+v", c)
		}
		wantAlarms(t, w.north, desk.AlarmDoubtful)
		w.fromOutside(acceptanceOf(t, strings.ToUpper(incident)))
		latest(t, w.north, cases.Accepted)
	})
}

func TestANoteAheadOfItsIncidentJoinsItsCase(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		incident := Signed(t, outsider, north, "x", signature.JCS)
		fact, _ := cases.Read(incident.Payload.Type, incident.Payload.Data)
		w.fromOutside(answerFrom(t, "notification", cases.NoteApp, fmt.Sprintf(
			`{"sharedIncidentId":%q,"notifications":[{"timestamp":"2026-03-14T09:26:53Z","message":"early","silent":true}]}`, fact.Incident)))
		latest(t, w.north, cases.Stray)
		w.fromOutside(incident)
		if c := latest(t, w.north, cases.Received); len(c.Timeline) != 2 || c.App.ID != "incident_transfer" || !c.Allows(cases.Accept{}) {
			t.Errorf("%+v", c)
		}
		wantAlarms(t, w.north, desk.AlarmNote, desk.AlarmIncident)
	})
}

func TestAFailureRingsUntilItIsAcknowledgedAlsoAfterARestart(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		o := Incident(outsider, "x")
		o.Timeout = time.Minute
		sent := Send(t, w.north, o)
		Must(t, w.north.CloseCase(t.Context(), sent.Case))
		if open := allCases(t, w.north, desk.CaseQuery{Filter: desk.OpenCases}); len(open) != 0 {
			t.Errorf("still open: %+v", open)
		}
		time.Sleep(time.Minute)
		w.restart()
		if c := latest(t, w.north, cases.Failed); !c.NeedsAction {
			t.Error("the failure did not open the case again")
		}
		first := wantAlarms(t, w.north, desk.AlarmFailure)[0]
		Must(t, w.north.SendAgain(t.Context(), sent.ID))
		wantAlarms(t, w.north)
		latest(t, w.north, cases.Sent)

		time.Sleep(time.Minute)
		second := wantAlarms(t, w.north, desk.AlarmFailure)[0]
		Must(t, errors.Join(w.north.Acknowledge(t.Context(), first.ID), w.south.Acknowledge(t.Context(), second.ID)))
		wantAlarms(t, w.north, desk.AlarmFailure)
		Must(t, w.north.Acknowledge(t.Context(), second.ID))
		wantAlarms(t, w.north)
	})
}

func TestAnswersAboutUnitsFindTheirRequest(t *testing.T) {
	overBothRoads(t, func(t *testing.T, w *world) {
		for range 2 { // the second request uses the same unit id, as some systems do
			time.Sleep(time.Second)
			o := Incident(south, "x")
			o.Type.App, o.Type.Schema = cases.ResourceApp, "resource_request"
			o.Data = strings.Replace(o.Data, "{", `{"patients":[{"name":"Muster"}],
				"requestedResources":[{"resourceRequestId":"1","resourceType":"RTW","resourceName":"RTW"}],`, 1)
			sent := Send(t, w.north, o)
			act(t, w.south, latest(t, w.south, cases.Received), cases.DecideUnit{RequestID: "1", Accept: true})
			if c := latest(t, w.north, cases.Accepted); c.ID != sent.Case || c.Standing.Units[0].State != cases.UnitAccepted {
				t.Errorf("%+v", c)
			}
		}
	})
}

func TestSearchFindsWordsAndPartsOfCompoundsAndTakesNoSyntax(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, false).start()
		fire := Send(t, w.north, Incident(south, "Kellerbrand bei Łukasz Yıldız, Haus 7"))
		Send(t, w.north, Incident(south, "Türöffnung in der Großen Straße"))
		for typed, want := range map[string]int{
			"": 2, "keller": 1, "BRAND": 1, "lukasz yildiz": 1, "7": 1, "offnung grossen": 1, "brand straße": 0, "beispielweg": 2, "süd": 2,
			fire.Fact.Incident: 1, "issue": 0, `" OR * NEAR ) -brand`: 0, `'; DROP TABLE desk_case`: 0, "%": 2,
		} {
			for _, filter := range []desk.CaseFilter{desk.AllCases, desk.OpenCases} {
				if got := allCases(t, w.north, desk.CaseQuery{Search: typed, Filter: filter}); len(got) != want {
					t.Errorf("%q finds %d cases, want %d", typed, len(got), want)
				}
			}
		}
		for q, want := range map[desk.Query]int{
			{Search: "brand"}: 1, {Search: "brand", Unread: true}: 1, {Search: "brand", Trouble: true}: 0, {Trouble: true, Unread: true}: 0,
			{Search: string(fire.MessageID)}: 1, {Search: "beispielweg", Limit: 1}: 1,
		} {
			q.Direction = desk.Inbound
			if got, err := w.south.List(t.Context(), q); len(got) != want || err != nil {
				t.Errorf("%+v finds %d messages, want %d (%v)", q, len(got), want, err)
			}
		}
	})
}

// Common words are found by reading and rare ones by the index; a search must not show which way it took.
func TestSearchFindsTheSameWhetherAWordIsCommonOrRare(t *testing.T) {
	o := Options(t, TwoDesks())
	FillArchive(t, o, 2000)
	node, _ := Run(t, o)
	d := node.Desks()[0]
	inbox := Inbox(t, d)
	slices.Reverse(inbox)
	for _, typed := range []string{"strasse", "brand linden", "E 717", "keller 17", "be", "linden schul", "muster1"} {
		var want []desk.ID
		for _, m := range inbox {
			terms := strings.Fields(search.Terms(m.Data, m.PartnerName))
			lacks := func(word string) bool {
				return !slices.ContainsFunc(terms, func(term string) bool { return term == word || len(word) > 1 && strings.HasPrefix(term, word) })
			}
			if !slices.ContainsFunc(search.Query(typed), lacks) && len(want) < 40 {
				want = append(want, m.ID)
			}
		}
		got, err := d.List(t.Context(), desk.Query{Direction: desk.Inbound, Search: typed, Limit: 40})
		if err != nil || !slices.EqualFunc(got, want, func(s desk.Summary, id desk.ID) bool { return s.ID == id }) || (len(got) == 0) != (typed == "linden schul") {
			t.Errorf("%q finds %d, want %d (%v)", typed, len(got), len(want), err)
		}
	}
}

func TestADraftOutlastsARestartAndGoesWhenItIsSent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, false).start()
		draft := desk.Draft{Outgoing: Incident(south, "Kellerbrand"), Typed: "9:2"}
		draft.MessageID, draft.Timeout = ucri.NewMessageID(), time.Minute
		Must(t, w.north.SaveDraft(t.Context(), draft))
		w.restart()
		got, err := w.north.Draft(t.Context(), draft.MessageID)
		if err != nil || got.Outgoing != draft.Outgoing || got.Typed != draft.Typed || !strings.HasPrefix(got.Subject, "Kellerbrand") {
			t.Fatalf("%+v (%v)", got, err)
		}
		Send(t, w.north, got.Outgoing)
		Must(t, w.north.SaveDraft(t.Context(), draft)) // a late autosave
		if left, err := w.north.Drafts(t.Context()); len(left) != 0 || err != nil {
			t.Errorf("left: %+v (%v)", left, err)
		}
	})
}

func TestAFollowerGetsEachMessageUntilItHasHandledIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, false).start()
		var tries []string
		follow := func() {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			w.south.Follow(ctx, desk.Follower{
				Name: "test", Wants: func(s desk.Summary) bool { return s.Subject[0] != '-' },
				Handle: func(_ context.Context, m desk.Message) error {
					if tries = append(tries, m.Subject[:1]); len(tries) == 1 {
						return errors.New("not yet")
					}
					return nil
				},
			})
		}
		for _, issue := range []string{"a", "-", "b"} {
			Send(t, w.north, Incident(south, issue))
		}
		follow()
		w.restart()
		Send(t, w.north, Incident(south, "c"))
		follow()
		if got := strings.Join(tries, ""); got != "aabc" {
			t.Errorf("it got %q", got)
		}
	})
}
