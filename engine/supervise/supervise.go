// Package supervise starts and stops the long-lived parts of a node, and keeps a panic in one from ending the others.
// Whatever runs under it must release its locks by defer, and find its work in the store again when it starts anew.
package supervise

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"leitpult/engine/clock"
)

// ErrPanic says that work was ended by a panic, which has been logged.
var ErrPanic = errors.New("a fault in Leitpult itself; see the log")

// Call returns the error of work, or ErrPanic. It is for a loop that shows its errors and tries again by itself.
func Call(log *slog.Logger, name string, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			log.Error("panic", "in", name, "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("%s: %w", name, ErrPanic)
		}
	}()
	return work()
}

// Run calls work until it returns or ctx ends: after a panic it starts work again, later each time.
func Run(ctx context.Context, log *slog.Logger, name string, work func(context.Context)) {
	var backoff clock.Backoff
	for {
		started := time.Now()
		if Call(log, name, func() error { work(ctx); return nil }) == nil {
			return
		}
		if time.Since(started) > clock.LastRetry {
			backoff.Reset()
		}
		if !clock.Wait(ctx, clock.System{}, backoff.Next(), nil) {
			return
		}
	}
}
