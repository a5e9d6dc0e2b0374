package gateway

import (
	"cmp"
	"context"
	"errors"
	"time"

	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// A partner's message is held from when its receipt is stored until the router has it. That receipt was a promise, so a
// message that the router cannot deliver is held again.

// envelop returns the envelopes in which payloads go to a participant, and notes that in x.
func (l *Line) envelop(x *store.Exchange, to ucri.OID, payloads []ucri.Payload) (envelopes []*ucri.Envelope) {
	for _, p := range payloads {
		e := &ucri.Envelope{Source: l.oid, Destination: to, Payload: p, Ack: ucri.AckFailures, Timeout: ucri.MaxTimeout}
		e.Complete(x.At)
		envelopes = append(envelopes, e)
	}
	x.Participant, x.MessageID = string(to), string(envelopes[0].MessageID)
	return envelopes
}

func keepEnvelopes(tx *store.Tx, exchange int64, envelopes []*ucri.Envelope) error {
	if len(envelopes) == 0 {
		return nil
	}
	var batch [][]byte
	for _, e := range envelopes {
		if err := tx.NoteEnvelope(exchange, string(e.MessageID)); err != nil {
			return err
		}
		batch = append(batch, e.JSON())
	}
	return tx.KeepEvidence(exchange, string(envelopesPart), ucri.Batch(batch))
}

func (l *Line) envelopes(x store.Exchange) ([]*ucri.Envelope, error) {
	body, err := l.cfg.Store.Evidence(x.ID, string(envelopesPart))
	if err != nil {
		return nil, err
	}
	return ucri.ParseBatch(body)
}

// passOnHeld signs what has come in and gives it to the router. One that fails holds up no other but those behind it in
// its conversation.
func (l *Line) passOnHeld(ctx context.Context) (_ time.Duration, failure error) {
	for progress := true; progress; {
		open, err := l.cfg.Store.OpenExchanges(string(l.oid))
		if err != nil {
			return 0, err
		}
		progress, failure = false, nil
		early := map[string]int64{} // the lowest number that must wait, by conversation; it saves asking for each behind it
		for _, x := range open {
			if lowest, known := early[x.Conversation]; Stage(x.Stage) != Held || known && x.Number >= lowest && x.SettledAt.IsZero() {
				continue
			}
			if !l.inTurn(x) {
				early[x.Conversation] = x.Number
				continue
			}
			err := l.passOn(ctx, x)
			if refusal, refused := errors.AsType[*ucri.Error](err); refused && refusal.Final() && x.Participant != string(l.Partner().Desk) {
				err = l.giveToDesk(x)
			}
			progress, failure = progress || err == nil, cmp.Or(failure, err)
		}
	}
	return time.Minute, failure
}

// passOn is safe to repeat, since the router knows each envelope by its id.
func (l *Line) passOn(ctx context.Context, x store.Exchange) error {
	envelopes, err := l.envelopes(x)
	for _, e := range envelopes {
		if err == nil {
			e.Signature, err = signature.Sign(e, l.cfg.Key(), l.cfg.Forms.For(e.Destination).Form)
		}
		if err == nil {
			err = l.cfg.Router.Session("gateway", []ucri.OID{l.oid}).Send(ctx, e)
		}
	}
	if err != nil {
		return err
	}
	_, err = l.change(x.ID, Wire{}, func(now *store.Exchange) {
		if now.SettledAt.IsZero() { // the first time is its place in the conversation
			now.SettledAt = l.Now()
		}
		if now.Tries == x.Tries { // else it has come back meanwhile
			now.Stage = string(Delivered)
		}
	})
	return err
}

// takeStatus holds a message anew that has timed out or was refused.
func (l *Line) takeStatus(e *ucri.Envelope) error {
	status, err := ucri.ParseDeliveryStatus(e.Payload.Data)
	if err != nil || status.Code == ucri.StatusDelivered {
		return nil //nolint:nilerr // any other transport message asks nothing of the gateway
	}
	l.cfg.Log.Warn("a partner's message did not reach its recipient, and is sent again", "message", status.RefMessageID, "status", status.Code)
	defer l.toPassOn.Wake()
	all, err := l.cfg.Store.ExchangesOf(string(l.oid), string(status.Destination), string(status.RefMessageID))
	for _, x := range all {
		switch {
		case err != nil || x.Outbound:
		case status.Code == ucri.StatusRefused && x.Participant != string(l.Partner().Desk):
			err = l.giveToDesk(x)
		default:
			_, err = l.change(x.ID, Wire{}, holdAgain)
		}
	}
	return err
}

func holdAgain(x *store.Exchange) { x.Stage, x.Tries = string(Held), x.Tries+1 }

// giveToDesk holds a message for the partner's desk, since its recipient has gone or refuses it.
func (l *Line) giveToDesk(x store.Exchange) error {
	envelopes, err := l.envelopes(x)
	if err != nil {
		return err
	}
	var payloads []ucri.Payload
	for _, e := range envelopes {
		payloads = append(payloads, e.Payload)
	}
	return l.cfg.Store.Write(func(tx *store.Tx) error {
		now, err := tx.Exchange(x.ID)
		if err != nil || now.MessageID != x.MessageID { // that has been done meanwhile
			return err
		}
		holdAgain(&now)
		now.Detail = "not taken by " + x.Participant
		anew := l.envelop(&now, l.Partner().Desk, payloads)
		return errors.Join(tx.UpdateExchange(now), keepEnvelopes(tx, x.ID, anew), l.journal(tx, now))
	})
}
