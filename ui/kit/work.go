package kit

import (
	"context"
	"io"
	"sync"
	"time"

	"leitpult/engine/notify"
)

// Dispatch runs a function on the UI thread, later. It is fyne.Do, except in tests.
type Dispatch func(func())

// Worker keeps slow work off the UI thread and brings the results back to it.
type Worker struct {
	ctx      context.Context
	stop     context.CancelFunc
	dispatch Dispatch
	running  *sync.WaitGroup // shared with its parts
	whole    *Worker         // the one that is no part
}

// NewWorker returns a Worker that lasts until ctx ends or Stop is called.
func NewWorker(ctx context.Context, dispatch Dispatch) *Worker {
	ctx, stop := context.WithCancel(ctx)
	w := &Worker{ctx: ctx, stop: stop, dispatch: dispatch, running: new(sync.WaitGroup)}
	w.whole = w
	return w
}

// Part returns a Worker that ends with w, and can be stopped before. w's Wait waits for it too.
func (w *Worker) Part() *Worker {
	part := *w
	part.ctx, part.stop = context.WithCancel(w.ctx)
	return &part
}

// Stop cancels all work. No result is delivered after it.
func (w *Worker) Stop() { w.stop() }

// Wait returns when all work has ended. Call it after Stop, from any goroutine.
func (w *Worker) Wait() { w.running.Wait() }

func (w *Worker) start(work func()) {
	if w.ctx.Err() == nil {
		w.running.Go(work)
	}
}

func (w *Worker) deliver(result func()) {
	if w.ctx.Err() != nil {
		return
	}
	w.dispatch(func() {
		if w.ctx.Err() == nil {
			result()
		}
	})
}

// Fetch runs work in the background, and then done on the UI thread. work must not touch widgets or view state.
func Fetch[T any](w *Worker, work func(context.Context) (T, error), done func(T, error)) {
	w.start(func() {
		result, err := work(w.ctx)
		w.deliver(func() { done(result, err) })
	})
}

// Hold is Fetch for something that stays open until the part w stops. unclosed is told if it then fails to close.
func Hold[T io.Closer](w *Worker, open func(context.Context) (T, error), opened func(T, error), unclosed func(error)) {
	w.start(func() {
		held, err := open(w.ctx)
		if w.deliver(func() { opened(held, err) }); err != nil {
			return
		}
		<-w.ctx.Done()
		if err := held.Close(); err != nil {
			w.whole.deliver(func() { unclosed(err) })
		}
	})
}

// Do is Fetch for work that has no result.
func (w *Worker) Do(work func(context.Context) error, done func(error)) {
	Fetch(w, func(ctx context.Context) (struct{}, error) { return struct{}{}, work(ctx) },
		func(_ struct{}, err error) { done(err) })
}

// Loader returns a function that asks for a load. One load runs at a time, and of those asked for meanwhile only
// the last follows. show is told the query that its result belongs to, which may no longer be the wanted one.
func Loader[Q, T any](w *Worker, load func(context.Context, Q) (T, error), show func(Q, T, error)) func(Q) {
	var (
		busy bool
		next *Q
		ask  func(Q)
	)
	ask = func(query Q) {
		if busy {
			next = &query
			return
		}
		busy, next = true, nil
		Fetch(w, func(ctx context.Context) (T, error) { return load(ctx, query) }, func(result T, err error) {
			show(query, result, err)
			if busy = false; next != nil {
				ask(*next)
			}
		})
	}
	return ask
}

// watchPause leaves the UI thread time for the dispatcher while messages pour in.
const watchPause = 50 * time.Millisecond

// Watch runs changed on the UI thread after hub has woken. One call at most is pending.
func (w *Worker) Watch(hub *notify.Hub, changed func()) {
	if w.ctx.Err() != nil {
		return
	}
	woken, cancel := hub.Subscribe()
	w.running.Go(func() {
		defer cancel()
		ran := notify.NewSignal()
		for w.await(woken, nil) {
			w.deliver(func() { changed(); ran.Wake() })
			if !w.await(ran, nil) || !w.await(nil, time.After(watchPause)) {
				return
			}
		}
	})
}

// await waits for signal or timeout, either of which may be nil, and reports whether the Worker still runs.
func (w *Worker) await(signal notify.Signal, timeout <-chan time.Time) bool {
	select {
	case <-signal:
	case <-timeout:
	case <-w.ctx.Done():
	}
	return w.ctx.Err() == nil
}
