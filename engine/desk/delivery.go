package desk

import (
	"errors"
	"slices"
	"strings"
	"time"

	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// statusGrace is how long after a message's timeout its status is still expected.
const statusGrace = time.Minute

// setDelivery is the one place where a sent message changes its state, and with it its case and its alarm.
func (d *Desk) setDelivery(tx *store.Tx, row store.DeskMessage, delivery store.Delivery) error {
	before, after := State(row.State), State(delivery.State)
	if after == Queued {
		tx.OnCommit(d.queued.Wake)
	}
	if err := tx.SetDelivery(row.ID, delivery); err != nil || before == after {
		return err
	}
	if err := d.journalOutcome(tx, row, delivery); err != nil {
		return err
	}
	switch {
	case after.Failed() && !before.Failed():
		return errors.Join(d.refold(tx, row.CaseID, reopen), tx.RaiseAlarm(row, string(AlarmFailure), d.cfg.Clock.Now()))
	case after == Queued && before.Failed():
		return errors.Join(d.refold(tx, row.CaseID, reopen), tx.EndAlarm(row.ID), d.journal(tx, store.EventSentAgain, row, ""))
	case before.Failed(): // it arrived after all, which matters most if it was passed elsewhere meanwhile
		return d.refold(tx, row.CaseID, reopen)
	default:
		return d.refold(tx, row.CaseID, nil)
	}
}

// updateDelivery changes a message's delivery as it is in the transaction, since a status may have overtaken the caller.
func (d *Desk) updateDelivery(id ID, update func(row store.DeskMessage) store.Delivery) error {
	return d.write(func(tx *store.Tx) error {
		row, err := tx.DeskMessage(string(d.cfg.OID), int64(id))
		if err != nil {
			return err
		}
		return d.setDelivery(tx, row, update(row))
	})
}

func (d *Desk) noteAccepted(m Message) error {
	now := d.cfg.Clock.Now()
	return d.updateDelivery(m.ID, func(row store.DeskMessage) store.Delivery {
		next := row.Delivery
		next.AcceptedAt = now
		if State(row.State) == Queued && row.CauseCode == 0 {
			next.State, next.DueAt = string(Sent), now.Add(m.Envelope.Timeout)
			if m.Envelope.Ack == ucri.AckAll {
				next.State = string(Waiting)
			}
		}
		return next
	})
}

func (d *Desk) noteRefused(m Message, cause *ucri.Error) error {
	return d.updateDelivery(m.ID, func(row store.DeskMessage) store.Delivery {
		if State(row.State) != Queued {
			return row.Delivery
		}
		return d.concluded(row, Refused, ucri.DeliveryStatus{Cause: cause})
	})
}

// giveUp times a message out for which no status can be expected any more.
func (d *Desk) giveUp(seen store.DeskMessage) error {
	return d.updateDelivery(ID(seen.ID), func(row store.DeskMessage) store.Delivery {
		if row.State != seen.State || !row.DueAt.Equal(seen.DueAt) {
			return row.Delivery
		}
		return d.concluded(row, TimedOut, ucri.DeliveryStatus{})
	})
}

// giveUpOverdue is for a UCRM that has lost a message, as one that stores nothing does at a restart. It is called when the
// UCRM has just had nothing to hand out, so no status is merely waiting to be fetched.
func (d *Desk) giveUpOverdue() error {
	rows, err := d.cfg.Store.OpenDeskMessages(string(d.cfg.OID), string(Waiting))
	if err != nil {
		return err
	}
	for _, row := range rows {
		if d.cfg.Clock.Now().Sub(row.DueAt) > statusGrace {
			if err := d.giveUp(row); err != nil {
				return err
			}
		}
	}
	return nil
}

// concluded returns a message's delivery after an outcome. If only the form of its signature was refused and another is
// left to try, it is queued again, and the cause tells submit to sign it anew.
func (d *Desk) concluded(row store.DeskMessage, state State, status ucri.DeliveryStatus) store.Delivery {
	next := store.Delivery{
		State: string(state), DueAt: row.DueAt, AcceptedAt: row.AcceptedAt, SettledAt: d.cfg.Clock.Now(),
		StatusCode: int(status.Code), StatusText: status.Text,
	}
	if cause := status.Cause; cause != nil {
		next.CauseCode, next.CauseReason, next.CauseMessage = int(cause.Code), cause.Reason, cause.Message
		if state == Refused && cause.Code == ucri.BadSignature {
			next.RefusedForms = strings.TrimSpace(row.RefusedForms + " " + row.Form)
			if d.untriedForm(row.Partner, next.RefusedForms) != "" {
				next.State = string(Queued)
			}
		}
	}
	return next
}

// untriedForm returns the likeliest signature form that has not been refused, or "".
func (d *Desk) untriedForm(partner, refusedForms string) signature.Form {
	for _, form := range d.cfg.Forms.Candidates(ucri.OID(partner)) {
		if !slices.Contains(strings.Fields(refusedForms), string(form)) {
			return form
		}
	}
	return ""
}

// applyStatus follows a sent message to its status, and reports whether the status is about one.
func (d *Desk) applyStatus(tx *store.Tx, a *arrival) (applied bool, err error) {
	status := *a.status
	row, err := tx.DeskMessageByID(string(d.cfg.OID), string(Outbound), string(status.RefMessageID))
	if errors.Is(err, store.ErrNotFound) || err == nil && row.Partner != string(status.Destination) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	fresh, err := tx.NoteDeskStatus(row.ID, a.row.MessageID)
	if err != nil || !fresh || State(row.State) == Delivered {
		return true, err
	}
	state := Refused
	switch status.Code {
	case ucri.StatusDelivered:
		state, a.deliveredForm = Delivered, signature.Form(row.Form)
	case ucri.StatusTimedOut:
		state = TimedOut
	default:
	}
	return true, d.setDelivery(tx, row, d.concluded(row, state, status))
}
