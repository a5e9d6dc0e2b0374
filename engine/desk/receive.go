package desk

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/signature"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// arrival is a received item after its check.
type arrival struct {
	paper
	status *ucri.DeliveryStatus // if it is a delivery status that can be believed
	ignore bool                 // if it is a matter between UCRMs
	// deliveredForm is the form of the sent message that the status reports as delivered.
	deliveredForm signature.Form
}

func (d *Desk) receiveLoop(ctx context.Context) {
	var backoff clock.Backoff
	for ctx.Err() == nil {
		delay := ucri.MaxDelay
		if !d.Link().Up {
			delay = 0 // to learn at once that the UCRM is back
		}
		started := d.cfg.Clock.Now()
		var taken int
		// As an error, a panic shows in the node's health: a desk that takes nothing in must not look well.
		err := supervise.Call(d.cfg.Log, "receive", func() (err error) { taken, err = d.poll(ctx, delay); return err })
		if ctx.Err() != nil {
			return
		}
		d.noteLink(err)
		// A UCRM that does not hold polls must not make this loop spin.
		notHeld := taken == 0 && delay > 0 && d.cfg.Clock.Now().Sub(started) < time.Second
		switch {
		case err != nil:
			clock.Wait(ctx, d.cfg.Clock, backoff.Next(), nil)
		case notHeld:
			clock.Wait(ctx, d.cfg.Clock, clock.FirstRetry, nil)
		default:
			backoff.Reset()
		}
	}
}

// TakeIn stores all that is waiting at the UCRM now. It is safe beside Run, since what is stored twice counts once.
func (d *Desk) TakeIn(ctx context.Context) error {
	for {
		if taken, err := d.poll(ctx, 0); err != nil || taken == 0 {
			return err
		}
	}
}

// poll receives, verifies, stores, and only then commits.
func (d *Desk) poll(ctx context.Context, delay time.Duration) (taken int, err error) {
	items, err := d.cfg.UCRM.Receive(ctx, ucri.ReceiveRequest{
		Destinations: []ucri.OID{d.cfg.OID}, MaxMessages: ucri.DefaultMaxMessages, MaxDelay: delay,
	})
	if err != nil || ctx.Err() != nil {
		return 0, err
	}
	if len(items) == 0 {
		return 0, d.giveUpOverdue()
	}
	arrivals := make([]arrival, len(items))
	commit := ucri.Commit{Destination: d.cfg.OID, SequenceID: items[0].SequenceID}
	refreshed := map[ucri.OID]bool{}
	for i, item := range items {
		if arrivals[i], err = d.inspect(ctx, item, refreshed); err != nil {
			return 0, err
		}
		commit.SequenceID = max(commit.SequenceID, item.SequenceID)
	}
	if err := d.write(func(tx *store.Tx) error { return d.storeArrivals(tx, arrivals) }); err != nil {
		return 0, fmt.Errorf("store received messages: %w", err)
	}
	for _, a := range arrivals {
		if a.deliveredForm != "" && a.deliveredForm != d.cfg.Forms.For(a.status.Destination).Form {
			d.cfg.Forms.Learn(a.status.Destination, a.deliveredForm)
		}
	}
	return len(items), d.cfg.UCRM.Commit(ctx, commit)
}

// inspect reads and verifies an item. It fails only if the verdict cannot be known yet.
func (d *Desk) inspect(ctx context.Context, item ucri.Item, refreshed map[ucri.OID]bool) (arrival, error) {
	a := arrival{paper: paper{raw: item.JSON}}
	e, err := ucri.ParseEnvelope(item.JSON)
	if err != nil {
		a.row = d.unreadableRow(item, err)
		return a, nil
	}
	finding, err := d.verify(ctx, e, refreshed)
	if err != nil {
		return a, err
	}
	opened, fault := e, Verdict("")
	if e.Payload.ContentType == ucri.ContentJOSE {
		if opened, fault, err = d.unseal(e); err != nil {
			return a, err
		}
	}
	if a.paper = d.newPaper(Inbound, e.Source, opened, item.JSON); opened != e {
		a.plain = opened.Payload.Data
	}
	if fault == Undecryptable {
		a.terms = "" // there are no words in a JWE
	}
	if fault == Undecryptable || fault != "" && !finding.verdict.Doubtful() {
		finding.verdict = fault
	}
	a.row.Verdict, a.row.Form, a.row.KeyFingerprint = string(finding.verdict), string(finding.form), finding.fingerprint
	if e.IsTransport() {
		a.ignore = e.Payload.Type.Schema == ucri.AvailabilitySchema
		// A UCRM's new key is a warning of its own, and no reason to leave the outbox in the dark.
		believed := !finding.verdict.Doubtful() || finding.verdict == NewKey
		if status, err := ucri.ParseDeliveryStatus(e.Payload.Data); err == nil && believed {
			a.status = &status
		}
	}
	return a, nil
}

// unreadableRow keeps an item that is no envelope, so that it is shown and neither lost nor in the way.
func (d *Desk) unreadableRow(item ucri.Item, fault error) store.DeskMessage {
	digest := sha256.Sum256(item.JSON)
	return store.DeskMessage{
		Desk: string(d.cfg.OID), Direction: string(Inbound), Digest: digest[:], At: d.cfg.Clock.Now(),
		Subject: oneLine(fault.Error()), Verdict: string(Unreadable),
	}
}

func (d *Desk) storeArrivals(tx *store.Tx, arrivals []arrival) error {
	for i := range arrivals {
		a := &arrivals[i]
		handled := a.ignore
		if a.status != nil {
			var err error
			if handled, err = d.applyStatus(tx, a); err != nil {
				return err
			}
		}
		if !handled {
			if err := d.storeMessage(tx, *a); err != nil {
				return err
			}
		}
	}
	return nil
}

// storeMessage adds an arrival to the inbox unless it is there. Other content under a known id is no duplicate, and
// nor is a well-signed copy of a doubtful message: both are kept.
func (d *Desk) storeMessage(tx *store.Tx, a arrival) error {
	alike, err := tx.DeskMessagesLike(a.row)
	if err != nil {
		return err
	}
	duplicate := func(m store.DeskMessage) bool {
		unproved := Verdict(m.Verdict).Doubtful() && Verdict(m.Verdict) != Replay
		return strings.EqualFold(m.MessageID, a.row.MessageID) && (!unproved || Verdict(a.row.Verdict).Doubtful())
	}
	if slices.ContainsFunc(alike, duplicate) {
		return nil
	}
	seenSigned := slices.ContainsFunc(alike, func(m store.DeskMessage) bool { return Verdict(m.Verdict) == Verified })
	if seenSigned && Verdict(a.row.Verdict) == Verified {
		a.row.Verdict = string(Replay) // the signature covers neither messageId nor sentDate
	}
	tx.OnCommit(d.arrivals.Notify)
	_, err = d.file(tx, a.paper)
	return err
}
