package mail

import (
	"encoding/json"
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/route"
)

// decision is the status of an acknowledgement.
type decision string

const (
	accepted decision = "accepted"
	rejected decision = "rejected"
)

// acknowledgement is what the answers to an incident share, in every app that has them.
type acknowledgement struct {
	Status   decision `json:"status"`
	Cause    *string  `json:"cause,omitempty"`
	Pickup   string   `json:"plannedPickupTime,omitempty"`
	At       string   `json:"acknowledgedByDispatcherAt"`
	Incident string   `json:"sharedIncidentId"`
}

func acknowledgementOf(t ucri.MessageType) ucri.MessageType {
	t.Schema = "acknowledgement"
	return t
}

// answerable reports whether l is a received incident whose app has an acknowledgement.
func answerable(env *kit.Env, l *letter) bool {
	_, err := env.Node.Apps().Lookup(acknowledgementOf(l.Type))
	return l.Direction == desk.Inbound && l.Type.Schema == "incident" && err == nil
}

// answer prepares the acknowledgement of an incident. It holds nothing but the decision and what the incident says.
func answer(incident desk.Message, d decision, now time.Time) route.Compose {
	var asked struct {
		ID     string `json:"sharedIncidentId"`
		Pickup string `json:"pickupTime"`
	}
	_ = json.Unmarshal([]byte(incident.Data), &asked) // the composer shows what is missing as a fault
	ack := acknowledgement{Status: d, At: now.Format(time.RFC3339), Incident: asked.ID}
	if d == accepted {
		ack.Pickup = asked.Pickup
	} else {
		ack.Cause = new("")
	}
	data, _ := json.MarshalIndent(ack, "", "  ") // strings always encode
	return route.Compose{To: incident.Partner, Type: acknowledgementOf(incident.Type), Data: string(data)}
}
