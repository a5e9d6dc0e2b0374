package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/router"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// sendWaiting takes each message that waits for the partner one step on, in order, and returns when the next is due.
// A message stays in the router's queue until its receipt is stored, so the router's timeout bounds the retries.
func (l *Line) sendWaiting(ctx context.Context) (next time.Duration, err error) {
	next = time.Hour
	for after := int64(0); ; {
		waiting, err := l.counter.Waiting(after)
		if err != nil || len(waiting) == 0 {
			return next, err
		}
		for _, message := range waiting {
			after = message.Sequence
			due, err := l.advance(ctx, message)
			if err != nil {
				return 0, err
			}
			if due.IsZero() {
				continue
			}
			if next = min(next, due.Sub(l.Now())); l.Partner().Codec.Pacing().InOrder {
				return next, nil
			}
		}
	}
}

// advance returns the zero time once a message has left the queue, and else when to look at it again.
func (l *Line) advance(ctx context.Context, message router.Outbound) (due time.Time, err error) {
	e, err := ucri.ParseEnvelope(message.Envelope)
	if err != nil || !l.Now().Before(message.ExpiresAt) {
		return due, err
	}
	if e.IsTransport() {
		if err := l.takeStatus(e); err != nil {
			return due, err
		}
		return due, l.counter.Delivered(message.Sequence)
	}
	x, err := l.attemptFor(ctx, message, e)
	if refusal, refused := errors.AsType[*ucri.Error](err); refused {
		return due, l.counter.Refused(message.Sequence, refusal)
	}
	if err == nil && !x.DueAt.After(l.Now()) {
		// A sender at another UCRM may hear 504 from its own alone, so for that one a late receipt is still worth waiting for.
		if sender, _ := l.cfg.Registry.Lookup(e.Source); sender.Local() && l.usedUp(x) {
			return due, l.counter.Unconfirmed(message.Sequence, fmt.Sprintf(unconfirmedText, x.Tries))
		}
		x, err = l.post(ctx, x, message.ExpiresAt)
	}
	switch {
	case err != nil:
		return due, err
	case Stage(x.Stage) == Delivered:
		return due, l.counter.Delivered(message.Sequence)
	case Stage(x.Stage) == Refused:
		cause := Refusal("%s", x.Detail)
		cause.Reason = "The " + l.Partner().Protocol + declinedReason
		return due, l.counter.Refused(message.Sequence, cause)
	case x.DueAt.After(message.ExpiresAt):
		return message.ExpiresAt, nil
	default:
		return x.DueAt, nil
	}
}

// unconfirmedText has the words of ebMS, the one protocol that limits retries.
const unconfirmedText = "DeliveryFailure (warning): no acknowledgment came, and the tries (%d) are used up; it may have arrived all the same"

// usedUp reports whether a parcel without a receipt may be sent no more.
func (l *Line) usedUp(x store.Exchange) bool {
	resends := l.Partner().Codec.Pacing().Resends
	return Stage(x.Stage) == Awaiting && resends >= 0 && x.Tries > resends
}

// attemptFor returns a message's exchange, and packs and stores one if it has none. So a receipt always finds its message.
func (l *Line) attemptFor(ctx context.Context, message router.Outbound, e *ucri.Envelope) (x store.Exchange, err error) {
	all, err := l.cfg.Store.ExchangesOf(string(l.oid), string(e.Source), string(e.MessageID))
	if err != nil {
		return x, err
	}
	var last, telling store.Exchange
	for _, earlier := range all {
		if earlier.Outbound {
			last = earlier
		}
		if earlier.Outbound && (Stage(earlier.Stage) != Refused || earlier.Proof != "") { // an HTTP error says nothing of the attempts before
			telling = earlier
		}
	}
	if last.Sequence == message.Sequence || Stage(last.Stage) == Delivered {
		return last, nil
	}
	order, err := l.orderFor(ctx, e, message.ExpiresAt)
	if err != nil {
		return x, err
	}
	if telling.ID != 0 && Stage(telling.Stage) != Refused {
		earlier, err := l.parcel(telling)
		if err != nil {
			return x, err
		}
		order.Earlier = &earlier
	}
	parcel, err := l.Partner().Codec.Pack(order)
	if err != nil {
		return x, err
	}
	x = store.Exchange{
		Partner: string(l.oid), Outbound: true, WireID: parcel.ID, Participant: string(e.Source), MessageID: string(e.MessageID),
		Conversation: order.Conversation, Number: order.Number, Sequence: message.Sequence, Stage: string(Unsent), At: order.Now,
		Incident: conversationOf(e.Payload),
	}
	err = l.cfg.Store.Write(func(tx *store.Tx) error {
		if err := tx.AddExchange(&x); err != nil {
			return err
		}
		tx.OnCommit(l.cfg.Changes.Notify)
		return errors.Join(tx.KeepEvidence(x.ID, string(MessagePart), parcel.Bytes()), tx.KeepEvidence(x.ID, string(memoPart), parcel.Memo))
	})
	return x, err
}

