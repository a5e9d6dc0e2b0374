package cases

import (
	"slices"
	"time"
)

// UnitState is how far one requested unit has come.
type UnitState string

// The states of a unit.
const (
	UnitRequested UnitState = "requested"
	UnitAccepted  UnitState = "accepted"
	UnitRejected  UnitState = "rejected"
	UnitAssigned  UnitState = "assigned" // vehicles are named, and not all are on their way
	UnitDeployed  UnitState = "deployed"
)

// Unit is a Request with its answers.
type Unit struct {
	Request
	State    UnitState
	Vehicles []AssignedVehicle
	Comment  string // the last one given

	offer State // of the message that asked for it
	since time.Time
}

// AssignedVehicle is a Vehicle that was named for a unit.
type AssignedVehicle struct {
	Vehicle
	Deployed bool
}

func (s *Standing) answerUnit(step Step) {
	i := s.unitIndex(step.RequestID)
	if i < 0 || step.Kind == Remark {
		return
	}
	u := &s.Units[i]
	if step.Text != "" {
		u.Comment = step.Text
	}
	if step.Kind == Rejection {
		u.State, u.Vehicles = UnitRejected, nil
		return
	}
	for _, vehicle := range step.Vehicles {
		at := slices.IndexFunc(u.Vehicles, func(v AssignedVehicle) bool { return v.ID == vehicle.ID })
		if at < 0 {
			at, u.Vehicles = len(u.Vehicles), append(u.Vehicles, AssignedVehicle{Vehicle: vehicle})
		}
		u.Vehicles[at].Deployed = u.Vehicles[at].Deployed || step.Kind == Deployment
	}
	switch {
	case len(u.Vehicles) == 0:
		u.State = UnitAccepted
	case slices.ContainsFunc(u.Vehicles, func(v AssignedVehicle) bool { return !v.Deployed }):
		u.State = UnitAssigned
	default:
		u.State = UnitDeployed
	}
}

// sumUpUnits gives a resource request the state of the unit that is furthest behind.
func (s *Standing) sumUpUnits() {
	has := func(states ...UnitState) bool {
		return slices.ContainsFunc(s.Units, func(u Unit) bool { return slices.Contains(states, u.State) })
	}
	waiting := slices.DeleteFunc(slices.Clone(s.Units), func(u Unit) bool { return u.State != UnitRequested })
	switch {
	case slices.ContainsFunc(waiting, func(u Unit) bool { return u.offer == Failed }):
		s.State = Failed
	case len(waiting) > 0:
		s.State, s.Since = waiting[0].offer, waiting[0].since
	case has(UnitAccepted, UnitAssigned):
		s.State = Accepted
	case has(UnitDeployed):
		s.State = Completed
	default:
		s.State = Rejected
	}
}
