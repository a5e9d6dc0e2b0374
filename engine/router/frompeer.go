package router

import (
	"bytes"
	"context"
	"errors"

	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// SendFromPeer is the P2P API's send. Refusals are of the type *ucri.Error.
func (r *Router) SendFromPeer(ctx context.Context, peer ucri.OID, e *ucri.Envelope) error {
	via := route{actor: string(peer), fromPeer: peer}
	if err := r.checkFromPeer(ctx, peer, e); err != nil {
		return r.refuseUnlessAccepted(e, via, err)
	}
	switch {
	case !e.IsTransport():
		return r.accept(e, via)
	case e.Payload.Type.Schema == ucri.StatusSchema:
		return r.takeStatus(e, via)
	case e.Payload.Type.Schema == ucri.AvailabilitySchema:
		return r.takeAvailability(ctx, peer, e)
	default:
		return ucri.Errorf(ucri.UnknownMessageType, "this UCRM cannot act on %s", e.Payload.Type)
	}
}

// SendBatchFromPeer accepts participants' messages in order and in one commit, up to the first that it would not accept.
// It returns how many those are; the peer learns what is wrong with the next by sending it alone.
func (r *Router) SendBatchFromPeer(ctx context.Context, peer ucri.OID, batch []*ucri.Envelope) (accepted int, err error) {
	var checked []admission
	for _, e := range batch {
		if acceptable := !e.IsTransport() && r.checkFromPeer(ctx, peer, e) == nil; !acceptable {
			break
		}
		checked = append(checked, r.newAdmission(e, route{actor: string(peer), fromPeer: peer}))
	}
	err = r.write("store the messages", func(tx *store.Tx) error {
		accepted = 0 // the change may run again
		for _, a := range checked {
			if refusal, err := r.admit(tx, a); refusal != nil || err != nil {
				return err
			}
			accepted++
		}
		return nil
	})
	return accepted, err
}

// checkFromPeer makes the protocol's checks, in their order.
func (r *Router) checkFromPeer(ctx context.Context, peer ucri.OID, e *ucri.Envelope) error {
	err := r.withFreshRegistry(ctx, peer, func() *ucri.Error {
		if source, known := r.cfg.Registry.Lookup(e.Source); !known || source.Peer != peer {
			return ucri.Errorf(ucri.ForbiddenOID, "%s is not in the registry of %s", e.Source, peer)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if e.IsTransport() && e.Source != peer {
		return ucri.Errorf(ucri.ForbiddenOID, "only the UCRM itself sends %s", ucri.TransportApp)
	}
	to, known := r.cfg.Registry.Lookup(e.Destination)
	if !known || !to.Local() {
		return ucri.Errorf(ucri.UnknownDestination, "%s is not a participant of this UCRM", e.Destination)
	}
	if refusal := CheckPayload(r.cfg.Apps(), to.Participant, e.Payload); refusal != nil {
		return refusal
	}
	if e.IsTransport() {
		return r.verifyTransport(ctx, peer, e)
	}
	return nil
}

// withFreshRegistry runs a check that an outdated copy of the peer's registry could fail, and if it does, runs it again
// on a fresh one. Without a fresh one the answer is "try again", since a refusal makes the peer give the message up.
func (r *Router) withFreshRegistry(ctx context.Context, peer ucri.OID, check func() *ucri.Error) error {
	if check() == nil {
		return nil
	}
	if err := r.cfg.Peers.Refresh(ctx, peer); err != nil {
		return errRegistryAway()
	}
	if refusal := check(); refusal != nil {
		return refusal
	}
	return nil
}

func (r *Router) verifyTransport(ctx context.Context, peer ucri.OID, e *ucri.Envelope) error {
	form, fault := r.verify(e)
	if errors.Is(fault, signature.ErrOtherKey) || errors.Is(fault, signature.ErrNoKey) || errors.Is(fault, signature.ErrWeakKey) {
		if err := r.cfg.Peers.Refresh(ctx, peer); err != nil {
			return errRegistryAway()
		}
		form, fault = r.verify(e)
	}
	if fault != nil {
		return ucri.Errorf(ucri.BadSignature, "%v", fault)
	}
	r.cfg.Forms.Learn(peer, form)
	return nil
}

func errRegistryAway() error {
	return ucri.Errorf(ucri.Internal, "this UCRM must fetch your registry to check the message, and cannot; try again")
}

func (r *Router) takeAvailability(ctx context.Context, peer ucri.OID, e *ucri.Envelope) error {
	update, err := ucri.ParseAvailabilityUpdate(e.Payload.Data)
	if err != nil {
		return ucri.Errorf(ucri.InvalidData, "%v", err)
	}
	return r.withFreshRegistry(ctx, peer, func() *ucri.Error {
		if !r.cfg.Registry.Update(peer, update) {
			return ucri.Errorf(ucri.ForbiddenOID, "%s is not in the registry of %s", update.ID, peer)
		}
		return nil
	})
}

// takeStatus applies a peer's delivery status, addressed to the sender or to this UCRM. The sender gets a status of this
// UCRM's own, in the signature form that it reads.
func (r *Router) takeStatus(e *ucri.Envelope, via route) error {
	status, err := ucri.ParseDeliveryStatus(e.Payload.Data)
	if err != nil {
		return ucri.Errorf(ucri.InvalidData, "%v", err)
	}
	receipt := newEntry(e, via, r.cfg.Clock.Now())
	receipt.Stage = store.Committed
	var refusal error
	err = r.write("store the status", func(tx *store.Tx) error {
		refusal = nil
		added, err := tx.AddEntry(&receipt)
		if err != nil {
			return err
		}
		if added {
			return r.applyStatus(tx, via.fromPeer, e.Destination, status)
		}
		earlier, err := tx.Entry(receipt.Source, receipt.MessageID) // a retry, which must not settle a later attempt
		if err == nil && !bytes.Equal(earlier.Digest, receipt.Digest) {
			refusal = idTaken(e, via)
		}
		return err
	})
	return errors.Join(err, refusal)
}

func (r *Router) applyStatus(tx *store.Tx, peer, addressee ucri.OID, status ucri.DeliveryStatus) error {
	entries, err := tx.EntriesSentTo(string(peer), string(status.Destination), string(status.RefMessageID))
	if err != nil {
		return err
	}
	late := store.Record{Event: store.EventLateStatus, Actor: string(peer), Code: int(status.Code)}
	for _, entry := range entries {
		if addressee != r.self && entry.Source != string(addressee) {
			continue
		}
		// A 504 is this UCRM's to issue, when its own time has passed.
		if entry.Open() && status.Code != ucri.StatusTimedOut {
			return r.settle(tx, outcome{code: status.Code, cause: status.Cause, text: status.Text, actor: string(peer)}, entry)
		}
		if status.Code == ucri.StatusDelivered { // so that sending it again does not deliver it again
			if err := tx.SetStage(entry, store.Committed, entry.Told); err != nil {
				return err
			}
		}
		return r.journal(tx, entry, late)
	}
	late.Detail = "no such message went to this peer"
	return r.journal(tx, store.Entry{MessageID: string(status.RefMessageID), Destination: string(status.Destination)}, late)
}
