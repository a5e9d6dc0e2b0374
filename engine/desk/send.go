package desk

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"leitpult/engine/router"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// lookupTimeout bounds how long Send waits for a UCRM to say whether it knows a recipient.
const lookupTimeout = 3 * time.Second

// Outgoing is a message that a dispatcher wants to send.
type Outgoing struct {
	To          ucri.OID
	Type        ucri.MessageType
	Data        string
	Ack         ucri.Ack       // empty means ALL
	Timeout     time.Duration  // 0 means ucri.DefaultTimeout
	MessageID   ucri.MessageID // optional; the same message under the same id is stored and sent once
	Description string
}

// Send checks, signs and stores a message; Run hands it to the UCRM. Data that breaks its schema gives apps.Faults or an
// *apps.SyntaxError, and whatever else a UCRM would refuse gives its *ucri.Error.
func (d *Desk) Send(ctx context.Context, o Outgoing) (Message, error) { return d.send(ctx, o, 0) }

// send files the message in the given case or, with 0, in the one that its data names.
func (d *Desk) send(ctx context.Context, o Outgoing, in CaseID) (Message, error) {
	p, err := d.prepare(ctx, o)
	if err != nil {
		return Message{}, d.declined(o, err)
	}
	p.row.CaseID = int64(in)
	var id ID
	var taken bool
	err = d.write(func(tx *store.Tx) error {
		earlier, err := tx.DeskMessageByID(p.row.Desk, p.row.Direction, p.row.MessageID)
		id, taken = ID(earlier.ID), err == nil && !bytes.Equal(earlier.Digest, p.row.Digest)
		if !errors.Is(err, store.ErrNotFound) {
			return err
		}
		id, err = d.file(tx, p)
		return errors.Join(err, tx.DeleteDraft(p.row.Desk, p.row.MessageID))
	})
	switch {
	case err != nil:
		return Message{}, fmt.Errorf("store the message: %w", err)
	case taken:
		return Message{}, d.declined(o, ucri.Errorf(ucri.BadClientRequest, "messageId %s was used for another message", p.row.MessageID))
	}
	d.queued.Wake()
	return d.Message(ctx, id)
}

// prepare returns a checked and signed message, ready to be stored.
func (d *Desk) prepare(ctx context.Context, o Outgoing) (p paper, err error) {
	e := &ucri.Envelope{
		Source: d.cfg.OID, Destination: o.To, MessageID: o.MessageID, Description: o.Description,
		Ack: cmp.Or(o.Ack, ucri.AckAll), Timeout: o.Timeout,
		Payload: ucri.Payload{Type: o.Type, ContentType: ucri.ContentJSON, Data: o.Data},
	}
	e.Complete(d.cfg.Clock.Now())
	if _, err := ucri.ParseSendRequest(e.JSON()); err != nil {
		return p, ucri.Errorf(ucri.BadClientRequest, "%v", err)
	}
	if err := d.check(ctx, e); err != nil {
		return p, err
	}
	form := d.cfg.Forms.For(o.To).Form
	travelling := *e
	if travelling.Payload, err = d.seal(o.To, o.Type, o.Data); err != nil {
		return p, err
	}
	raw, fingerprint, err := d.sign(&travelling, form)
	if err != nil {
		return p, err
	}
	if p = d.newPaper(Outbound, o.To, e, raw); travelling.Payload.ContentType == ucri.ContentJOSE {
		p.plain = o.Data
	}
	p.row.Form, p.row.KeyFingerprint = string(form), fingerprint
	p.row.State, p.row.DueAt = string(Queued), p.row.At.Add(e.Timeout)
	return p, nil
}

func (d *Desk) sign(e *ucri.Envelope, form signature.Form) (raw []byte, fingerprint string, err error) {
	key := d.cfg.Key()
	if e.Signature, err = signature.Sign(e, key, form); err != nil {
		return nil, "", fmt.Errorf("sign the message: %w", err)
	}
	if raw = e.JSON(); len(raw) > ucri.MaxRequestBytes {
		return nil, "", ucri.Errorf(ucri.BadClientRequest, "the message is larger than %d MiB", ucri.MaxRequestBytes>>20)
	}
	return raw, signature.Fingerprint(&key.PublicKey), nil
}

// check finds now what the UCRM would refuse later, while the dispatcher is still looking.
func (d *Desk) check(ctx context.Context, e *ucri.Envelope) error {
	if e.IsTransport() {
		return ucri.Errorf(ucri.TransportForbidden, "%s is not for participants", ucri.TransportApp)
	}
	t, catalogue := e.Payload.Type, d.cfg.Apps()
	to, known := d.Lookup(e.Destination)
	if !known {
		if d.surelyUnknown(ctx, e.Destination) {
			return ucri.Errorf(ucri.UnknownDestination, "%s is not in the registry", e.Destination)
		}
		if to, known = d.Lookup(e.Destination); !known { // the UCRM will decide, once it can
			to.Apps = []ucri.SupportedApp{{ID: t.App, Version: t.Version}}
		}
	}
	refusal := router.CheckPayload(catalogue, to, e.Payload)
	if refusal == nil {
		return nil
	}
	if message, err := catalogue.Lookup(t); err == nil && to.Takes(t) {
		return message.Validate([]byte(e.Payload.Data)) // the faults by field, in place of their summary
	}
	return refusal
}

// surelyUnknown reports whether the UCRM, past its start, says right now that it does not know oid.
func (d *Desk) surelyUnknown(ctx context.Context, oid ucri.OID) bool {
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	starting := d.ucrmStarting(ctx)
	if d.FetchRegistry(ctx) != nil {
		return false
	}
	_, known := d.Lookup(oid)
	return !known && !starting
}

// ucrmStarting reports whether the UCRM may not know all participants yet. One that does not answer may not.
func (d *Desk) ucrmStarting(ctx context.Context) bool {
	info, err := d.cfg.UCRM.Info(ctx)
	return err != nil || info.Status == ucri.Starting
}

// SendAgain sends a message that timed out or was refused once more, under the same messageId. It does nothing to a
// message in any other state, so a double click sends once.
func (d *Desk) SendAgain(ctx context.Context, id ID) error {
	m, err := d.Message(ctx, id)
	if err != nil {
		return err
	}
	if m.Direction != Outbound {
		return ErrNotFound
	}
	return d.requeue(m, d.cfg.Forms.For(m.Partner).Form, State.Failed)
}

// requeue signs a message anew and starts its delivery over, if its state by then still allows it. The payload stays
// as it is, encrypted or not, since a UCRM refuses another under the same id.
func (d *Desk) requeue(m Message, form signature.Form, allowed func(State) bool) error {
	e, now := m.Envelope, d.cfg.Clock.Now()
	e.SentDate = ""
	e.Complete(now)
	raw, fingerprint, err := d.sign(e, form)
	if err != nil {
		return err
	}
	return d.write(func(tx *store.Tx) error {
		row, err := tx.DeskMessage(string(d.cfg.OID), int64(m.ID))
		if err != nil || !allowed(State(row.State)) {
			return err
		}
		if err := tx.ReplaceDeskEnvelope(row.ID, raw, string(form), fingerprint); err != nil {
			return err
		}
		next := store.Delivery{State: string(Queued), DueAt: now.Add(e.Timeout)}
		if State(row.State) == Queued { // still the same attempt
			next.RefusedForms = row.RefusedForms
		}
		return d.setDelivery(tx, row, next)
	})
}
