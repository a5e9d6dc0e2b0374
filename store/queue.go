package store

import (
	"errors"
	"time"
)

// Lane is one first-in, first-out queue: a destination, here or at a peer.
type Lane struct{ Peer, Destination string }

// Queued is a message in a lane.
type Queued struct {
	Sequence  int64
	Source    string
	ExpiresAt time.Time
	Envelope  []byte
}

// Backlog sums up what waits for a peer.
type Backlog struct {
	Peer     string
	Messages int
	Oldest   time.Time
}

// counter is a row of the destination table.
type counter struct {
	oid          string
	lastSequence int64
	waiting      int
}

func counterFields(c *counter) []any { return []any{&c.oid, &c.lastSequence, &c.waiting} }

func (tx *Tx) counter(destination string) (*counter, error) {
	if c := tx.counters[destination]; c != nil {
		return c, nil
	}
	c, err := one(tx.Reader, counterFields, `SELECT oid, last_sequence, waiting FROM destination WHERE oid = ?`, destination)
	if errors.Is(err, ErrNotFound) {
		c.lastSequence, err = one(tx.Reader, value[int64], `SELECT last_sequence FROM destination WHERE oid = ?`, anyDestination)
	}
	if err != nil && !errors.Is(err, ErrNotFound) {
		return nil, err
	}
	if tx.counters == nil {
		tx.counters = map[string]*counter{}
	}
	tx.counters[destination] = &c
	return &c, nil
}

func (tx *Tx) saveCounters() error {
	for oid, c := range tx.counters {
		if err := tx.exec(`INSERT OR REPLACE INTO destination VALUES (?, ?, ?)`, oid, c.lastSequence, c.waiting); err != nil {
			return err
		}
	}
	return nil
}

// QueueLength returns how many messages wait for a destination.
func (tx *Tx) QueueLength(destination string) (int, error) {
	c, err := tx.counter(destination)
	if err != nil {
		return 0, err
	}
	return c.waiting, nil
}

// Enqueue puts the message of a newly added, waiting record at the end of its lane.
func (tx *Tx) Enqueue(e Entry, envelope []byte) error {
	c, err := tx.counter(e.Destination)
	if err != nil {
		return err
	}
	c.lastSequence++
	c.waiting++
	return tx.exec(`INSERT INTO queue VALUES (?, ?, ?, ?, ?)`, e.ID, e.ToPeer, e.Destination, c.lastSequence, envelope)
}

func (tx *Tx) dequeue(e Entry) error {
	c, err := tx.counter(e.Destination)
	if err != nil {
		return err
	}
	c.waiting--
	return tx.exec(`DELETE FROM queue WHERE id = ?`, e.ID)
}

// LastSequences returns the highest sequence number that each destination was ever given.
func (r Reader) LastSequences() (map[string]int64, error) {
	last := map[string]int64{}
	err := each(r, counterFields, func(c counter) bool { last[c.oid] = c.lastSequence; return true },
		`SELECT oid, last_sequence, waiting FROM destination WHERE oid != ?`, anyDestination)
	return last, err
}

// Head returns a lane's messages after a sequence number, oldest first. It stops at limit messages, or with the one that
// brings their size to maxBytes.
func (r Reader) Head(lane Lane, after int64, limit, maxBytes int) ([]Queued, error) {
	var head []Queued
	fields := func(q *Queued) []any { return []any{&q.Sequence, &q.Source, timeColumn{&q.ExpiresAt}, &q.Envelope} }
	err := each(r, fields, func(q Queued) bool {
		head = append(head, q)
		maxBytes -= len(q.Envelope)
		return maxBytes > 0 && len(head) < limit
	}, `SELECT q.sequence, l.source, l.expires_at, q.envelope FROM queue q JOIN ledger l USING (id)
		WHERE q.to_peer = ? AND q.destination = ? AND q.sequence > ? ORDER BY q.sequence`, lane.Peer, lane.Destination, after)
	return head, err
}

// QueuedEntries returns the records of a lane's messages from one sequence number to another, both included.
func (r Reader) QueuedEntries(lane Lane, first, last int64, limit int) ([]Entry, error) {
	return all(r, entryFields, selectEntry+`JOIN queue q USING (id) WHERE q.to_peer = ? AND q.destination = ?
		AND q.sequence BETWEEN ? AND ? ORDER BY q.sequence LIMIT ?`, lane.Peer, lane.Destination, first, last, limit)
}

// Lanes returns the lanes in which something waits.
func (r Reader) Lanes() ([]Lane, error) {
	return all(r, func(l *Lane) []any { return []any{&l.Peer, &l.Destination} }, `SELECT DISTINCT to_peer, destination FROM queue`)
}

// Backlogs returns a Backlog for each peer that something waits for.
func (r Reader) Backlogs() ([]Backlog, error) {
	fields := func(b *Backlog) []any { return []any{&b.Peer, &b.Messages, timeColumn{&b.Oldest}} }
	return all(r, fields, `SELECT q.to_peer, q.messages, l.accepted_at
		FROM (SELECT to_peer, count(*) AS messages, min(id) AS id FROM queue WHERE to_peer > '' GROUP BY to_peer) q
		JOIN ledger l USING (id)`)
}

// Waiting returns how many messages wait for a destination.
func (r Reader) Waiting(destination string) (int, error) {
	return one(r, value[int], `SELECT coalesce(max(waiting), 0) FROM destination WHERE oid = ?`, destination)
}
