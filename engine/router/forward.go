package router

import (
	"math"
	"time"

	"leitpult/engine/ucri"
	"leitpult/store"
)

// outboundBytes bounds what one lane holds in memory while it forwards.
const outboundBytes = 1 << 20

// Lane is the queue for one destination at a peer.
type Lane struct{ Peer, Destination ucri.OID }

func (l Lane) stored() store.Lane {
	return store.Lane{Peer: string(l.Peer), Destination: string(l.Destination)}
}

// Outbound is a message that waits for a peer.
type Outbound struct {
	Sequence  int64
	ExpiresAt time.Time
	Envelope  []byte
	Unsigned  bool // a status of this UCRM, to be signed in the form that the peer takes
}

// Lanes returns the lanes in which something waits for a peer.
func (r *Router) Lanes() ([]Lane, error) {
	stored, err := r.cfg.Store.Lanes()
	var lanes []Lane
	for _, lane := range stored {
		if lane.Peer != "" {
			lanes = append(lanes, Lane{Peer: ucri.OID(lane.Peer), Destination: ucri.OID(lane.Destination)})
		}
	}
	return lanes, err
}

// Outbound returns up to limit of a lane's oldest messages.
func (r *Router) Outbound(lane Lane, limit int) ([]Outbound, error) {
	return r.outbound(lane.stored(), 0, limit)
}

func (r *Router) outbound(lane store.Lane, after int64, limit int) ([]Outbound, error) {
	head, err := r.head(lane, after, limit, outboundBytes)
	messages := make([]Outbound, len(head))
	for i, q := range head {
		messages[i] = Outbound{Sequence: q.Sequence, ExpiresAt: q.ExpiresAt, Envelope: q.Envelope, Unsigned: q.Source == string(r.self)}
	}
	return messages, err
}

// Forwarded notes that the peer has accepted a lane's messages up to a sequence number.
func (r *Router) Forwarded(lane Lane, upTo int64) error {
	return r.cfg.Store.Write(func(tx *store.Tx) error {
		entries, err := tx.QueuedEntries(lane.stored(), 1, upTo, math.MaxInt32)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			stage := store.Forwarded
			if ucri.Ack(entry.Ack) == ucri.AckNone {
				stage = store.HandedOver
			}
			if err := tx.SetStage(entry, stage, entry.Told); err != nil {
				return err
			}
			if err := r.journal(tx, entry, store.Record{Event: store.EventForwarded, Actor: entry.ToPeer}); err != nil {
				return err
			}
		}
		return nil
	})
}

// Refused notes that the peer has refused a message for good.
func (r *Router) Refused(lane Lane, sequence int64, cause *ucri.Error) error {
	refused := outcome{code: ucri.StatusRefused, cause: cause, text: "Refused by the recipient's UCRM", actor: string(lane.Peer)}
	return r.settleLane(lane.stored(), sequence, sequence, refused)
}

// FailOrphans refuses the messages that wait for a participant or a peer that is no longer configured.
func (r *Router) FailOrphans() error {
	lanes, err := r.cfg.Store.Lanes()
	if err != nil {
		return err
	}
	for _, lane := range lanes {
		to, known := r.cfg.Registry.Lookup(ucri.OID(lane.Destination))
		if lane.Peer == "" && known && to.Local() || r.cfg.Registry.IsPeer(ucri.OID(lane.Peer)) {
			continue
		}
		cause := ucri.Errorf(ucri.UnknownDestination, "%s was removed from the settings of %s", lane.Destination, r.self)
		gone := outcome{code: ucri.StatusRefused, cause: cause, text: "The destination was removed"}
		if err := r.settleLane(lane, 1, math.MaxInt64, gone); err != nil {
			return err
		}
	}
	return nil
}
