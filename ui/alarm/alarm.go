// Package alarm calls the dispatcher: with a banner, a repeating sound and a desktop notification, until someone
// acknowledges. The alarms themselves are kept by the desks. All of it belongs to the UI thread.
package alarm

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"leitpult/engine/desk"
	"leitpult/ui/kit"
	"leitpult/ui/route"
)

// Source is a desk whose alarms are raised.
type Source struct {
	Desk     *desk.Desk
	Practice bool
}

// Alarm is an alarm with the desk that has it.
type Alarm struct {
	Source
	desk.Alarm
}

func (a Alarm) is(b Alarm) bool { return a.Source == b.Source && a.ID == b.ID }

// Request leads to what the alarm is about.
func (a Alarm) Request() kit.Request {
	if a.Message.Case != 0 {
		return route.Case{ID: a.Message.Case}
	}
	return route.Message{Direction: a.Message.Direction, ID: a.Message.ID}
}

// rank is lowest for what is most urgent: the real centre before practice, and incidents before the rest.
func (a Alarm) rank() int {
	rank := 0
	if a.Practice {
		rank += 2
	}
	if a.Kind != desk.AlarmIncident {
		rank++
	}
	return rank
}

// pending is the alarms of some desks.
type pending struct {
	alarms []Alarm // most urgent first; of a flood, only each desk's oldest
	total  int
}

// readPending runs in the background. A desk that cannot be read does not silence the others.
func readPending(ctx context.Context, sources []Source) (p pending, failed error) {
	for _, source := range sources {
		alarms, total, err := source.Desk.Alarms(ctx)
		p.total, failed = p.total+total, errors.Join(failed, err)
		for _, a := range alarms {
			p.alarms = append(p.alarms, Alarm{source, a})
		}
	}
	slices.SortStableFunc(p.alarms, func(a, b Alarm) int { return cmp.Or(a.rank()-b.rank(), a.At.Compare(b.At)) })
	return p, failed
}

// acknowledge runs in the background.
func acknowledge(ctx context.Context, alarms []Alarm) (failed error) {
	ids := map[*desk.Desk][]desk.AlarmID{}
	for _, a := range alarms {
		ids[a.Desk] = append(ids[a.Desk], a.ID)
	}
	for d, ids := range ids {
		failed = errors.Join(failed, d.Acknowledge(ctx, ids...))
	}
	return failed
}
