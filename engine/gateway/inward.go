package gateway

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/router"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// Unordered is the Number of a message that has no place in a conversation.
const Unordered = -1

// maxHeld is how many of a partner's messages may wait for an earlier one.
const maxHeld = 1000

// ErrHoldFull says that too many messages are waiting for one that has not come.
var ErrHoldFull = fmt.Errorf("%d messages are held back already", maxHeld)

// errIDTaken says that a message is no duplicate, though it has the id of an earlier one.
var errIDTaken = errors.New("the id was used before, for another document")

// Arrival is a message that a protocol's handler has authenticated and unwrapped.
type Arrival struct {
	ID           string // in the protocol
	Wire         Wire
	Documents    []Document
	Conversation string // the protocol's, if it has one
	Number       int64  // its place there, from 0, or Unordered
	// Repeatable has it delivered as often as it comes, where the protocol lets the sender ask for that.
	Repeatable bool
	// ReplyTo is where its receipt is posted. It must be one of the partner's configured URLs; empty if the handler answers with it.
	ReplyTo string
	// Receipt makes the receipt, or an empty Wire if none is owed. The refusal is nil, ErrHoldFull or a *ucri.Error.
	Receipt func(refusal error) (Wire, Proof, error)
}

// Accept validates a message and stores it with its receipt, which it then returns. A duplicate gets its first receipt
// again and is not delivered. After an error nothing is stored, and the partner must be made to try again.
// If the receipt is to be posted, the handler calls replied once it has answered the request.
func (l *Line) Accept(ctx context.Context, a Arrival) (receipt Wire, replied func(), err error) {
	select {
	case l.accepting <- struct{}{}:
		defer func() { <-l.accepting }()
	case <-ctx.Done():
		return Wire{}, nil, ctx.Err()
	}
	l.noteHeard()
	x, err := l.cfg.Store.ExchangeOnWire(string(l.oid), false, a.ID)
	switch {
	case err == nil && !a.Repeatable:
		if receipt, err = l.firstReceipt(x, a); errors.Is(err, errIDTaken) {
			x, receipt, err = l.admit(ctx, a, Refusal("%v", err))
		}
	case err == nil || errors.Is(err, store.ErrNotFound):
		x, receipt, err = l.admit(ctx, a, nil)
	}
	if err != nil {
		l.cfg.Log.Error("cannot store a partner's message", "error", err)
		return Wire{}, nil, err
	}
	return receipt, func() { l.replyNow(x.ID, a.ReplyTo, receipt) }, nil
}

// Received returns what became of a partner's message, for a protocol that can ask.
func (l *Line) Received(wireID string) (x Exchange, found bool, err error) {
	row, err := l.cfg.Store.ExchangeOnWire(string(l.oid), false, wireID)
	if errors.Is(err, store.ErrNotFound) {
		return x, false, nil
	}
	return exchangeOf(row), err == nil, err
}

// noteHeard brings the next try forward, since a partner that calls is probably back.
func (l *Line) noteHeard() {
	if l.Status().Reachable != ucri.Online {
		l.RetryNow()
	}
}

func (l *Line) firstReceipt(x store.Exchange, again Arrival) (Wire, error) {
	receipt, err := l.wire(x, ReceiptPart)
	if err != nil || !receipt.Empty() {
		return receipt, err
	}
	// The first did not ask for one. What is answered now must not vouch for documents that were never stored.
	if digest, err := l.cfg.Store.Evidence(x.ID, string(digestPart)); err == nil && !bytes.Equal(digest, again.digest()) {
		return Wire{}, errIDTaken
	} else if err != nil && !errors.Is(err, store.ErrNotFound) {
		return Wire{}, err
	}
	if receipt, _, err = again.Receipt(nil); err != nil {
		return Wire{}, err
	}
	return receipt, l.cfg.Store.Write(func(tx *store.Tx) error { return tx.KeepEvidence(x.ID, string(ReceiptPart), receipt.Bytes()) })
}

// digest is the same for a repeat that was signed or encrypted anew.
func (a Arrival) digest() []byte {
	all := sha256.New()
	for _, d := range a.Documents {
		sum := sha256.Sum256(d.Body)
		all.Write(sum[:])
	}
	return all.Sum(nil)
}

