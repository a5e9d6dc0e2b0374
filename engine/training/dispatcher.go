package training

import (
	"context"
	"fmt"
	"slices"
	"time"

	"leitpult/engine"
	"leitpult/engine/cases"
	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/trace"
	"leitpult/engine/ucri"
)

// Answering is what a desk at which nobody sits does with an incident.
type Answering string

// The ways of answering.
const (
	Accepts Answering = "accept"
	Rejects Answering = "reject"
	Ignores Answering = "never"
)

// thinkingTime is how long such a desk takes over each step.
const thinkingTime = 3 * time.Second

// SetAnswering chooses how a centre's desk answers by itself.
func (x *Exercise) SetAnswering(id CentreID, a Answering) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if c := x.centre(id); c != nil {
		c.answering = a
	}
	x.changes.Notify()
}

// Seat leaves these centres' desks, and no others, to people, so that they do not answer by themselves.
func (x *Exercise) Seat(ids ...CentreID) {
	x.mu.Lock()
	defer x.mu.Unlock()
	for _, c := range x.centres {
		c.seated = slices.Contains(ids, c.ID)
	}
	x.changes.Notify()
}

// attend plays a centre's dispatcher, and passes its node's changes on, until ctx ends.
func (x *Exercise) attend(ctx context.Context, c *centre, node *engine.Node) {
	inCentre, cancel := node.Changes().Subscribe()
	defer cancel()
	anywhere, cancelAnywhere := x.changes.Subscribe()
	defer cancelAnywhere()
	for {
		due, stop := clock.After(x.clock, x.dispatch(ctx, c, node.Desks()[0]))
		select {
		case <-inCentre:
			x.changes.Notify()
		case <-anywhere:
		case <-due:
		case <-ctx.Done():
		}
		if stop(); ctx.Err() != nil {
			return
		}
	}
}

// dispatch takes the steps that are due in a desk's cases, and returns how long it is until the next.
func (x *Exercise) dispatch(ctx context.Context, c *centre, d *desk.Desk) (next time.Duration) {
	x.mu.Lock()
	answering, seated := c.answering, c.seated
	x.mu.Unlock()
	if next = time.Hour; seated || answering == Ignores {
		return next
	}
	open, _ := d.Cases(ctx, desk.CaseQuery{Filter: desk.OpenCases})
	for _, summary := range slices.Backward(open) {
		if summary.Role != cases.Answering || summary.Doubtful { // a dispatcher would phone first
			continue
		}
		if wait := summary.UpdatedAt.Add(thinkingTime).Sub(x.Now()); wait > 0 {
			next = min(next, wait)
			continue
		}
		whole, err := d.Case(ctx, summary.ID)
		if action := nextAction(whole, answering); err == nil && action != nil {
			if sent, err := d.Act(ctx, whole.ID, action); err == nil {
				x.mu.Lock()
				x.automatic[sent.MessageID] = true
				x.mu.Unlock()
			}
		}
	}
	return next
}

func nextAction(c desk.Case, answering Answering) cases.Action {
	for i, unit := range c.Standing.Units {
		switch unit.State {
		case cases.UnitRequested:
			return cases.DecideUnit{RequestID: unit.ID, Accept: answering == Accepts}
		case cases.UnitAccepted:
			vehicle := cases.Vehicle{ID: fmt.Sprint("UEB-", i+1), Type: unit.Type, Name: fmt.Sprintf("Übung %d/%s", i+1, unit.Type)}
			return cases.Assign{RequestID: unit.ID, Vehicles: []cases.Vehicle{vehicle}}
		case cases.UnitAssigned:
			waiting := slices.IndexFunc(unit.Vehicles, func(v cases.AssignedVehicle) bool { return !v.Deployed })
			return cases.Deploy{RequestID: unit.ID, Vehicle: unit.Vehicles[waiting].Vehicle}
		default:
		}
	}
	switch pickup, _ := time.Parse(time.RFC3339, c.Standing.Pickup); {
	case !c.Allows(cases.Accept{}):
		return nil
	case answering == Accepts:
		return cases.Accept{Pickup: pickup}
	default:
		return cases.Reject{Reason: "Alle Einsatzmittel sind gebunden."}
	}
}

// Reaction is how long a person took to answer an incident: in lived time, without pauses and whatever the speed.
type Reaction struct {
	Centre   Identity
	Subject  string
	Arrived  time.Time
	Answered bool
	Answer   cases.Kind
	Took     time.Duration // so far, if it is not answered
}

// Reactions returns those to the incidents that no desk answered by itself, oldest first. It reads the databases of the
// centres that are running.
func (x *Exercise) Reactions(ctx context.Context) (all []Reaction, err error) {
	for _, c := range x.centres {
		run := x.Run(c.ID)
		if run == nil {
			continue
		}
		d := run.Node.Desks()[0]
		list, err := d.Cases(ctx, desk.CaseQuery{})
		if err != nil {
			return nil, err
		}
		for _, summary := range list {
			whole, err := d.Case(ctx, summary.ID)
			if err != nil {
				return nil, err
			}
			if r, byPerson := x.reaction(c, whole); byPerson {
				all = append(all, r)
			}
		}
	}
	slices.SortFunc(all, func(a, b Reaction) int { return a.Arrived.Compare(b.Arrived) })
	return all, nil
}

func (x *Exercise) reaction(at *centre, c desk.Case) (r Reaction, byPerson bool) {
	stepOf := func(kind trace.Kind, id ucri.MessageID) (Entry, bool) {
		return x.log.first(func(s *trace.Step) bool { return s.Kind == kind && s.MessageID == id })
	}
	if c.Role != cases.Answering || c.Standing.Offer < 0 {
		return r, false
	}
	arrival, seen := stepOf(trace.Receive, c.Timeline[c.Standing.Offer].MessageID)
	r = Reaction{Centre: at.Identity, Subject: c.Subject, Arrived: arrival.At, Took: x.stopwatch.Now().Sub(arrival.lived)}
	for _, m := range c.Timeline[c.Standing.Offer:] {
		if m.Direction != desk.Outbound || m.Fact.Kind == cases.Remark {
			continue
		}
		r.Answered, r.Answer = true, m.Fact.Kind
		if answer, left := stepOf(trace.Send, m.MessageID); left {
			r.Took = answer.lived.Sub(arrival.lived)
		}
		x.mu.Lock()
		seen = seen && !x.automatic[m.MessageID]
		x.mu.Unlock()
		break
	}
	return r, seen
}
