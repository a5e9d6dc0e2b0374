package gateway

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// replyAtTheLatest is when a receipt is posted whose request was never seen to be answered.
const replyAtTheLatest = 5 * time.Second

// signal is something to be posted once, which is not worth storing.
type signal struct {
	url  string
	wire Wire
}

// Signal posts something once, after the request in hand has been answered: the answer to a ping, or the report on a message
// that could not be authenticated. url must be one of the partner's configured ones. If too many wait, it is dropped.
func (l *Line) Signal(url string, w Wire) {
	select {
	case l.signals <- signal{url, w}:
		l.toReply.Wake()
	default:
	}
}

func (l *Line) replyNow(id int64, url string, receipt Wire) {
	if url == "" || receipt.Empty() {
		return
	}
	if _, err := l.change(id, Wire{}, func(x *store.Exchange) { x.ReplyTo, x.DueAt = url, l.Now() }); err != nil {
		l.cfg.Log.Error("cannot queue a receipt", "error", err)
	}
	l.toReply.Wake()
}

// postReplies posts the receipts that are owed, each until the partner takes it or a day has passed.
// An address that fails holds up no other.
func (l *Line) postReplies(ctx context.Context) (next time.Duration, failure error) {
	for len(l.signals) > 0 {
		s := <-l.signals
		_, _, _ = l.Call(ctx, http.MethodPost, s.url, s.wire) // the partner asks again
	}
	open, err := l.cfg.Store.OpenExchanges(string(l.oid))
	if next = time.Minute; err != nil {
		return 0, err
	}
	var failing []string
	for _, x := range open {
		if wait := x.DueAt.Sub(l.Now()); x.DueAt.IsZero() || wait > 0 {
			if wait > 0 {
				next = min(next, wait)
			}
			continue
		}
		if slices.Contains(failing, x.ReplyTo) {
			continue
		}
		if err := l.postReply(ctx, x); err != nil && l.Now().Sub(x.DueAt) < ucri.MaxTimeout {
			failing, failure = append(failing, x.ReplyTo), err
			continue
		}
		// A duplicate may have asked for it again meanwhile, and that one's answer is still owed.
		if _, err := l.change(x.ID, Wire{}, func(now *store.Exchange) {
			if now.DueAt.Equal(x.DueAt) {
				now.DueAt = time.Time{}
			}
		}); err != nil {
			return 0, err
		}
	}
	return next, failure
}

func (l *Line) postReply(ctx context.Context, x store.Exchange) error {
	if p := l.Partner(); x.ReplyTo != p.URL && !slices.Contains(p.ReceiptURLs, x.ReplyTo) {
		l.noteError(errors.New("a receipt was not posted, since " + x.ReplyTo + " is no longer in the settings"))
		return nil // the partner gets it when it repeats the message
	}
	receipt, err := l.wire(x, ReceiptPart)
	if err != nil {
		return err
	}
	status, _, err := l.Call(ctx, http.MethodPost, x.ReplyTo, receipt)
	if err != nil || status/100 == 2 {
		return err
	}
	verdict := JudgeStatus(status)
	if err = (&client.Error{Problem: client.ServerFault, Status: status, Err: errors.New("posting a receipt: " + verdict.Detail)}); verdict.Stage == Unsent {
		return err
	}
	l.noteError(err) // trying again would not help
	return nil
}
