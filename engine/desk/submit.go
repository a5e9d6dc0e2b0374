package desk

import (
	"cmp"
	"context"
	"errors"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// submitLoop hands the outbox's queued messages to the UCRM.
func (d *Desk) submitLoop(ctx context.Context) {
	var backoff clock.Backoff
	for {
		wait := time.Hour
		if err := d.submitQueued(ctx); err != nil && ctx.Err() == nil {
			d.cfg.Log.Debug("messages stay in the outbox for now", "error", err)
			wait = backoff.Next()
		} else {
			backoff.Reset()
		}
		if !clock.Wait(ctx, d.cfg.Clock, wait, d.queued) {
			return
		}
	}
}

// submitQueued tries each queued message once, oldest first. One that must wait holds up only those to its recipient.
func (d *Desk) submitQueued(ctx context.Context) error {
	rows, err := d.cfg.Store.OpenDeskMessages(string(d.cfg.OID), string(Queued))
	if err != nil {
		return err
	}
	var lastErr error
	held, ucrmAway := map[string]bool{}, false
	for _, row := range rows {
		if !d.cfg.Clock.Now().Before(row.DueAt) {
			if err := d.giveUp(row); err != nil {
				return err
			}
			continue
		}
		if ucrmAway || held[row.Partner] {
			continue
		}
		if err := d.submit(ctx, row); err != nil {
			lastErr, held[row.Partner], ucrmAway = err, true, ucri.CodeOf(err) == 0
		}
	}
	return lastErr
}

// submit returns an error if the message is still queued.
func (d *Desk) submit(ctx context.Context, row store.DeskMessage) error {
	m, err := d.Message(ctx, ID(row.ID))
	if err != nil || m.State != Queued {
		return err
	}
	if m.Cause != nil && m.Cause.Code == ucri.BadSignature {
		form := cmp.Or(d.untriedForm(row.Partner, row.RefusedForms), m.Form) // the settings may have fixed one meanwhile
		if err := d.requeue(m, form, func(s State) bool { return s == Queued }); err != nil {
			return err
		}
		if m, err = d.Message(ctx, m.ID); err != nil {
			return err
		}
	}
	err = d.cfg.UCRM.Send(ctx, m.Envelope)
	if ucri.CodeOf(err) == ucri.UnknownDestination {
		if d.ucrmStarting(ctx) {
			return err
		}
		err = d.cfg.UCRM.Send(ctx, m.Envelope) // its start may have ended between the refusal and the question
	}
	if err == nil {
		return d.noteAccepted(m)
	}
	if refusal, refused := errors.AsType[*ucri.Error](err); refused && refusal.Final() {
		return d.noteRefused(m, refusal)
	}
	return err
}

// Queued returns how many sent messages the UCRM does not have yet.
func (d *Desk) Queued() (int, error) {
	rows, err := d.cfg.Store.OpenDeskMessages(string(d.cfg.OID), string(Queued))
	return len(rows), err
}
