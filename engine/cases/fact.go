// Package cases knows the workflows of the UCRI2 apps: which messages belong together, who is responsible after them, and
// which answers can follow. It stores and sends nothing, and is safe for concurrent use.
package cases

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json"

	"leitpult/engine/ucri"
)

// The apps that have a workflow of their own. All others with an incident are plain hand-overs.
const (
	TransportApp = "patient_transport"
	ResourceApp  = "resource_request"
	NoteApp      = "notification_text"
	FileApp      = "leitpult_files"
)

// Kind is what a message does to its case.
type Kind string

// The kinds.
const (
	Offer      Kind = "offer" // an incident or a resource request, which opens the case
	Acceptance Kind = "acceptance"
	Rejection  Kind = "rejection"
	Completion Kind = "completion"
	Abortion   Kind = "abortion"   // a completion that says "aborted"
	Assignment Kind = "assignment" // vehicles are named for a requested unit
	Deployment Kind = "deployment" // one is on its way
	Remark     Kind = "remark"     // a note, or any other message that names the incident
)

// Fact is the little that a case needs of a message, so that its state never takes reading the messages again.
// It is stored as JSON.
type Fact struct {
	Kind      Kind      `json:"kind"`
	Incident  string    `json:"incident,omitempty"` // sharedIncidentId, in lower case
	RequestID string    `json:"request,omitempty"`  // the unit that an answer to a resource request is about
	Requests  []Request `json:"requests,omitempty"`
	Vehicles  []Vehicle `json:"vehicles,omitempty"`
	Text      string    `json:"text,omitempty"`   // reason, comment or note, shortened
	Pickup    string    `json:"pickup,omitempty"` // asked for or planned, as RFC 3339
}

// Request is one unit that a resource request asks for.
type Request struct {
	ID   string `json:"resourceRequestId"`
	Type string `json:"resourceType"`
	Name string `json:"resourceName"`
}

// Vehicle is a resource that is sent for a Request.
type Vehicle struct {
	ID   string `json:"resourceId"`
	Type string `json:"resourceType"`
	Name string `json:"resourceName"`
}

const maxText = 2000

// content is the members of all built-in messages that matter to a case.
type content struct {
	Incident      string    `json:"sharedIncidentId"`
	RequestID     string    `json:"resourceRequestId"`
	Status        string    `json:"status"`
	UnitStatus    string    `json:"acknowledgementStatus"`
	Cause         string    `json:"cause"`
	Alternative   string    `json:"alternativeProposal"`
	Comment       string    `json:"comment"`
	Information   string    `json:"additionalInformation"`
	Pickup        string    `json:"pickupTime"`
	PlannedPickup string    `json:"plannedPickupTime"`
	Requests      []Request `json:"requestedResources"`
	Assigned      []Vehicle `json:"acknowledgedResources"`
	VehicleID     string    `json:"resourceId"`
	VehicleType   string    `json:"resourceType"`
	VehicleName   string    `json:"resourceName"`
	Notes         []note    `json:"notifications"`
}

type note struct {
	Timestamp string `json:"timestamp"`
	Message   string `json:"message"`
}

// Read returns what a message means for a case, or false if it belongs to none. A dropped-in app takes part if its
// messages have a sharedIncidentId, and is a hand-over if they are named as those of incident_transfer are.
func Read(t ucri.MessageType, data string) (Fact, bool) {
	f, ok := ReadWhole(t, data)
	f.Text = ucri.Shorten(f.Text, maxText)
	return f, ok
}

// Shortened reports whether Read may have cut the Text.
func (f Fact) Shortened() bool { return utf8.RuneCountInString(f.Text) >= maxText }

// ReadWhole is Read with all of the Text.
func ReadWhole(t ucri.MessageType, data string) (Fact, bool) {
	var c content
	// The answers to a resource request allow further members of any type, which must not make them unreadable.
	if json.Unmarshal([]byte(strings.TrimPrefix(data, "\uFEFF")), &c, ignoreMistyped()) != nil {
		return Fact{}, false
	}
	if t.App == ResourceApp && t.Schema != "resource_request" {
		return c.unitFact(t.Schema)
	}
	f := Fact{Kind: Remark, Incident: strings.ToLower(c.Incident)}
	switch t.Schema {
	case "incident", "resource_request":
		f.Kind, f.Requests, f.Pickup = Offer, c.Requests, c.Pickup
	case "acknowledgement":
		f.Kind, f.Text, f.Pickup = decision(c.Status), cmp.Or(c.Cause, c.Alternative), c.PlannedPickup
	case "completion":
		f.Kind, f.Text = Completion, c.Information
		if c.Status == "aborted" {
			f.Kind = Abortion
		}
	default:
		texts := make([]string, len(c.Notes))
		for i, n := range c.Notes {
			texts[i] = n.Message // whatever its "silent" says: vendors read that in opposite ways
		}
		f.Text = strings.Join(texts, "\n")
	}
	return f, f.Incident != ""
}

func (c content) unitFact(schema string) (Fact, bool) {
	f := Fact{RequestID: c.RequestID, Text: c.Comment}
	switch schema {
	case "acknowledgement":
		f.Kind = decision(c.UnitStatus)
	case "resource_acknowledgement":
		f.Kind, f.Vehicles = Assignment, c.Assigned
	case "resource_deployed":
		f.Kind, f.Vehicles = Deployment, []Vehicle{{ID: c.VehicleID, Type: c.VehicleType, Name: c.VehicleName}}
	}
	return f, f.Kind != ""
}

// decision takes nothing but the exact words for one, since responsibility hangs on it.
func decision(status string) Kind {
	switch status {
	case "accepted":
		return Acceptance
	case "rejected":
		return Rejection
	default:
		return Remark
	}
}
