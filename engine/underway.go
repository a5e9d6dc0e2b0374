package engine

import (
	"context"
	"fmt"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

// UnderWay counts the messages that bear an owner's signature and have not arrived: a desk's open ones, or all that the
// UCRM holds for its peers. It reads the database.
func (n *Node) UnderWay(owner ucri.OID) (count int, err error) {
	if owner == n.Settings().Node.OID {
		peers, err := n.Peers()
		for _, p := range peers {
			count += p.Waiting
		}
		return count, err
	}
	for _, state := range []desk.State{desk.Queued, desk.Waiting} {
		open, err := n.store.OpenDeskMessages(string(owner), string(state))
		if err != nil {
			return 0, fmt.Errorf("count the messages under way: %w", err)
		}
		count += len(open)
	}
	return count, nil
}

// AwaitNoneUnderWay returns once each of an owner's messages has arrived or failed.
func (n *Node) AwaitNoneUnderWay(ctx context.Context, owner ucri.OID) error {
	changed, cancel := n.changes.Subscribe()
	defer cancel()
	for {
		if count, err := n.UnderWay(owner); err != nil || count == 0 {
			return err
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
