package store

import "time"

// Stage is how far an accepted message has come.
type Stage string

// The stages. Only Waiting and Forwarded can still expire.
const (
	Waiting    Stage = "waiting"     // in the queue here
	Forwarded  Stage = "forwarded"   // with the peer, whose report is awaited
	HandedOver Stage = "handed_over" // with the peer, which was asked for no report
	Committed  Stage = "committed"
	Expired    Stage = "expired"
	Refused    Stage = "refused"
)

// Entry is the ledger's record of one accepted message. An empty peer is this node.
type Entry struct {
	ID          int64
	MessageID   string
	Source      string
	Destination string
	Digest      []byte
	Ack         string
	FromPeer    string
	ToPeer      string
	Stage       Stage
	Told        int // the status that the sender was given, or 0
	AcceptedAt  time.Time
	ExpiresAt   time.Time
}

// Open reports whether the outcome is still awaited.
func (e Entry) Open() bool { return e.Stage == Waiting || e.Stage == Forwarded }

const selectEntry = `SELECT l.id, l.message_id, l.source, l.destination, l.digest, l.ack, l.from_peer, l.to_peer, l.stage,
	l.told, l.accepted_at, l.expires_at FROM ledger l `

func entryFields(e *Entry) []any {
	return []any{&e.ID, &e.MessageID, &e.Source, &e.Destination, &e.Digest, &e.Ack, &e.FromPeer, &e.ToPeer, &e.Stage,
		&e.Told, timeColumn{&e.AcceptedAt}, timeColumn{&e.ExpiresAt}}
}

// Entry returns the record of a message, or ErrNotFound.
func (r Reader) Entry(source, messageID string) (Entry, error) {
	return one(r, entryFields, selectEntry+`WHERE message_id = ? AND source = ?`, messageID, source)
}

// EntriesSentTo returns the records of the messages with this id that were routed to a destination at a peer.
func (r Reader) EntriesSentTo(peer, destination, messageID string) ([]Entry, error) {
	return all(r, entryFields, selectEntry+`WHERE message_id = ? AND to_peer = ? AND destination = ?`, messageID, peer, destination)
}

// DueEntries returns open records whose time has passed, earliest first.
func (r Reader) DueEntries(now time.Time, limit int) ([]Entry, error) {
	return all(r, entryFields, selectEntry+`WHERE stage IN ('waiting', 'forwarded') AND expires_at <= ?
		ORDER BY expires_at LIMIT ?`, millis(now), limit)
}

// NextDue returns when the next open record expires, or the zero time.
func (r Reader) NextDue() (time.Time, error) {
	return one(r, timeValue, `SELECT min(expires_at) FROM ledger WHERE stage IN ('waiting', 'forwarded')`)
}

// AddEntry records a message, unless one with its source and id is known. It sets e.ID.
func (tx *Tx) AddEntry(e *Entry) (added bool, err error) {
	result, err := tx.result(`INSERT INTO ledger VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`,
		e.MessageID, e.Source, e.Destination, e.Digest, e.Ack, e.FromPeer, e.ToPeer, string(e.Stage), e.Told,
		millis(e.AcceptedAt), millis(e.ExpiresAt))
	if err != nil {
		return false, err
	}
	if rows, err := result.RowsAffected(); err != nil || rows == 0 {
		return false, err
	}
	e.ID, err = result.LastInsertId()
	return err == nil, err
}

// SetStage moves a record on, and takes its message out of the queue if it was waiting there.
func (tx *Tx) SetStage(e Entry, stage Stage, told int) error {
	if e.Stage == Waiting && stage != Waiting {
		if err := tx.dequeue(e); err != nil {
			return err
		}
	}
	return tx.exec(`UPDATE ledger SET stage = ?, told = ? WHERE id = ?`, string(stage), told, e.ID)
}

// SetTerms changes what the sender of a record wants to hear, and how long it may wait.
func (tx *Tx) SetTerms(e Entry, ack string, expiresAt time.Time) error {
	return tx.exec(`UPDATE ledger SET ack = ?, expires_at = ? WHERE id = ?`, ack, millis(expiresAt), e.ID)
}

// ForgetEntry removes a record that is not waiting.
func (tx *Tx) ForgetEntry(e Entry) error { return tx.exec(`DELETE FROM ledger WHERE id = ?`, e.ID) }

// EntryStepsBack walks back from the newest record, each step to the first that was accepted a stride or more apart from the
// last, and returns the ID that it arrives at. If the ledger ends before that, it returns ErrNotFound.
func (r Reader) EntryStepsBack(steps int, stride time.Duration) (int64, error) {
	return one(r, value[int64], `WITH RECURSIVE walk(id, step) AS (
			SELECT max(id), 0 FROM ledger
			UNION ALL
			SELECT (SELECT id FROM ledger WHERE id < l.id AND abs(accepted_at - l.accepted_at) >= ?2 ORDER BY id DESC LIMIT 1), step + 1
			FROM walk JOIN ledger l USING (id) WHERE step < ?1)
		SELECT id FROM walk WHERE step = ?1 AND id IS NOT NULL`, steps, stride.Milliseconds())
}

// OldEntries selects the closed records from one ID to another whose time ended before a cutoff.
type OldEntries struct {
	First, Last int64
	EndedBefore time.Time
}

const fromOldEntries = `FROM ledger WHERE id BETWEEN ? AND ? AND expires_at < ? AND stage NOT IN ('waiting', 'forwarded')`

// FirstOldEntry returns the lowest ID of the selected records, or ErrNotFound.
func (r Reader) FirstOldEntry(old OldEntries) (int64, error) {
	return one(r, value[int64], `SELECT id `+fromOldEntries+` ORDER BY id LIMIT 1`, old.First, old.Last, millis(old.EndedBefore))
}

// PruneLedger removes the selected records.
func (tx *Tx) PruneLedger(old OldEntries) error {
	return tx.exec(`DELETE `+fromOldEntries, old.First, old.Last, millis(old.EndedBefore))
}
