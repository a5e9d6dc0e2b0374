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

// admission is a checked and completed message, ready for its transaction.
type admission struct {
	message  *ucri.Envelope
	via      route
	entry    store.Entry
	envelope []byte
}

func (r *Router) newAdmission(e *ucri.Envelope, via route) admission {
	return admission{message: e, via: via, entry: newEntry(e, via, r.cfg.Clock.Now()), envelope: e.JSON()}
}

// accept stores a checked and completed message, unless it is one that was sent before.
func (r *Router) accept(e *ucri.Envelope, via route) error {
	a := r.newAdmission(e, via)
	if via.toPeer != "" && len(a.envelope) > ucri.MaxRequestBytes { // the peer would refuse it, perhaps unreported
		return ucri.Errorf(ucri.BadClientRequest, "the completed message is larger than %d MiB", ucri.MaxRequestBytes>>20)
	}
	var refusal error
	if err := r.write("store the message", func(tx *store.Tx) (err error) { refusal, err = r.admit(tx, a); return err }); err != nil {
		return err
	}
	return refusal
}

// admit keeps a refusal apart from an error, which would make the others in its transaction run again.
func (r *Router) admit(tx *store.Tx, a admission) (refusal, err error) {
	entry := a.entry
	earlier, known, err := r.earlierAttempt(tx, entry)
	switch {
	case err != nil:
		return nil, err
	case known && !bytes.Equal(earlier.Digest, entry.Digest):
		return idTaken(a.message, a.via), nil
	case known && !needsNewAttempt(earlier, entry.AcceptedAt):
		return nil, r.repeat(tx, earlier, entry, a.via.actor)
	}
	waiting, err := tx.QueueLength(entry.Destination)
	if err != nil {
		return nil, err
	}
	if waiting >= r.cfg.MaxWaiting {
		return ucri.Errorf(ucri.Internal, "%d messages are waiting for %s, which is the limit", waiting, entry.Destination), nil
	}
	if known {
		if err := tx.ForgetEntry(earlier); err != nil {
			return nil, err
		}
	}
	if _, err := tx.AddEntry(&entry); err != nil {
		return nil, err
	}
	if err := r.enqueue(tx, entry, a.envelope); err != nil {
		return nil, err
	}
	return nil, r.journal(tx, entry, store.Record{Event: store.EventAccepted, Actor: a.via.actor, Detail: a.message.Payload.Type.String()})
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
