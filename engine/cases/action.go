package cases

import (
	"errors"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"leitpult/engine/ucri"
)

// ErrNotNow says that a case is not, or no longer, in a state that allows an action.
var ErrNotNow = errors.New("the case has moved on, and does not allow this now")

// Subject is the case that an action is taken on.
type Subject struct {
	App      ucri.App
	Role     Role
	Incident string // sharedIncidentId
	Standing
}

// Action is a dispatcher's next step in a case.
type Action interface {
	// Type returns the message that the action sends in a case of this app.
	Type(app ucri.App) ucri.MessageType
	// Allowed reports whether the case's state allows the action.
	Allowed(c Subject) bool
	data(c Subject, now string) reply
}

// reply is the members of all answers. Each action sets those of its own.
type reply struct {
	Incident       string    `json:"sharedIncidentId,omitempty"`
	RequestID      *string   `json:"resourceRequestId,omitzero"`
	Status         string    `json:"status,omitempty"`
	UnitStatus     string    `json:"acknowledgementStatus,omitempty"`
	DecidedAt      string    `json:"acknowledgedByDispatcherAt,omitempty"`
	AcknowledgedAt string    `json:"acknowledgedAt,omitempty"`
	CompletedAt    string    `json:"completedAt,omitempty"`
	DeployedAt     string    `json:"deployedAt,omitempty"`
	PlannedPickup  string    `json:"plannedPickupTime,omitempty"`
	Cause          string    `json:"cause,omitempty"`
	Alternative    string    `json:"alternativeProposal,omitempty"`
	Information    string    `json:"additionalInformation,omitempty"`
	Comment        string    `json:"comment,omitempty"`
	Notes          []note    `json:"notifications,omitempty"`
	Assigned       []Vehicle `json:"acknowledgedResources,omitempty"`
	VehicleID      *string   `json:"resourceId,omitzero"`
	VehicleType    *string   `json:"resourceType,omitzero"`
	VehicleName    *string   `json:"resourceName,omitzero"`
}

// Message returns the message for an action, or ErrNotNow.
func Message(a Action, c Subject, now time.Time) (ucri.MessageType, string, error) {
	if !a.Allowed(c) {
		return ucri.MessageType{}, "", ErrNotNow
	}
	// With milliseconds, the same step taken twice does not look like a replay.
	data, err := json.Marshal(a.data(c, now.Format("2006-01-02T15:04:05.000Z07:00")))
	return a.Type(c.App), string(data), err
}

func typeIn(app ucri.App, schema string) ucri.MessageType {
	return ucri.MessageType{App: app.ID, Version: app.Version, Schema: schema}
}

func (c Subject) handOverIn(states ...State) bool {
	return c.Role == Answering && c.App.ID != ResourceApp && slices.Contains(states, c.State)
}

func (c Subject) unitIn(requestID string, states ...UnitState) bool {
	i := c.unitIndex(requestID)
	return c.Role == Answering && i >= 0 && slices.Contains(states, c.Units[i].State)
}

// Accept takes over an incident, or confirms a transport for a time.
type Accept struct{ Pickup time.Time }

// Type implements Action.
func (Accept) Type(app ucri.App) ucri.MessageType { return typeIn(app, "acknowledgement") }

// Allowed implements Action.
func (Accept) Allowed(c Subject) bool { return c.handOverIn(Received) }

func (a Accept) data(c Subject, now string) reply {
	r := reply{Incident: c.Incident, Status: "accepted", DecidedAt: now}
	if c.App.ID == TransportApp && !a.Pickup.IsZero() {
		r.PlannedPickup = a.Pickup.Format(time.RFC3339)
	}
	return r
}

// Reject leaves an incident with the partner. For a transport, the reason is sent as the alternative proposal.
type Reject struct{ Reason string }

// Type implements Action.
func (Reject) Type(app ucri.App) ucri.MessageType { return typeIn(app, "acknowledgement") }

