package gateway

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/router"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
	"leitpult/store"
)

const (
	probeEvery = time.Minute
	// postTimeout, with a second for each 64 KiB, leaves a partner time to sign its receipt.
	postTimeout = 30 * time.Second
)

// Line is the way to and from one partner.
type Line struct {
	cfg     Config
	oid     ucri.OID
	counter router.Counter
	partner atomic.Pointer[Partner]

	toSend, toPassOn, toReply, toProbe notify.Signal
	signals                            chan signal
	accepting                          chan struct{} // held from the look for a duplicate until the message is stored

	mu     sync.Mutex
	status Status
}

// Status is what is known of a partner's reachability.
type Status struct {
	Reachable   ucri.Availability
	LastContact time.Time
	LastError   error // it stays after recovery
	LastErrorAt time.Time
}

func newLine(cfg Config, oid ucri.OID) *Line {
	cfg.Log = cfg.Log.With("partner", oid)
	cfg.Registry.Report(oid, ucri.Unknown)
	return &Line{
		cfg: cfg, oid: oid, counter: cfg.Router.Counter(oid), status: Status{Reachable: ucri.Unknown},
		toSend: notify.NewSignal(), toPassOn: notify.NewSignal(), toReply: notify.NewSignal(), toProbe: notify.NewSignal(),
		signals: make(chan signal, 16), accepting: make(chan struct{}, 1),
	}
}

// Partner returns the settings in force.
func (l *Line) Partner() Partner { return *l.partner.Load() }

// Now is the node's time.
func (l *Line) Now() time.Time { return l.cfg.Clock.Now() }

// Status returns what is known of the partner's reachability.
func (l *Line) Status() Status {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.status
}

// RetryNow tries at once whatever waits.
func (l *Line) RetryNow() {
	for _, s := range []notify.Signal{l.toSend, l.toPassOn, l.toReply, l.toProbe} {
		s.Wake()
	}
}

func (l *Line) start(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var loops sync.WaitGroup
	remove := l.counter.Arrivals().Add(l.toSend)
	loops.Go(func() { l.repeat(ctx, l.toSend, l.sendWaiting) })
	loops.Go(func() { l.repeat(ctx, l.toPassOn, l.passOnHeld) })
	loops.Go(func() { l.repeat(ctx, l.toReply, l.postReplies) })
	loops.Go(func() {
		l.repeat(ctx, l.toProbe, func(ctx context.Context) (time.Duration, error) { _ = l.Probe(ctx); return probeEvery, nil })
	})
	return func() { cancel(); loops.Wait(); remove() }
}

// repeat runs a round whenever it is woken or the time that it returned has passed; after an error, later each time.
func (l *Line) repeat(ctx context.Context, wake notify.Signal, round func(context.Context) (time.Duration, error)) {
	var backoff clock.Backoff
	for wait := time.Duration(0); clock.Wait(ctx, l.cfg.Clock, wait, wake); {
		err := supervise.Call(l.cfg.Log, "gateway", func() (err error) { wait, err = round(ctx); return err })
		if err == nil {
			backoff.Reset()
		} else if ctx.Err() == nil {
			l.noteError(err)
			wait = backoff.Next()
		}
	}
}

// Probe asks whether the partner is there, and has the registry say so.
func (l *Line) Probe(ctx context.Context) error {
	err := l.Partner().Codec.Probe(ctx, l)
	if ctx.Err() == nil {
		l.noteReach(err)
	}
	return err
}

func (l *Line) noteReach(err error) {
	reachable := ucri.Online
	if err != nil {
		reachable = ucri.Offline
		l.noteError(err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if err == nil {
		l.status.LastContact = l.Now()
	}
	l.status.Reachable = reachable
	l.cfg.Registry.Report(l.oid, reachable)
}

// NoteFault shows in Status why a request in the partner's name was turned away. Anyone can cause one, so it is not logged.
func (l *Line) NoteFault(err error) { l.noteError(err) }

func (l *Line) noteError(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.status.LastError, l.status.LastErrorAt = err, l.Now()
	l.cfg.Changes.Notify()
}

// Call makes one request to the partner, and follows no redirect. Its error is a *client.Error.
func (l *Line) Call(ctx context.Context, method, url string, w Wire) (status int, answer Wire, err error) {
	ctx, cancel := context.WithTimeout(ctx, postTimeout+time.Duration(len(w.Body)>>16)*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(w.Body))
	if err != nil {
		return 0, Wire{}, client.TransportError(err)
	}
	if w.Header != nil {
		request.Header = w.Header.Clone()
	}
	p := l.Partner()
	if p.Login.User != "" {
		request.SetBasicAuth(p.Login.User, p.Login.Secret)
	}
	response, err := p.Transport.RoundTrip(request)
	if err == nil {
		defer response.Body.Close()
		answer, err = ReadWire(response.Header, response.ContentLength, response.Body)
	}
	if err != nil {
		return 0, Wire{}, client.TransportError(err)
	}
	return response.StatusCode, answer, nil
}

// change updates an exchange as it is in the transaction, since a receipt may have overtaken the caller.
func (l *Line) change(id int64, receipt Wire, update func(*store.Exchange)) (x store.Exchange, err error) {
	err = l.cfg.Store.Write(func(tx *store.Tx) error {
		before, err := tx.Exchange(id)
		if x = before; err != nil {
			return err
		}
		if update(&x); x == before {
			return nil
		}
		tx.OnCommit(l.cfg.Changes.Notify)
		if x.Stage == before.Stage && x.Proof == before.Proof {
			return tx.UpdateExchange(x)
		}
		return errors.Join(tx.UpdateExchange(x), tx.KeepEvidence(id, string(ReceiptPart), receipt.Bytes()), l.journal(tx, x))
	})
	return x, err
}

func (l *Line) journal(tx *store.Tx, x store.Exchange) error {
	record := store.Record{
		At: l.Now(), Event: store.EventExchange, MessageID: x.MessageID, Source: x.Partner, Destination: x.Participant, Actor: x.Partner,
		Detail: strings.TrimSpace(x.Stage + " " + x.Proof),
	}
	if x.Outbound {
		record.Source, record.Destination = x.Participant, x.Partner
	}
	return tx.Journal(record)
}

func (l *Line) wire(x store.Exchange, part Part) (Wire, error) {
	content, err := l.cfg.Store.Evidence(x.ID, string(part))
	if errors.Is(err, store.ErrNotFound) {
		return Wire{}, nil
	}
	return wireOf(content), err
}
