package cases

import (
	"errors"
	"testing"
	"time"

	"pgregory.net/rapid"

	"leitpult/engine/apps"
	"leitpult/engine/enginetest/property"

	"leitpult/engine/ucri"
)

const incidentID = "3c1f7a9e-64d2-4b8a-8e15-92a7c0d4f6b3"

func ours(kind Kind, p Progress) Step { return Step{Fact: Fact{Kind: kind}, Sent: true, Progress: p} }
func theirs(kind Kind) Step           { return Step{Fact: Fact{Kind: kind}} }
func doubtful(kind Kind) Step         { return Step{Fact: Fact{Kind: kind}, Doubtful: true} }

func TestAHandOverSaysWhoIsResponsible(t *testing.T) {
	offered := ours(Offer, Arrived)
	for name, c := range map[string]struct {
		role  Role
		steps []Step
		state State
		who   Party
		acts  bool
	}{
		"on its way":                     {Asking, []Step{ours(Offer, Underway)}, Sent, Us, false},
		"delivered is not accepted":      {Asking, []Step{offered}, Delivered, Us, false},
		"failed":                         {Asking, []Step{ours(Offer, Lost)}, Failed, Us, true},
		"accepted":                       {Asking, []Step{offered, theirs(Acceptance)}, Accepted, Partner, false},
		"accepted despite a timeout":     {Asking, []Step{ours(Offer, Lost), theirs(Acceptance)}, Accepted, Partner, false},
		"rejected":                       {Asking, []Step{offered, theirs(Rejection)}, Rejected, Us, true},
		"accepted, then rejected":        {Asking, []Step{offered, theirs(Acceptance), theirs(Rejection)}, Rejected, Us, true},
		"completion ahead of its turn":   {Asking, []Step{offered, theirs(Completion), theirs(Acceptance)}, Completed, Nobody, false},
		"aborted":                        {Asking, []Step{offered, theirs(Acceptance), theirs(Abortion)}, Aborted, Nobody, true},
		"offered anew":                   {Asking, []Step{offered, theirs(Rejection), offered}, Delivered, Us, false},
		"a doubtful acceptance":          {Asking, []Step{offered, doubtful(Acceptance)}, Delivered, Us, false},
		"an acceptance before any offer": {Asking, []Step{theirs(Acceptance), offered}, Delivered, Us, false},
		"an answer to nothing":           {Asking, []Step{theirs(Acceptance)}, Stray, Nobody, true},
		"received":                       {Answering, []Step{theirs(Remark), theirs(Offer)}, Received, Partner, true},
		"a doubtful offer is not held":   {Answering, []Step{doubtful(Offer)}, Received, Partner, true},
		"taken over":                     {Answering, []Step{theirs(Offer), ours(Acceptance, Arrived)}, Accepted, Us, false},
		"a replayed offer":               {Answering, []Step{theirs(Offer), ours(Acceptance, Arrived), doubtful(Offer)}, Accepted, Us, false},
		"our acceptance did not arrive":  {Answering, []Step{theirs(Offer), ours(Acceptance, Lost)}, Accepted, Us, true},
		"turned down":                    {Answering, []Step{theirs(Offer), ours(Rejection, Arrived)}, Rejected, Partner, false},
	} {
		s := Fold("incident_transfer", c.steps)
		if who := Responsible("incident_transfer", c.role, s.State); s.State != c.state || who != c.who || s.NeedsAction(c.role) != c.acts {
			t.Errorf("%s: %s, with %q responsible, needs action: %t", name, s.State, who, s.NeedsAction(c.role))
		}
	}
}

