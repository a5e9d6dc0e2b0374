package store

import "time"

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
	CaseID               int64  // 0 if it belongs to no case
	Fact                 string // what it means for its case
	Delivery
}

// Delivery is how far a sent message has come.
type Delivery struct {
	State                        string
	DueAt, AcceptedAt, SettledAt time.Time
	RefusedForms                 string // the signature forms that this attempt has tried in vain, joined by spaces
	StatusCode                   int
	StatusText                   string
	CauseCode                    int
	CauseReason, CauseMessage    string
}

const (
	deskMessageColumns = `SELECT m.id, m.desk, m.direction, m.message_id, m.digest, m.partner, m.partner_name, m.app, m.version,
		m.schema, m.subject, m.at, m.read, m.verdict, m.form, m.key_fingerprint, m.case_id, m.fact, m.state, m.due_at, m.accepted_at,
		m.settled_at, m.refused_forms, m.status_code, m.status_text, m.cause_code, m.cause_reason, m.cause_message `
	selectDeskMessage = deskMessageColumns + `FROM desk_message m `
)

func deskMessageFields(m *DeskMessage) []any {
	return []any{&m.ID, &m.Desk, &m.Direction, &m.MessageID, &m.Digest, &m.Partner, &m.PartnerName, &m.App, &m.Version, &m.Schema,
		&m.Subject, timeColumn{&m.At}, &m.Read, &m.Verdict, &m.Form, &m.KeyFingerprint, &m.CaseID, &m.Fact, &m.State,
		timeColumn{&m.DueAt}, timeColumn{&m.AcceptedAt}, timeColumn{&m.SettledAt}, &m.RefusedForms,
		&m.StatusCode, &m.StatusText, &m.CauseCode, &m.CauseReason, &m.CauseMessage}
}

// DeskMessage returns one of a desk's messages, or ErrNotFound.
func (r Reader) DeskMessage(desk string, id int64) (DeskMessage, error) {
	return one(r, deskMessageFields, selectDeskMessage+`WHERE id = ? AND desk = ?`, id, desk)
}

// DeskEnvelope returns a message's envelope as it was sent or received.
func (r Reader) DeskEnvelope(id int64) ([]byte, error) {
	return one(r, value[[]byte], `SELECT envelope FROM desk_body WHERE id = ?`, id)
}

// DeskPlain returns the data of a message that travelled encrypted, or ErrNotFound.
func (r Reader) DeskPlain(id int64) (string, error) {
	return one(r, value[string], `SELECT data FROM desk_plain WHERE id = ?`, id)
}

// SetDeskPlain stores the data of a message that travels encrypted.
func (tx *Tx) SetDeskPlain(id int64, data string) error {
	return tx.exec(`INSERT OR REPLACE INTO desk_plain VALUES (?, ?)`, id, data)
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

// OpenDeskMessages returns a desk's sent messages in the state queued, or in the state waiting, oldest first.
func (r Reader) OpenDeskMessages(desk, state string) ([]DeskMessage, error) {
	return all(r, deskMessageFields, selectDeskMessage+`WHERE desk = ? AND state IN ('queued', 'waiting') AND state = ?
		ORDER BY id`, desk, state)
}

// UnreadCount returns how many of a desk's messages nobody has opened.
func (r Reader) UnreadCount(desk string) (int, error) {
	return one(r, value[int], `SELECT count(*) FROM desk_message WHERE desk = ? AND read = 0`, desk)
}

// AddDeskMessage stores a message, to be found under the given terms, and sets m.ID.
func (tx *Tx) AddDeskMessage(m *DeskMessage, envelope []byte, terms string) (err error) {
	m.ID, err = tx.insert(`INSERT INTO desk_message (desk, direction, message_id, digest, partner, partner_name, app, version,
		schema, subject, at, read, verdict, form, key_fingerprint, case_id, fact, state, due_at)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		m.Desk, m.Direction, m.MessageID, m.Digest, m.Partner, m.PartnerName, m.App, m.Version,
		m.Schema, m.Subject, millis(m.At), m.Read, m.Verdict, m.Form, m.KeyFingerprint, m.CaseID, m.Fact, m.State, millis(m.DueAt))
	if err != nil {
		return err
	}
	if err := tx.exec(`INSERT INTO desk_body (id, envelope) VALUES (?, ?)`, m.ID, envelope); err != nil {
		return err
	}
	return tx.exec(`INSERT INTO desk_search (docid, terms) VALUES (?, ?)`, m.ID, terms)
}

// SetDelivery records how far a sent message has come.
func (tx *Tx) SetDelivery(id int64, d Delivery) error {
	return tx.exec(`UPDATE desk_message SET state = ?, due_at = ?, accepted_at = ?, settled_at = ?, refused_forms = ?, status_code = ?,
		status_text = ?, cause_code = ?, cause_reason = ?, cause_message = ? WHERE id = ?`,
		d.State, millis(d.DueAt), millis(d.AcceptedAt), millis(d.SettledAt), d.RefusedForms, d.StatusCode,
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

// ReceivedAfter returns a desk's received messages after the given one, oldest first.
func (r Reader) ReceivedAfter(desk string, id int64, limit int) ([]DeskMessage, error) {
	return all(r, deskMessageFields, selectDeskMessage+`WHERE desk = ? AND direction = 'in' AND id > ? ORDER BY id LIMIT ?`, desk, id, limit)
}

// Cursor returns the last received message that a named follower of a desk has dealt with, or 0.
func (r Reader) Cursor(desk, name string) (int64, error) {
	return one(r, value[int64], `SELECT coalesce(max(message), 0) FROM desk_cursor WHERE desk = ? AND name = ?`, desk, name)
}

// SetCursor moves a follower on.
func (tx *Tx) SetCursor(desk, name string, id int64) error {
	return tx.exec(`INSERT OR REPLACE INTO desk_cursor VALUES (?, ?, ?)`, desk, name, id)
}
