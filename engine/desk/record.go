package desk

import (
	"cmp"
	"errors"

	"leitpult/engine/apps"
	"leitpult/engine/journal"
	"leitpult/engine/ucri"
	"leitpult/store"
)

func (d *Desk) record(event store.Event, row store.DeskMessage) store.Record {
	record := store.Record{At: d.cfg.Clock.Now(), Event: event, MessageID: row.MessageID, Source: row.Desk, Destination: row.Partner, Actor: row.Desk}
	if Direction(row.Direction) == Inbound {
		record.Source, record.Destination = row.Partner, row.Desk
	}
	return record
}

func (d *Desk) journal(tx *store.Tx, event store.Event, row store.DeskMessage, detail string) error {
	record := d.record(event, row)
	record.Detail = detail
	return tx.Journal(record)
}

// journalOutcome records how a sent message has ended. The router may know nothing of it, or be another computer's.
func (d *Desk) journalOutcome(tx *store.Tx, row store.DeskMessage, delivery store.Delivery) error {
	event, ended := map[State]store.Event{
		Delivered: store.EventConfirmed, TimedOut: store.EventSendTimedOut, Refused: store.EventSendRefused,
	}[State(delivery.State)]
	if !ended {
		return nil
	}
	record := d.record(event, row)
	record.Code = cmp.Or(delivery.CauseCode, delivery.StatusCode) // not their words, which may quote the message
	return tx.Journal(record)
}

// declined records that the desk would not send a message, and returns the reason as it is.
func (d *Desk) declined(o Outgoing, reason error) error {
	r := journal.Refusal{AtDesk: true, Code: ucri.CodeOf(reason), Account: string(d.cfg.OID), Source: d.cfg.OID}
	if _, faulty := errors.AsType[apps.Faults](reason); faulty {
		r.Code = ucri.InvalidData
	} else if _, garbled := errors.AsType[*apps.SyntaxError](reason); garbled {
		r.Code = ucri.NotJSON
	}
	if o.To.Valid() {
		r.Destination = o.To
	}
	d.refusals.Refused(r)
	return reason
}
