package store

import (
	"math"
	"time"
)

// DeskMessage is a message in a desk's inbox or outbox, without its body.
type DeskMessage struct {
	ID                   int64
	Desk                 string
	Direction            string
	MessageID            string
	Digest               []byte
	Partner, PartnerName string
	App, Version, Schema string
	Subject              string
	At                   time.Time
	Read                 bool
	Verdict              string
	Form                 string
	KeyFingerprint       string
	Delivery
}

// Delivery is how far a sent message has come.
type Delivery struct {
	State                        string
	DueAt, AcceptedAt, SettledAt time.Time
	StatusCode                   int
	StatusText                   string
	CauseCode                    int
	CauseReason, CauseMessage    string
}

const selectDeskMessage = `SELECT id, desk, direction, message_id, digest, partner, partner_name, app, version, schema,
	subject, at, read, verdict, form, key_fingerprint, state, due_at, accepted_at, settled_at, status_code, status_text,
	cause_code, cause_reason, cause_message FROM desk_message `

func deskMessageFields(m *DeskMessage) []any {
	return []any{&m.ID, &m.Desk, &m.Direction, &m.MessageID, &m.Digest, &m.Partner, &m.PartnerName, &m.App, &m.Version, &m.Schema,
		&m.Subject, timeColumn{&m.At}, &m.Read, &m.Verdict, &m.Form, &m.KeyFingerprint, &m.State, timeColumn{&m.DueAt},
		timeColumn{&m.AcceptedAt}, timeColumn{&m.SettledAt}, &m.StatusCode, &m.StatusText, &m.CauseCode, &m.CauseReason, &m.CauseMessage}
}

// DeskMessage returns one of a desk's messages, or ErrNotFound.
func (r Reader) DeskMessage(desk string, id int64) (DeskMessage, error) {
	return one(r, deskMessageFields, selectDeskMessage+`WHERE id = ? AND desk = ?`, id, desk)
}

// DeskEnvelope returns a message's envelope as it was sent or received.
func (r Reader) DeskEnvelope(id int64) ([]byte, error) {
	return one(r, value[[]byte], `SELECT envelope FROM desk_body WHERE id = ?`, id)
}

// DeskMessageByID returns a desk's message with the given messageId, or ErrNotFound.
func (r Reader) DeskMessageByID(desk, direction, messageID string) (DeskMessage, error) {
	return one(r, deskMessageFields, selectDeskMessage+`INDEXED BY desk_message_identity
		WHERE message_id = ? AND desk = ? AND direction = ?`, messageID, desk, direction)
}

// DeskMessagesLike returns the messages that share desk, direction, partner and content with m.
func (r Reader) DeskMessagesLike(m DeskMessage) ([]DeskMessage, error) {
	return all(r, deskMessageFields, selectDeskMessage+`INDEXED BY desk_message_content
		WHERE digest = ? AND desk = ? AND direction = ? AND partner = ?`, m.Digest, m.Desk, m.Direction, m.Partner)
}

// DeskQuery selects a page of a desk's messages. A Before of 0 starts at the newest.
type DeskQuery struct {
	Desk, Direction string
	Unread          bool
	Before          int64
	Limit           int
}

// DeskMessages returns a page, newest first.
func (r Reader) DeskMessages(q DeskQuery) ([]DeskMessage, error) {
	if q.Before == 0 {
		q.Before = math.MaxInt64
	}
	where := `WHERE `
	if q.Unread {
		where = `INDEXED BY desk_message_unread WHERE read = 0 AND `
	}
	return all(r, deskMessageFields, selectDeskMessage+where+`desk = ? AND direction = ? AND id < ? ORDER BY id DESC LIMIT ?`,
		q.Desk, q.Direction, q.Before, q.Limit)
}

// OpenDeskMessages returns a desk's sent messages in the state queued, or in the state waiting, oldest first.
func (r Reader) OpenDeskMessages(desk, state string) ([]DeskMessage, error) {
	return all(r, deskMessageFields, selectDeskMessage+`WHERE desk = ? AND state IN ('queued', 'waiting') AND state = ?
		ORDER BY id`, desk, state)
}

// UnreadCount returns how many of a desk's messages nobody has opened.
func (r Reader) UnreadCount(desk string) (int, error) {
	return one(r, value[int], `SELECT count(*) FROM desk_message WHERE desk = ? AND read = 0`, desk)
}

// AddDeskMessage stores a message and sets m.ID.
func (tx *Tx) AddDeskMessage(m *DeskMessage, envelope []byte) (err error) {
	m.ID, err = tx.insert(`INSERT INTO desk_message (desk, direction, message_id, digest, partner, partner_name, app, version,
		schema, subject, at, read, verdict, form, key_fingerprint, state, due_at, accepted_at, settled_at, status_code,
		status_text, cause_code, cause_reason, cause_message) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0, 0, 0, '', 0, '', '')`,
		m.Desk, m.Direction, m.MessageID, m.Digest, m.Partner, m.PartnerName, m.App, m.Version,
		m.Schema, m.Subject, millis(m.At), m.Read, m.Verdict, m.Form, m.KeyFingerprint, m.State, millis(m.DueAt))
	if err != nil {
		return err
	}
	return tx.exec(`INSERT INTO desk_body (id, envelope) VALUES (?, ?)`, m.ID, envelope)
}

// SetDelivery records how far a sent message has come.
func (tx *Tx) SetDelivery(id int64, d Delivery) error {
	return tx.exec(`UPDATE desk_message SET state = ?, due_at = ?, accepted_at = ?, settled_at = ?, status_code = ?,
		status_text = ?, cause_code = ?, cause_reason = ?, cause_message = ? WHERE id = ?`,
		d.State, millis(d.DueAt), millis(d.AcceptedAt), millis(d.SettledAt), d.StatusCode,
		d.StatusText, d.CauseCode, d.CauseReason, d.CauseMessage, id)
}

// ReplaceDeskEnvelope stores a sent message as it was signed anew.
func (tx *Tx) ReplaceDeskEnvelope(id int64, envelope []byte, form, keyFingerprint string) error {
	if err := tx.exec(`UPDATE desk_message SET form = ?, key_fingerprint = ? WHERE id = ?`, form, keyFingerprint, id); err != nil {
		return err
	}
	return tx.exec(`UPDATE desk_body SET envelope = ? WHERE id = ?`, envelope, id)
}

// NoteDeskStatus remembers that a delivery status came for a message, and reports whether it is new.
func (tx *Tx) NoteDeskStatus(id int64, statusID string) (bool, error) {
	added, err := tx.changes(`INSERT OR IGNORE INTO desk_status VALUES (?, ?)`, id, statusID)
	return added > 0, err
}

// MarkRead notes that a desk's message was opened, and reports whether that is news.
func (tx *Tx) MarkRead(desk string, id int64) (bool, error) {
	changed, err := tx.changes(`UPDATE desk_message SET read = 1 WHERE id = ? AND desk = ? AND read = 0`, id, desk)
	return changed > 0, err
}
