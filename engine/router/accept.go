package router

import (
	"bytes"
	"time"

	"leitpult/engine/ucri"
	"leitpult/store"
)

// route is where a message came from and where it goes. An empty peer is this node.
type route struct {
	actor            string
	fromPeer, toPeer ucri.OID
}

func newEntry(e *ucri.Envelope, via route, now time.Time) store.Entry {
	return store.Entry{
		MessageID: string(e.MessageID), Source: string(e.Source), Destination: string(e.Destination), Digest: e.Digest(),
		Ack: string(e.Ack), FromPeer: string(via.fromPeer), ToPeer: string(via.toPeer), Stage: store.Waiting,
		AcceptedAt: now, ExpiresAt: now.Add(e.Timeout), // from now, so that a wrong clock elsewhere loses nothing
	}
}

// accept stores a checked and completed message, unless it is one that was sent before.
func (r *Router) accept(e *ucri.Envelope, via route) error {
	entry, envelope, what := newEntry(e, via, r.cfg.Clock.Now()), e.JSON(), e.Payload.Type.String()
	if via.toPeer != "" && len(envelope) > ucri.MaxRequestBytes { // the peer would refuse it, perhaps unreported
		return ucri.Errorf(ucri.BadClientRequest, "the completed message is larger than %d MiB", ucri.MaxRequestBytes>>20)
	}
	var refusal error
	err := r.write("store the message", func(tx *store.Tx) error {
		refusal = nil
		earlier, known, err := r.earlierAttempt(tx, entry)
		switch {
		case err != nil:
			return err
		case known && !bytes.Equal(earlier.Digest, entry.Digest):
			refusal = idTaken(e, via)
			return nil
		case known && !needsNewAttempt(earlier, entry.AcceptedAt):
			return r.repeat(tx, earlier, entry, via.actor)
		}
		waiting, err := tx.QueueLength(entry.Destination)
		if err != nil {
			return err
		}
		if waiting >= r.cfg.MaxWaiting {
			refusal = ucri.Errorf(ucri.Internal, "%d messages are waiting for %s, which is the limit", waiting, e.Destination)
			return nil
		}
		if known {
			if err := tx.ForgetEntry(earlier); err != nil {
				return err
			}
		}
		if _, err := tx.AddEntry(&entry); err != nil {
			return err
		}
		if err := r.enqueue(tx, entry, envelope); err != nil {
			return err
		}
		return r.journal(tx, entry, store.Record{Event: store.EventAccepted, Actor: via.actor, Detail: what})
	})
	if err != nil {
		return err
	}
	return refusal
}

// enqueue queues the message of a newly added entry, and wakes whoever waits for it once it is on disk.
func (r *Router) enqueue(tx *store.Tx, entry store.Entry, envelope []byte) error {
	tx.OnCommit(func() {
		if entry.ToPeer == "" {
			r.mailbox(ucri.OID(entry.Destination)).arrivals.Notify()
		} else {
			r.cfg.Peers.Queued(ucri.OID(entry.ToPeer), ucri.OID(entry.Destination))
		}
		if entry.ExpiresAt.UnixMilli() < r.nextDue.Load() {
			r.dueEarlier.Wake()
		}
	})
	return tx.Enqueue(entry, envelope)
}

// journal records an event of a message. This node's own statuses stand there as reports, and again only if they fail.
func (r *Router) journal(tx *store.Tx, entry store.Entry, record store.Record) error {
	if entry.Source == string(r.self) && record.Event != store.EventExpired && record.Event != store.EventRefused {
		return nil
	}
	record.At = r.cfg.Clock.Now()
	record.MessageID, record.Source, record.Destination = entry.MessageID, entry.Source, entry.Destination
	return tx.Journal(record)
}