// admit stores a message with its receipt. refusal is nil unless that is decided already.
func (l *Line) admit(ctx context.Context, a Arrival, refusal error) (x store.Exchange, receipt Wire, err error) {
	x = store.Exchange{Partner: string(l.oid), WireID: a.ID, Conversation: a.Conversation, Number: a.Number, Stage: string(Held), At: l.Now()}
	var envelopes []*ucri.Envelope
	if refusal == nil {
		envelopes, refusal = l.translate(ctx, a, &x)
	}
	if _, refused := errors.AsType[*ucri.Error](refusal); refusal != nil && !refused && !errors.Is(refusal, ErrHoldFull) {
		return x, receipt, refusal
	}
	receipt, proof, err := a.Receipt(refusal)
	if err != nil {
		return x, receipt, err
	}
	if x.Proof = string(proof); refusal != nil {
		x.Stage, x.Detail, x.SettledAt, x.MessageID, envelopes = string(Refused), ucri.Shorten(refusal.Error(), 1000), x.At, "", nil
	}
	if a.ReplyTo != "" && !receipt.Empty() { // also if the program ends before replied is called
		x.ReplyTo, x.DueAt = a.ReplyTo, x.At.Add(replyAtTheLatest)
	}
	err = l.cfg.Store.Write(func(tx *store.Tx) error {
		if err := tx.AddExchange(&x); err != nil {
			return err
		}
		tx.OnCommit(l.toPassOn.Wake)
		return errors.Join(
			tx.KeepEvidence(x.ID, string(MessagePart), a.Wire.Bytes()), tx.KeepEvidence(x.ID, string(ReceiptPart), receipt.Bytes()),
			tx.KeepEvidence(x.ID, string(digestPart), a.digest()), keepEnvelopes(tx, x.ID, envelopes), l.journal(tx, x))
	})
	return x, receipt, err
}

// translate returns the checked envelopes for a message's documents, and notes in x for whom they are.
func (l *Line) translate(ctx context.Context, a Arrival, x *store.Exchange) ([]*ucri.Envelope, error) {
	if open, err := l.cfg.Store.OpenExchanges(x.Partner); err != nil || len(open) >= maxHeld && !l.inTurn(*x) {
		return nil, cmp.Or(err, ErrHoldFull)
	}
	var payloads []ucri.Payload
	var others []Document
	for _, d := range a.Documents {
		found, err := l.messagesIn(d)
		if err != nil {
			return nil, err
		}
		if payloads = append(payloads, found...); found == nil {
			others = append(others, d)
		}
	}
	if count := len(payloads) + len(others); count == 0 || count > ucri.MaxBatch {
		return nil, Refusal("a message must carry from 1 to %d documents", ucri.MaxBatch)
	}
	if len(payloads) > 0 {
		x.Incident = conversationOf(payloads[0])
	}
	to := l.recipient(*x)
	for _, p := range payloads {
		if err := l.check(to, p); err != nil {
			return nil, err
		}
	}
	if refusal := to.Refuses(attach.OfferType()); len(others) > 0 && refusal != nil {
		return nil, refusal
	}
	for _, d := range others { // last, so that a refused message leaves no file
		p, err := l.asFile(ctx, to.ID, d)
		if err != nil {
			return nil, err
		}
		payloads = append(payloads, p)
	}
	return l.envelop(x, to.ID, payloads), nil
}

func (l *Line) check(to ucri.Participant, p ucri.Payload) error {
	switch {
	case p.Type.App == ucri.TransportApp:
		return ucri.Errorf(ucri.TransportForbidden, "%s is not for participants", ucri.TransportApp)
	case len(p.Data) > ucri.MaxRequestBytes:
		return Refusal("the data is larger than %d MiB", ucri.MaxRequestBytes>>20)
	}
	if refusal := router.CheckPayload(l.cfg.Apps(), to, p); refusal != nil {
		return refusal
	}
	return nil
}

// recipient is whoever last wrote to the partner in this conversation or case, and else the partner's desk.
func (l *Line) recipient(x store.Exchange) ucri.Participant {
	var before []store.Exchange // without them, the desk is right too
	if x.Incident != "" {
		latest, _ := l.cfg.Store.LatestOfIncident(x.Partner, x.Incident, true)
		before = append(before, latest)
	} else if x.Conversation != "" {
		before, _ = l.cfg.Store.Conversation(x.Partner, x.Conversation, maxHeld)
	}
	for _, earlier := range before {
		if to, known := l.cfg.Registry.Lookup(ucri.OID(earlier.Participant)); known && earlier.Outbound {
			return to.Participant
		}
	}
	to, _ := l.cfg.Registry.Lookup(l.Partner().Desk)
	return to.Participant
}