func TestAUnitsAnswersAddUpInAnyOrder(t *testing.T) {
	offer := Step{Fact: Fact{Kind: Offer, Requests: []Request{{ID: "a"}, {ID: "b"}}}, Sent: true, Progress: Arrived}
	about := func(id string, kind Kind, vehicles ...Vehicle) Step {
		return Step{Fact: Fact{Kind: kind, RequestID: id, Vehicles: vehicles}}
	}
	one, two := Vehicle{ID: "1"}, Vehicle{ID: "2"}
	answers := []Step{about("a", Acceptance), about("a", Assignment, one, two), about("a", Deployment, one), about("b", Rejection)}
	property.Check(t, func(t *rapid.T) {
		steps := append([]Step{offer}, rapid.Permutation(answers).Draw(t, "answers")...)
		if s := Fold(ResourceApp, steps); s.State != Accepted || s.Units[0].State != UnitAssigned || s.Units[1].State != UnitRejected {
			t.Fatalf("%+v", s)
		}
		if s := Fold(ResourceApp, append(steps, about("a", Deployment, two))); s.State != Completed || len(s.Units[0].Vehicles) != 2 {
			t.Fatalf("%+v", s)
		}
	})
	if s := Fold(ResourceApp, []Step{offer, about("a", Acceptance)}); s.State != Delivered || Responsible(ResourceApp, Asking, Accepted) != Us {
		t.Errorf("with one unit unanswered the request is %s", s.State)
	}
}

func TestEachActionSendsAValidMessageThatReadsBackAsItself(t *testing.T) {
	catalogue, err := apps.Load("")
	if err != nil {
		t.Fatal(err)
	}
	now := time.Date(2026, 3, 14, 9, 26, 0, 0, time.FixedZone("", 3600))
	vehicle := Vehicle{ID: "1", Type: "RTW", Name: "Rettung 1"}
	unitWork := []Action{DecideUnit{RequestID: "a", Accept: true}, Assign{RequestID: "a", Vehicles: []Vehicle{vehicle}}, Deploy{RequestID: "a", Vehicle: vehicle}}
	for _, c := range []struct {
		app     string
		actions []Action
		want    Standing
	}{
		{"incident_transfer", []Action{Accept{}, Note{Text: "x"}, Complete{Comment: "done"}}, Standing{State: Completed, Reason: "done"}},
		{"incident_transfer_police", []Action{Accept{}, Complete{Aborted: true}}, Standing{State: Aborted}},
		{"patient_transfer", []Action{Reject{Reason: "no"}}, Standing{State: Rejected, Reason: "no"}},
		{TransportApp, []Action{Accept{Pickup: now}}, Standing{State: Accepted, Pickup: "2026-03-14T09:26:00+01:00"}},
		{TransportApp, []Action{Reject{Reason: "at ten"}}, Standing{State: Rejected, Reason: "at ten"}},
		{ResourceApp, unitWork, Standing{State: Completed}},
		{ResourceApp, []Action{DecideUnit{RequestID: "a"}}, Standing{State: Rejected}},
	} {
		steps := []Step{theirs(Offer)}
		if c.app == ResourceApp {
			steps[0].Requests = []Request{{ID: "a"}}
		}
		subject := func() Subject {
			return Subject{App: ucri.App{ID: c.app, Version: "1.0"}, Role: Answering, Incident: incidentID, Standing: Fold(c.app, steps)}
		}
		for _, action := range c.actions {
			messageType, data, err := Message(action, subject(), now)
			schema, lookupErr := catalogue.Lookup(messageType)
			if err := errors.Join(err, lookupErr); err != nil {
				t.Fatalf("%s %T: %v", c.app, action, err)
			}
			fact, inCase := Read(messageType, data)
			if err := schema.Validate([]byte(data)); err != nil || !inCase {
				t.Errorf("%s: %s: %v", messageType, data, err)
			}
			steps = append(steps, Step{Fact: fact, Sent: true})
		}
		if got := subject(); got.State != c.want.State || got.Reason != c.want.Reason || got.Pickup != c.want.Pickup {
			t.Errorf("%s: %+v", c.app, got.Standing)
		}
		if _, _, err := Message(c.actions[len(c.actions)-1], subject(), now); !errors.Is(err, ErrNotNow) {
			t.Errorf("%s: its last action twice gave %v", c.app, err)
		}
	}
}

func TestFurtherMembersOfAnyTypeDoNotHideAnAnswer(t *testing.T) {
	data := `{"resourceRequestId":"a","acknowledgementStatus":"accepted","status":4,"notifications":[1],"cause":{}}`
	fact, inCase := Read(ucri.MessageType{App: ResourceApp, Schema: "acknowledgement"}, data)
	if !inCase || fact.Kind != Acceptance || fact.RequestID != "a" {
		t.Errorf("%+v", fact)
	}
}
