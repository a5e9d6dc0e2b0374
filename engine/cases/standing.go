package cases

import (
	"slices"
	"time"
)

// Role is this centre's part in a case.
type Role string

// The roles.
const (
	Asking    Role = "asking"    // this centre offered the incident or requested the units
	Answering Role = "answering" // the partner did
)

// RoleOf returns the role that a message implies for the centre that sent it, or else received it.
func RoleOf(kind Kind, sent bool) Role {
	if (kind == Offer || kind == Remark) == sent {
		return Asking
	}
	return Answering
}

// State is where a case stands.
type State string

// The states.
const (
	Sent      State = "sent"      // on its way to the partner
	Delivered State = "delivered" // the partner's system has it, but nobody has accepted it
	Received  State = "received"  // it waits for this centre's answer
	Accepted  State = "accepted"
	Rejected  State = "rejected"
	Completed State = "completed"
	Aborted   State = "aborted" // ended by the centre that had taken it
	Failed    State = "failed"  // it did not reach the partner
	Stray     State = "stray"   // messages about something that was never offered between these two
)

// Unanswered reports whether a decision is still awaited.
func (s State) Unanswered() bool { return s == Sent || s == Delivered || s == Received }

// Progress is how far a sent message has come.
type Progress int

// The values of Progress.
const (
	Underway Progress = iota
	Arrived
	Lost
)

// Step is one message of a case.
type Step struct {
	Fact
	Sent     bool // by this centre
	At       time.Time
	Progress Progress // if Sent
	Doubtful bool     // it is not proved to be the partner's
}

// Standing is what a case's steps add up to.
type Standing struct {
	State State
	// Offer is the index of the step that the case is about, or -1.
	Offer int
	// Since is when the wait for a decision began, while State is Unanswered.
	Since time.Time
	// Undelivered says that a message of this centre since that offer did not arrive, so the partner may believe otherwise.
	Undelivered bool
	// Doubtful says that some step is.
	Doubtful bool
	Reason   string // given with the last decision or completion
	Pickup   string // of a transport: as planned, or else as asked for
	Units    []Unit // of a resource request
}

// Fold works out the standing of a case from its steps, in the order in which they were stored.
//
// A doubtful step changes nothing, with one exception: an offer is never held back, so it opens a case that has none.
// Answers count in whatever order they come, but not before the offer; a new offer starts the hand-over anew.
func Fold(app string, steps []Step) Standing {
	s := Standing{State: Stray, Offer: -1}
	for i, step := range steps {
		s.Doubtful = s.Doubtful || step.Doubtful
		switch {
		case step.Kind == Offer && (!step.Doubtful || s.Offer < 0 || steps[s.Offer].Doubtful && s.State == Received):
			s.offered(i, step)
		case step.Doubtful || s.Offer < 0:
		case app == ResourceApp:
			s.answerUnit(step)
		default:
			s.answer(step)
		}
		s.Undelivered = s.Undelivered || step.Sent && step.Progress == Lost && step.Kind != Offer
	}
	if len(s.Units) > 0 {
		s.sumUpUnits()
	}
	if !s.State.Unanswered() {
		s.Since = time.Time{}
	}
	return s
}

func (s *Standing) offered(index int, step Step) {
	s.State, s.Offer, s.Since, s.Pickup, s.Reason, s.Undelivered = Received, index, step.At, step.Pickup, "", false
	if step.Sent {
		s.State = [...]State{Underway: Sent, Arrived: Delivered, Lost: Failed}[step.Progress]
	}
	for _, request := range step.Requests {
		unit := Unit{Request: request, State: UnitRequested, offer: s.State, since: step.At}
		switch i := s.unitIndex(request.ID); {
		case i < 0:
			s.Units = append(s.Units, unit)
		case s.Units[i].State == UnitRequested || s.Units[i].State == UnitRejected: // asked for again
			s.Units[i] = unit
		}
	}
}

func (s *Standing) answer(step Step) {
	switch step.Kind {
	case Acceptance:
		if s.State != Completed && s.State != Aborted { // else it was merely overtaken
			s.State, s.Reason = Accepted, step.Text
		}
		if step.Pickup != "" {
			s.Pickup = step.Pickup
		}
	case Rejection:
		s.State, s.Reason = Rejected, step.Text
	case Completion:
		s.State, s.Reason = Completed, step.Text
	case Abortion:
		s.State, s.Reason = Aborted, step.Text
	default:
	}
}

// Party is who must see to an incident.
type Party string

// The parties.
const (
	Nobody  Party = "" // it is over, or nothing is known of it
	Us      Party = "us"
	Partner Party = "partner"
)

// Responsible returns who must see to the incident. Only an acceptance passes it on, and borrowing units never does.
func Responsible(app string, role Role, state State) Party {
	passed := app != ResourceApp && state == Accepted
	switch {
	case state == Stray, app != ResourceApp && (state == Completed || state == Aborted):
		return Nobody
	case (role == Asking) == passed:
		return Partner
	default:
		return Us
	}
}

// NeedsAction reports whether a dispatcher here must do something now.
func (s Standing) NeedsAction(role Role) bool {
	turnedDown := s.State == Rejected || s.State == Aborted
	return s.Undelivered || s.State == Received || s.State == Failed || s.State == Stray || role == Asking && turnedDown
}

// Open reports whether anything is left for this centre to do or to wait for. A completion is optional, so a centre that
// has handed over does not wait for one.
func (s Standing) Open(app string, role Role) bool {
	working := s.State == Accepted && (role == Answering || app == ResourceApp)
	return working || s.State.Unanswered() || s.NeedsAction(role)
}

func (s *Standing) unitIndex(requestID string) int {
	return slices.IndexFunc(s.Units, func(u Unit) bool { return u.ID == requestID })
}
