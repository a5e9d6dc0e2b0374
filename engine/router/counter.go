package router

import (
	"context"
	"crypto/rsa"
	"slices"

	"leitpult/engine/notify"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// Counter is a local participant's queue for one that passes messages on, and so learns of each by itself, and later,
// whether it has arrived. The Client API can say no more than "all up to here have".
type Counter struct {
	router *Router
	oid    ucri.OID
}

// Counter returns the queue of a local participant.
func (r *Router) Counter(oid ucri.OID) Counter { return Counter{r, oid} }

func (c Counter) lane() store.Lane { return store.Lane{Destination: string(c.oid)} }

// Arrivals is woken when a message has joined the queue.
func (c Counter) Arrivals() *notify.Hub { return &c.router.mailbox(c.oid).arrivals }

// Waiting returns some of the messages after a sequence number, oldest first.
func (c Counter) Waiting(after int64) ([]Outbound, error) {
	return c.router.outbound(c.lane(), after, ucri.DefaultMaxMessages)
}

// Verify checks a message's signature as its recipient would. One that its sender need not sign passes without.
// The sender may have changed its key just after signing, so former ones count, or just before, so its registry is fetched anew.
func (c Counter) Verify(ctx context.Context, e *ucri.Envelope, former []*rsa.PublicKey) error {
	sender, _ := c.router.cfg.Registry.Lookup(e.Source)
	if sender.SendsUnsigned && (e.Signature == "" || sender.Key == nil) {
		return nil
	}
	_, err := c.router.verify(e)
	if err == nil || slices.ContainsFunc(former, func(key *rsa.PublicKey) bool { _, err := signature.Verify(e, key); return err == nil }) {
		return nil
	}
	if !sender.Local() && c.router.cfg.Peers.Refresh(ctx, sender.Peer) == nil {
		_, err = c.router.verify(e)
	}
	return err
}

// Delivered settles one message as having arrived.
func (c Counter) Delivered(sequence int64) error {
	return c.router.settleLane(c.lane(), sequence, sequence, outcome{code: ucri.StatusDelivered, actor: string(c.oid)})
}

// Unconfirmed times one message out before its time, since nothing more will be tried. It may have arrived.
func (c Counter) Unconfirmed(sequence int64, text string) error {
	return c.router.settleLane(c.lane(), sequence, sequence, outcome{code: ucri.StatusTimedOut, text: text, actor: string(c.oid)})
}

// Refused settles one message as refused for good.
func (c Counter) Refused(sequence int64, cause *ucri.Error) error {
	refused := outcome{code: ucri.StatusRefused, cause: cause, text: "Refused by the recipient", actor: string(c.oid)}
	return c.router.settleLane(c.lane(), sequence, sequence, refused)
}
