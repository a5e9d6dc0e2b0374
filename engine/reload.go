package engine

import (
	"slices"
	"strings"
	"time"

	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// Who the journal names for a change of settings or keys.
const (
	ConsoleActor = "console" // the window or a command
	FileActor    = "file"    // somebody's editor
)

// DeskActor stands in the journal in place of an account, for what the node's own desks send and fetch.
const DeskActor = "desk"

// Source is where a node's settings are kept.
type Source interface {
	Load() (settings.Settings, error)
	// Save changes what was last loaded to s, and leaves all else as it is.
	Save(s settings.Settings) error
}

// memorySource keeps the settings of a node that has no file.
type memorySource struct{ s settings.Settings }

func (m *memorySource) Load() (settings.Settings, error) { return m.s.Clone(), nil }
func (m *memorySource) Save(s settings.Settings) error   { m.s = s; return nil }

// Reloaded is how the last look at the settings ended.
type Reloaded struct {
	At time.Time
	// Err is why they cannot be used. The last good ones stay in force.
	Err error
	// NeedRestart names the changed settings that count from the next start.
	NeedRestart []settings.Path
}

// Reloaded returns how the last look at the settings ended; the zero value before the first.
func (n *Node) Reloaded() Reloaded {
	if last := n.reloaded.Load(); last != nil {
		return *last
	}
	return Reloaded{}
}

// Reload reads the settings anew, with the keys, certificates, secrets and schemas that they name, and puts them into
// force. It changes all or nothing.
func (n *Node) Reload() error {
	n.reloading <- struct{}{}
	defer func() { <-n.reloading }()
	s, err := n.opts.Source.Load()
	if err == nil {
		err = n.apply(s, FileActor, func() error { return nil })
	}
	if err != nil {
		before := n.Reloaded()
		if before.Err == nil || before.Err.Error() != err.Error() {
			n.opts.Log.Error("the settings cannot be used, and the last good ones stay in force", "error", err)
		}
		n.noteReloaded(Reloaded{Err: err, NeedRestart: before.NeedRestart})
	}
	return err
}

// Edit changes the saved settings and puts them into force. If change fails, or its result is faulty (settings.Problems)
// or cannot be used, nothing is saved and nothing changes. It can block on the keyring.
func (n *Node) Edit(change func(*settings.Settings) error) error {
	n.reloading <- struct{}{}
	defer func() { <-n.reloading }()
	s, err := n.opts.Source.Load()
	if err != nil {
		return err
	}
	if err := change(&s); err != nil {
		return err
	}
	if err := s.Check(); err != nil {
		return err
	}
	return n.apply(s, ConsoleActor, func() error { return n.opts.Source.Save(s) })
}

// SavedSettings returns the settings as Edit would find them, with those that wait for a restart.
func (n *Node) SavedSettings() (settings.Settings, error) {
	n.reloading <- struct{}{}
	defer func() { <-n.reloading }()
	return n.opts.Source.Load()
}

func (n *Node) apply(wanted settings.Settings, actor string, save func() error) error {
	before := n.plan.Load()
	live, needRestart := withoutRestart(before.settings, wanted)
	p, err := n.prepare(live)
	if err != nil {
		return err
	}
	if len(needRestart) > 0 { // what would keep the next start from working is refused now
		if _, err := n.prepare(wanted); err != nil {
			return err
		}
	}
	p.wanted = wanted
	err = n.moveEndpoints(live, func() error {
		if err := save(); err != nil {
			return err
		}
		n.adopt(p)
		return nil
	})
	if err != nil {
		return err
	}
	n.noteReloaded(Reloaded{NeedRestart: needRestart})
	n.afterChange(before, p, actor)
	return nil
}

// afterChange cannot fail: the settings are in force by now, and what the store does not take stays owed.
func (n *Node) afterChange(before, after *plan, actor string) {
	if before.publishesOtherThan(after) {
		n.peers.Reintroduce()
	}
	changed := slices.Concat(settings.Differences(before.wanted, after.wanted), after.filesChangedSince(before))
	if len(changed) > 0 {
		n.opts.Log.Info("the settings have changed", "what", changed)
		n.recordDone(store.Record{Event: store.EventSettings, Actor: actor, Detail: ucri.Shorten(strings.Join(changed, ", "), 2000)})
	}
	n.failOrphans()
}

func (n *Node) noteReloaded(r Reloaded) {
	r.At = n.opts.Clock.Now()
	n.reloaded.Store(&r)
	n.changes.Notify()
}

// withoutRestart returns the wanted settings, but with what a running node cannot change left as it is, and names that.
func withoutRestart(running, wanted settings.Settings) (live settings.Settings, needRestart []settings.Path) {
	live = wanted.Clone()
	if live.Node.OID != running.Node.OID {
		live.Node.OID, needRestart = running.Node.OID, append(needRestart, "node.oid")
	}
	if (live.Node.Keystore == settings.File) != (running.Node.Keystore == settings.File) {
		live.Node.Keystore, needRestart = running.Node.Keystore, append(needRestart, "node.keystore")
	}
	if (live.Remote == nil) != (running.Remote == nil) {
		live.Remote, needRestart = running.Remote, append(needRestart, "remote_ucrm")
	}
	hasDesk := func(s settings.Settings, oid ucri.OID) bool {
		return slices.ContainsFunc(s.Participants, func(p settings.Participant) bool { return p.OID == oid && p.Desk })
	}
	switched := func(p settings.Participant) bool { return hasDesk(running, p.OID) != hasDesk(wanted, p.OID) }
	if slices.ContainsFunc(slices.Concat(running.Participants, wanted.Participants), switched) {
		live.Participants, needRestart = slices.DeleteFunc(live.Participants, switched), append(needRestart, "participant.desk")
		for _, p := range running.Participants {
			if switched(p) {
				live.Participants = append(live.Participants, p)
			}
		}
	}
	return live, needRestart
}
