package router

import (
	"leitpult/engine/ucri"
	"leitpult/store"
)

// outcome is what became of a message.
type outcome struct {
	code  ucri.StatusCode
	cause *ucri.Error
	text  string
	actor string
}

func timedOut() outcome {
	return outcome{code: ucri.StatusTimedOut, text: "Not delivered within the message's timeout"}
}

func (o outcome) stage() (store.Stage, store.Event) {
	switch o.code {
	case ucri.StatusDelivered:
		return store.Committed, store.EventDelivered
	case ucri.StatusTimedOut:
		return store.Expired, store.EventExpired
	default:
		return store.Refused, store.EventRefused
	}
}

// settle closes open entries, each in one step with its journal record and its sender's status.
func (r *Router) settle(tx *store.Tx, o outcome, entries ...store.Entry) error {
	_, event := o.stage()
	record := store.Record{Event: event, Actor: o.actor}
	if o.cause != nil {
		record.Code = int(o.cause.Code) // not its words, which may quote the message
	}
	for _, entry := range entries {
		if err := r.journal(tx, entry, record); err != nil {
			return err
		}
		if err := r.conclude(tx, entry, o); err != nil {
			return err
		}
	}
	return nil
}

// conclude moves an entry to the outcome's stage, and queues a delivery status if one is owed. The status is stored
// unsigned and signed as it leaves, which keeps signing out of the transaction without a second step to lose.
func (r *Router) conclude(tx *store.Tx, entry store.Entry, o outcome) error {
	stage, _ := o.stage()
	if !owesStatus(entry, o.code) {
		return tx.SetStage(entry, stage, entry.Told)
	}
	if err := tx.SetStage(entry, stage, int(o.code)); err != nil {
		return err
	}
	now := r.cfg.Clock.Now()
	status := ucri.DeliveryStatus{
		RefMessageID: ucri.MessageID(entry.MessageID), Destination: ucri.OID(entry.Destination),
		Code: o.code, Cause: o.cause, Text: o.text,
	}.Envelope(r.self, ucri.OID(entry.Source), now)
	statusEntry := newEntry(status, route{toPeer: ucri.OID(entry.FromPeer)}, now)
	if _, err := tx.AddEntry(&statusEntry); err != nil {
		return err
	}
	if err := r.enqueue(tx, statusEntry, status.JSON()); err != nil {
		return err
	}
	return r.journal(tx, entry, store.Record{Event: store.EventReported, Code: int(o.code), Actor: entry.FromPeer})
}

func owesStatus(entry store.Entry, code ucri.StatusCode) bool {
	ack := ucri.Ack(entry.Ack)
	if entry.FromPeer == "" {
		return ack.Wants(code)
	}
	// The sender's UCRM alone issues 504, and needs the 200 for NACK too, to stop its timer.
	return ack != ucri.AckNone && code != ucri.StatusTimedOut
}
