package home

import (
	"context"
	"errors"
	"fmt"

	"leitpult/app/control"
	"leitpult/engine"
	"leitpult/store/disk"
)

// headStart is what a command leaves to the lasting node that it gave way to.
const headStart = 20 * lockRetry

// Link is a command's way to the home's node. Where none runs, the link runs one without listeners until Close.
// It is for one goroutine.
type Link struct {
	home Home
	own  *Running
}

// Link returns a link that has not looked for the node yet.
func (h Home) Link() *Link { return &Link{home: h} }

// Borrowed reports whether the node runs for this link alone, and so stops with it.
func (l *Link) Borrowed() bool { return l.own != nil }

// Close stops the node, if the link started it.
func (l *Link) Close() error {
	own := l.own
	if own == nil {
		return nil
	}
	l.own = nil
	return own.Close()
}

// Call has the home's node do job. If that node goes away meanwhile, the next one is asked.
func Call[In, Out any](ctx context.Context, l *Link, job control.Job[In, Out], in In) (Out, error) {
	for tries := 0; ; tries++ {
		out, err := job.Call(ctx, l.home.Dir, in)
		if !errors.Is(err, control.ErrNoNode) || tries > int(lockPatience/lockRetry) {
			return out, err
		}
		if err := l.takeOver(ctx); err != nil {
			return out, err
		}
	}
}

// takeOver starts a node if the home is free, and else waits a moment for the one that holds it.
func (l *Link) takeOver(ctx context.Context) error {
	if l.Borrowed() { // and yet it does not answer: it has yielded, or failed
		if err := l.Close(); err != nil {
			return err
		}
		return pause(ctx, headStart)
	}
	options, err := l.home.load()
	if err != nil {
		return err
	}
	if l.own, err = start(options, borrowed); !errors.Is(err, engine.ErrLocked) {
		return err
	}
	if free, err := disk.Free(l.home.Dir); err == nil && free == 0 { // its holder cannot publish an address
		return fmt.Errorf("the disk of %s is full, and commands cannot reach the running Leitpult until there is room", l.home.Dir)
	}
	return pause(ctx, lockRetry)
}
