package peer

import (
	"context"
	"fmt"
	"slices"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
)

const (
	// probeEvery is how soon a silent peer is found to be away.
	probeEvery = 30 * time.Second
	syncEvery  = 5 * time.Minute
	// lookSpacing limits the rate at which a peer's messages, or our own failures, can make us call it.
	lookSpacing = 500 * time.Millisecond
	// refreshTimeout is shorter than the deadline of the call that waits for it.
	refreshTimeout = 10 * time.Second
	maxDropped     = 20
)

// watch decides whether the peer is reachable, and keeps its registry up to date.
func (l *link) watch(ctx context.Context) {
	var backoff clock.Backoff
	for {
		due, waiters := l.takeSyncRequests()
		err := supervise.Call(l.cfg.Log, "watch", func() error { return l.look(ctx, due) })
		for _, waiter := range waiters {
			waiter <- err
		}
		if ctx.Err() != nil {
			return
		}
		l.noteLook(err)
		if err != nil {
			l.pause(ctx, &backoff)
			continue
		}
		backoff.Reset()
		clock.Wait(ctx, l.cfg.Clock, lookSpacing, nil)
		clock.Wait(ctx, l.cfg.Clock, probeEvery, l.check)
	}
}

func (l *link) takeSyncRequests() (due bool, waiters []chan<- error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	// One that was starting or away may list other participants by now.
	due = l.syncWanted || l.status.State != Connected || l.status.Info.Status == ucri.Starting ||
		l.cfg.Clock.Now().Sub(l.status.LastSync).Abs() >= syncEvery
	waiters, l.waiters, l.syncWanted = l.waiters, nil, false
	return due, waiters
}

func (l *link) look(ctx context.Context, withSync bool) error {
	info, err := l.Client.Info(ctx)
	if err != nil {
		return err
	}
	l.mu.Lock()
	l.status.Info = info
	l.mu.Unlock()
	if !withSync {
		return nil
	}
	if err = l.sync(ctx); err != nil && !info.Compatible() {
		// The version alone is no reason to give up: vendors also write that of the OpenAPI file there.
		return fmt.Errorf("%w (%s): %w", ErrIncompatible, ucri.Shorten(info.APIVersion, 20), err)
	}
	return err
}

func (l *link) sync(ctx context.Context) error {
	mark := l.cfg.Registry.Mark()
	listed, invalid, err := l.Client.CheckedRegistry(ctx)
	if err != nil {
		return err
	}
	isUCRM := func(p ucri.Participant) bool { return p.Kind == ucri.KindUCRM }
	isPeer := func(p ucri.Participant) bool { return p.ID == l.OID }
	if other := slices.IndexFunc(listed, isUCRM); other >= 0 && !slices.ContainsFunc(listed, isPeer) {
		return fmt.Errorf("%w: %s", ErrOtherUCRM, listed[other].ID)
	}
	foreign, err := l.cfg.Registry.ReplacePeer(l.OID, listed, mark)
	if err != nil {
		return err
	}
	var dropped []string
	for _, fault := range slices.Concat(invalid, foreign) {
		if len(dropped) < maxDropped {
			dropped = append(dropped, fault.Error())
		}
	}
	l.cfg.Registry.SetReachable(l.OID, true)

	l.mu.Lock()
	defer l.mu.Unlock()
	if len(dropped) > 0 && !slices.Equal(dropped, l.status.Dropped) {
		l.cfg.Log.Warn("entries of the peer's registry were left out", "faults", dropped)
	}
	l.synced, l.status.LastSync, l.status.Dropped = true, l.cfg.Clock.Now(), dropped
	return nil
}

func (l *link) noteLook(err error) {
	now := l.cfg.Clock.Now()
	l.cfg.Registry.SetReachable(l.OID, err == nil)
	l.mu.Lock()
	defer l.mu.Unlock()
	defer l.cfg.Changes.Notify()
	state := Connected
	if err != nil {
		state = Unreachable
		l.noteError(err, now)
	} else {
		l.status.LastContact = now
	}
	if state == l.status.State {
		return
	}
	l.status.State, l.status.Since = state, now
	if err != nil {
		l.cfg.Log.Warn("the peer is unreachable", "error", err)
		return
	}
	l.cfg.Log.Info("the peer is connected")
	l.reached.Wake()
	l.retry.Notify()
}

func (l *link) wantSync(waiter chan<- error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.syncWanted = true
	if waiter != nil {
		l.waiters = append(l.waiters, waiter)
	}
	l.check.Wake()
}

// refresh waits for a sync that starts after the call. Callers that come together share one.
func (l *link) refresh(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, refreshTimeout)
	defer cancel()
	done := make(chan error, 1)
	l.wantSync(done)
	l.retry.Notify()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}