func (l *Line) orderFor(ctx context.Context, e *ucri.Envelope, expires time.Time) (Order, error) {
	// Beyond the gateway nobody can check the sender's signature against the registry.
	if err := l.counter.Verify(ctx, e, l.cfg.FormerKeys(e.Source)); err != nil {
		return Order{}, cmp.Or[error](ctx.Err(), ucri.Errorf(ucri.BadSignature, "%v", err))
	}
	document, err := documentOf(l.Partner(), e)
	if err != nil {
		return Order{}, err
	}
	incident := conversationOf(e.Payload)
	answered, err := l.cfg.Store.LatestOfIncident(string(l.oid), incident, false)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return Order{}, err
	}
	order := Order{
		Document: document, About: e.Payload.Type, Conversation: cmp.Or(answered.Conversation, incident, string(e.MessageID)),
		Now: l.Now(), Expires: expires,
	}
	order.Number, err = l.nextNumber(order.Conversation)
	return order, err
}

func (l *Line) parcel(x store.Exchange) (p Parcel, err error) {
	p.ID = x.WireID
	if p.Memo, err = l.cfg.Store.Evidence(x.ID, string(memoPart)); err == nil || errors.Is(err, store.ErrNotFound) {
		p.Wire, err = l.wire(x, MessagePart)
	}
	return p, err
}

// post sends a parcel that has no receipt yet. It fails if the partner's server did not take it.
func (l *Line) post(ctx context.Context, x store.Exchange, expires time.Time) (store.Exchange, error) {
	p := l.Partner()
	pacing := p.Codec.Pacing()
	switch stage := Stage(x.Stage); {
	case stage != Unsent && stage != Awaiting:
		return x, nil
	case l.usedUp(x):
		// It may have arrived, so this is no refusal: it waits for a late receipt until it times out.
		return l.change(x.ID, Wire{}, func(x *store.Exchange) { x.DueAt = expires })
	}
	parcel, err := l.parcel(x)
	if err != nil {
		return x, err
	}
	status, answer, err := l.Call(ctx, http.MethodPost, p.URL, parcel.Wire)
	var receipt Receipt
	if err == nil {
		if receipt = p.Codec.Judge(parcel, status, answer); receipt.Stage == Unsent {
			err = &client.Error{Problem: client.ServerFault, Status: status, Err: errors.New(receipt.Detail)}
		}
	}
	if ctx.Err() == nil {
		l.noteReach(err)
	}
	if err != nil {
		return x, err
	}
	return l.change(x.ID, receipt.Wire, func(x *store.Exchange) {
		x.Tries, x.DueAt = x.Tries+1, l.Now().Add(pacing.ResendAfter)
		if Stage(x.Stage) == Awaiting && receipt.Stage == Refused && receipt.Proof == "" {
			// The server took it before, so turning the repeat away without a receipt does not say that it has not arrived.
			x.Detail = ucri.Shorten("sent again: "+receipt.Detail, 1000)
			return
		}
		l.apply(x, receipt)
	})
}

// apply lets a receipt move an exchange on. One that is delivered stays so, whatever comes later.
func (l *Line) apply(x *store.Exchange, r Receipt) {
	if stage := Stage(x.Stage); stage == Delivered || stage == Refused && r.Stage != Delivered {
		return
	}
	if x.Stage = string(r.Stage); r.Proof != "" || r.Detail != "" {
		x.Proof, x.Detail = string(r.Proof), ucri.Shorten(r.Detail, 1000)
	}
	if r.Stage != Awaiting {
		x.SettledAt = l.Now()
	}
}

// Settle takes a receipt that came in a request of its own. judge is given the parcel that it names, and reports found as
// false if there is none. Once Settle returns nil, the receipt is on disk.
func (l *Line) Settle(wireID string, judge func(sent Parcel) Receipt) (found bool, err error) {
	x, err := l.cfg.Store.ExchangeOnWire(string(l.oid), true, wireID)
	if errors.Is(err, store.ErrNotFound) {
		return false, nil
	}
	var sent Parcel
	if err == nil {
		sent, err = l.parcel(x)
	}
	if err != nil {
		return false, fmt.Errorf("find the message of a receipt: %w", err)
	}
	receipt := judge(sent)
	_, err = l.change(x.ID, receipt.Wire, func(x *store.Exchange) {
		stage := x.Stage
		if l.apply(x, receipt); receipt.Stage == Awaiting { // one that proves nothing must not end the retries
			x.Stage = stage
		}
	})
	l.toSend.Wake()
	return true, err
}
