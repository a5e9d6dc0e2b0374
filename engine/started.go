package engine

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/pelletier/go-toml/v2"

	"leitpult/engine/journal"
	"leitpult/engine/settings"
)

// noteStart and noteStop never fail: a node with a full disk must still start, to show that.
func (n *Node) noteStart() error {
	n.started.Store(true)
	if err := n.journal.Started(n.setup()); err != nil {
		n.opts.Log.Error("cannot record the start", "error", err)
	}
	return nil
}

func (n *Node) noteStop() {
	if err := n.journal.Stopped(n.setup()); err != nil {
		n.opts.Log.Error("cannot record the stop", "error", err)
	}
}

func (n *Node) setup() journal.Setup {
	return journal.Setup{Version: n.Info().Version, Digest: n.settingsDigest(), Brief: n.opts.NoListeners}
}

// settingsDigest covers the settings and the files that they name. It leaves out the window's preferences, and the
// content of secrets' files, so that it is no help in guessing one.
func (n *Node) settingsDigest() string {
	p := n.plan.Load()
	s := p.wanted
	s.Console = settings.Console{}
	secret := map[string]bool{}
	for _, account := range s.Accounts {
		secret[n.Path(account.SecretFile)] = true
	}
	for _, peer := range s.Peers {
		secret[n.Path(peer.SecretFile)] = true
	}
	if s.Remote != nil {
		secret[n.Path(s.Remote.SecretFile)] = true
	}
	digest := sha256.New()
	_ = toml.NewEncoder(digest).Encode(s) // settings always encode
	for _, name := range slices.Sorted(maps.Keys(p.files)) {
		if !secret[n.Path(name)] {
			fmt.Fprintf(digest, "%q %x\n", name, p.files[name])
		}
	}
	return fmt.Sprintf("%.8x", digest.Sum(nil))
}
