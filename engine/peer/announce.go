package peer

import (
	"context"

	"leitpult/engine/clock"
	"leitpult/engine/registry"
	"leitpult/engine/ucri"
)

// announce tells the peer who is online here. It keeps no queue: it compares what the peer was told with what is so, and
// therefore sends only the newest update for each participant.
func (l *link) announce(ctx context.Context) {
	defer l.cfg.Registry.PresenceChanges().Add(l.reached)()
	started := l.cfg.Clock.Now()
	told := map[ucri.OID]ucri.Availability{}
	var backoff clock.Backoff
	for ctx.Err() == nil {
		// A participant not yet seen is announced late: the peer may believe it online from before a restart, and it
		// is probably about to be.
		unseenDue := l.cfg.Clock.Now().Sub(started) >= registry.OfflineAfter
		if err := l.announceChanges(ctx, told, unseenDue); err != nil {
			l.pause(ctx, &backoff)
			continue
		}
		backoff.Reset()
		wait := syncEvery
		if !unseenDue {
			wait = registry.OfflineAfter - l.cfg.Clock.Now().Sub(started)
		}
		clock.Wait(ctx, l.cfg.Clock, wait, l.reached)
	}
}

func (l *link) announceChanges(ctx context.Context, told map[ucri.OID]ucri.Availability, unseenDue bool) error {
	var changed []ucri.OID
	for _, p := range l.cfg.Registry.Own() {
		last, everTold := told[p.ID]
		if p.Kind != ucri.KindUCRM && last != p.Status && (everTold || unseenDue || p.Status == ucri.Online) {
			told[p.ID] = ucri.Unknown // until the peer has answered, it may believe either
			changed = append(changed, p.ID)
		}
	}
	for _, oid := range changed {
		if state := l.currentStatus().State; state == Connecting || state == Unreachable {
			return nil // l.reached wakes the loop
		}
		entry, stillHere := l.cfg.Registry.Lookup(oid)
		if !stillHere {
			continue
		}
		update := ucri.AvailabilityUpdate{ID: oid, Status: entry.Status}.Envelope(l.cfg.Registry.Self(), l.OID, l.cfg.Clock.Now())
		refusal, err := l.deliver(ctx, func() error { return l.sendOwn(ctx, update) })
		if err != nil {
			return err
		}
		if refusal != nil { // its next sync will tell it
			l.cfg.Log.Warn("the peer refused an availability update", "participant", oid, "code", refusal.Code)
		}
		told[oid] = entry.Status
	}
	return nil
}