// Allowed implements Action.
func (Reject) Allowed(c Subject) bool { return c.handOverIn(Received) }

func (a Reject) data(c Subject, now string) reply {
	r := reply{Incident: c.Incident, Status: "rejected", DecidedAt: now, Cause: a.Reason}
	if c.App.ID == TransportApp {
		r.Cause, r.Alternative = "", a.Reason
	}
	return r
}

// Complete reports the end of an incident that this centre took over. Transports have no such message.
type Complete struct {
	Aborted bool
	Comment string
}

// Type implements Action.
func (Complete) Type(app ucri.App) ucri.MessageType { return typeIn(app, "completion") }

// Allowed implements Action.
func (Complete) Allowed(c Subject) bool { return c.handOverIn(Accepted) && c.App.ID != TransportApp }

func (a Complete) data(c Subject, now string) reply {
	r := reply{Incident: c.Incident, Status: "completed_sucessfully", CompletedAt: now, Information: a.Comment} // as the schema spells it
	if a.Aborted {
		r.Status = "aborted"
	}
	return r
}

// Note sends free text about the incident.
type Note struct{ Text string }

// Type implements Action.
func (Note) Type(ucri.App) ucri.MessageType {
	return ucri.MessageType{App: NoteApp, Version: "1.0", Schema: "notification"}
}

// Allowed implements Action.
func (Note) Allowed(c Subject) bool { return c.Incident != "" }

func (a Note) data(c Subject, now string) reply {
	return reply{Incident: c.Incident, Notes: []note{{Timestamp: now, Message: a.Text}}}
}

// DecideUnit promises a requested unit, or declines it. One that was promised can be declined until it is on its way.
type DecideUnit struct {
	RequestID string
	Accept    bool
	Comment   string
}

// Type implements Action.
func (DecideUnit) Type(app ucri.App) ucri.MessageType { return typeIn(app, "acknowledgement") }

// Allowed implements Action.
func (a DecideUnit) Allowed(c Subject) bool {
	return c.unitIn(a.RequestID, UnitRequested) || !a.Accept && c.unitIn(a.RequestID, UnitAccepted, UnitAssigned)
}

func (a DecideUnit) data(_ Subject, now string) reply {
	r := reply{RequestID: &a.RequestID, UnitStatus: "rejected", AcknowledgedAt: now, Comment: a.Comment}
	if a.Accept {
		r.UnitStatus = "accepted"
	}
	return r
}

// Assign names the vehicles for a promised unit.
type Assign struct {
	RequestID string
	Vehicles  []Vehicle
	Comment   string
}

// Type implements Action.
func (Assign) Type(app ucri.App) ucri.MessageType { return typeIn(app, "resource_acknowledgement") }

// Allowed implements Action.
func (a Assign) Allowed(c Subject) bool {
	return c.unitIn(a.RequestID, UnitAccepted, UnitAssigned, UnitDeployed)
}

func (a Assign) data(_ Subject, now string) reply {
	return reply{RequestID: &a.RequestID, Assigned: a.Vehicles, AcknowledgedAt: now, Comment: a.Comment}
}

// Deploy reports that an assigned vehicle is on its way.
type Deploy struct {
	RequestID string
	Vehicle   Vehicle
	Comment   string
}

// Type implements Action.
func (Deploy) Type(app ucri.App) ucri.MessageType { return typeIn(app, "resource_deployed") }

// Allowed implements Action.
func (a Deploy) Allowed(c Subject) bool {
	return c.unitIn(a.RequestID, UnitAssigned) &&
		slices.Contains(c.Units[c.unitIndex(a.RequestID)].Vehicles, AssignedVehicle{Vehicle: a.Vehicle})
}

func (a Deploy) data(_ Subject, now string) reply {
	v := a.Vehicle
	return reply{RequestID: &a.RequestID, VehicleID: &v.ID, VehicleType: &v.Type, VehicleName: &v.Name, DeployedAt: now, Comment: a.Comment}
}
