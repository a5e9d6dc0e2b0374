package home

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"leitpult/app/control"
	"leitpult/engine"
	"leitpult/engine/supervise"
)

const (
	// lockPatience is how long a locked home is waited for while its holder does not answer: it is starting or stopping.
	lockPatience = 30 * time.Second
	lockRetry    = 25 * time.Millisecond
	// publishRetry is how soon commands find a node that started on a full disk, once there is room.
	publishRetry = 2 * time.Second
)

// Running is a node at work.
type Running struct {
	Node *engine.Node

	done  chan struct{}
	close func() error
}

// Done is closed when the node stops working, be it by a fault. Close then says why.
func (r *Running) Done() <-chan struct{} { return r.done }

// Close stops the node and releases its home. It may be called again.
func (r *Running) Close() error { return r.close() }

// Start runs the centre's node until Close; ctx only limits the wait for the home.
// A command that has borrowed the home gives way. A lasting node does not, which is engine.ErrLocked.
func (h Home) Start(ctx context.Context) (*Running, error) {
	if !h.Configured() { // such a home gets no log, and so stays empty for a restore
		return h.start(ctx)
	}
	var logFile io.Closer
	h.Log, logFile = h.withLogFile()
	running, err := h.start(ctx)
	if err != nil {
		_ = logFile.Close()
		return nil, err
	}
	h.Log.Info("started", "version", h.Version)
	h.Crash.open(h, h.Log)
	closeNode := running.close
	running.close = sync.OnceValue(func() error {
		defer logFile.Close()
		err := closeNode()
		h.Log.Info("stopped")
		return err
	})
	return running, nil
}

func (h Home) start(ctx context.Context) (*Running, error) {
	options, err := h.load()
	if err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(lockPatience); ; {
		running, err := start(options, lasting)
		if _, taken := errors.AsType[*engine.ListenError](err); taken {
			return nil, fmt.Errorf("%s: %w", h.ConfigFile(), err)
		}
		if !errors.Is(err, engine.ErrLocked) {
			return running, err
		}
		yields, askErr := control.AskToYield(ctx, h.Dir)
		if !yields && !errors.Is(askErr, control.ErrNoNode) || time.Now().After(deadline) {
			return nil, err
		}
		if err := pause(ctx, lockRetry); err != nil {
			return nil, err
		}
	}
}

type purpose int

const (
	lasting  purpose = iota // the window or serve
	borrowed                // one command
)

func start(options engine.Options, why purpose) (*Running, error) {
	options.NoListeners = why != lasting
	node, err := engine.Open(options)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	r := &Running{Node: node, done: make(chan struct{})}
	var result error
	r.close = sync.OnceValue(func() error {
		stop()
		<-r.done
		return errors.Join(result, node.Close())
	})

	var commands *control.Server
	switch why {
	case lasting:
		commands, err = control.Serve(node, nil)
	case borrowed:
		commands, err = control.Serve(node, r.yield)
	}
	if err != nil {
		stop()
		return nil, errors.Join(err, node.Close())
	}
	unpublished := commands.Publish()
	if unpublished != nil && why == borrowed { // its command could not reach it
		stop()
		return nil, errors.Join(unpublished, commands.Close(), node.Close())
	}

	go func() {
		defer close(r.done)
		var watching sync.WaitGroup
		if why == lasting {
			watching.Go(func() {
				supervise.Run(ctx, options.Log, "watcher", func(ctx context.Context) { watch(ctx, node, options.Log) })
			})
		}
		if unpublished != nil {
			options.Log.Error("commands cannot reach this node for now", "error", unpublished)
			watching.Go(func() { publishLate(ctx, commands, options.Log) })
		}
		if result = node.Run(ctx); result != nil {
			options.Log.Error("the node has stopped", "error", result)
		}
		stop()
		watching.Wait()
		result = errors.Join(result, commands.Close())
	}()
	return r, nil
}

func publishLate(ctx context.Context, commands *control.Server, log *slog.Logger) {
	for pause(ctx, publishRetry) == nil {
		if commands.Publish() == nil {
			log.Info("commands can reach this node again")
			return
		}
	}
}

// yield releases the home at once, whatever the command that borrowed it is busy with.
func (r *Running) yield() {
	go func() { _ = r.Close() }() // the command's own Close reports the result
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}
