package gateway

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"leitpult/store"
)

// The messages of an ordered conversation are numbered from 0 in each direction, and 0 also starts the count anew.

const (
	// heldIsNews is how long a partner's message may be held before a person should know.
	heldIsNews = 5 * time.Minute
	// longestGap is how long a message waits for an earlier one. It was acknowledged, so in the end it must be shown.
	longestGap = 24 * time.Hour
	// afterRestore is how long a conversation may go on whose last numbers were lost with the old node.
	afterRestore = 7 * 24 * time.Hour
)

// inTurn reports whether all before a message in its conversation were passed on, or are not to be waited for.
// On an error it stays held, and is looked at again.
func (l *Line) inTurn(x store.Exchange) bool {
	if x.Number <= 0 || !x.SettledAt.IsZero() || l.Now().Sub(x.At) > longestGap {
		return true
	}
	restored, restoredErr := l.cfg.Store.RestoredAt()
	passed, err := l.cfg.Store.Conversation(x.Partner, x.Conversation, 2*maxHeld)
	if errors.Join(err, restoredErr) != nil {
		return false
	}
	passed = slices.DeleteFunc(passed, func(o store.Exchange) bool {
		return o.Outbound || Stage(o.Stage) == Refused || o.SettledAt.IsZero() || o.Number == Unordered
	})
	if l.Now().Sub(restored) < afterRestore {
		if passed = slices.DeleteFunc(passed, func(o store.Exchange) bool { return o.SettledAt.Before(restored) }); len(passed) == 0 {
			return true
		}
	}
	return x.Number <= reached(passed)+1
}

// reached returns how far the count has come. A number that was not waited for may still come, and does not set it back.
func reached(passed []store.Exchange) int64 {
	slices.SortFunc(passed, func(a, b store.Exchange) int {
		return cmp.Or(a.SettledAt.Compare(b.SettledAt), cmp.Compare(a.Number, b.Number))
	})
	highest, begun := int64(-1), false
	for _, x := range passed {
		if x.Number == 0 && begun {
			highest = 0
		}
		highest, begun = max(highest, x.Number), begun || x.Number == 0
	}
	return highest
}

// HeldBack counts the partner's messages that were acknowledged some time ago and have not been passed on.
// It reads the database.
func (l *Line) HeldBack() (int, error) {
	open, err := l.cfg.Store.OpenExchanges(string(l.oid))
	return len(slices.DeleteFunc(open, func(x store.Exchange) bool {
		return Stage(x.Stage) != Held || !x.SettledAt.IsZero() || l.Now().Sub(x.At) < heldIsNews
	})), err
}

// nextNumber is 0 unless the partner has surely counted the message before, and none since. One that was sent again may
// have been a duplicate to it, and the partner would then hold all that follow for a number that never comes.
func (l *Line) nextNumber(conversation string) (int64, error) {
	restored, restoredErr := l.cfg.Store.RestoredAt()
	sent, err := l.cfg.Store.Conversation(string(l.oid), conversation, maxHeld)
	sent = slices.DeleteFunc(sent, func(x store.Exchange) bool { return !x.Outbound })
	if err = errors.Join(err, restoredErr); err != nil || len(sent) == 0 || Stage(sent[0].Stage) != Delivered || sent[0].At.Before(restored) {
		return 0, err
	}
	attempts, err := l.cfg.Store.ExchangesOf(sent[0].Partner, sent[0].Participant, sent[0].MessageID)
	if err != nil || len(attempts) > 1 {
		return 0, err
	}
	return sent[0].Number + 1, nil
}
