package store

import "time"

// CaseKey is what the messages of one case share.
type CaseKey struct {
	Desk, Partner, Incident string
	App, Version, Role      string
}

// Case is a row of a desk's list of cases.
type Case struct {
	ID int64
	CaseKey
	ClosedAt                time.Time // by a dispatcher
	State                   string
	PartnerName, Subject    string
	Open, NeedsAction       bool
	Undelivered, Doubtful   bool
	WaitingSince, UpdatedAt time.Time
	LastMessage             int64
	Unread                  bool // read from its messages
}

const caseColumns = `SELECT c.id, c.desk, c.partner, c.incident, c.app, c.version, c.role, c.closed_at, c.state, c.partner_name,
	c.subject, c.open, c.needs_action, c.undelivered, c.doubtful, c.waiting_since, c.updated_at, c.last_message,
	EXISTS (SELECT 1 FROM desk_message WHERE case_id = c.id AND read = 0) `

func caseFields(c *Case) []any {
	return []any{&c.ID, &c.Desk, &c.Partner, &c.Incident, &c.App, &c.Version, &c.Role, timeColumn{&c.ClosedAt}, &c.State, &c.PartnerName,
		&c.Subject, &c.Open, &c.NeedsAction, &c.Undelivered, &c.Doubtful, timeColumn{&c.WaitingSince}, timeColumn{&c.UpdatedAt},
		&c.LastMessage, &c.Unread}
}

// Case returns one of a desk's cases, or ErrNotFound.
func (r Reader) Case(desk string, id int64) (Case, error) {
	return one(r, caseFields, caseColumns+`FROM desk_case c WHERE c.id = ? AND c.desk = ?`, id, desk)
}

// CaseOfRequest returns the latest case with a partner, in a role, that has a unit with this id, or ErrNotFound.
func (r Reader) CaseOfRequest(key CaseKey, requestID string) (Case, error) {
	return one(r, caseFields, caseColumns+`FROM desk_case_request q CROSS JOIN desk_case c ON c.id = q.case_id
		WHERE q.request_id = ? AND c.desk = ? AND c.partner = ? AND c.role = ? ORDER BY q.case_id DESC`,
		requestID, key.Desk, key.Partner, key.Role)
}

// CaseMessages returns a case's messages, oldest first.
func (r Reader) CaseMessages(id int64) ([]DeskMessage, error) {
	return all(r, deskMessageFields, selectDeskMessage+`INDEXED BY desk_message_case WHERE case_id = ? ORDER BY id`, id)
}

// CasesToSeeTo counts a desk's cases that need an action or have an unread message.
func (r Reader) CasesToSeeTo(desk string) (int, error) {
	return one(r, value[int], `SELECT count(*) FROM (
		SELECT id FROM desk_case WHERE desk = ?1 AND open = 1 AND needs_action = 1
		UNION SELECT case_id FROM desk_message INDEXED BY desk_message_unread WHERE desk = ?1 AND read = 0 AND case_id != 0)`, desk)
}

// AddCase stores a case that has no messages yet.
func (tx *Tx) AddCase(k CaseKey) (id int64, err error) {
	return tx.insert(`INSERT INTO desk_case (desk, partner, incident, app, version, role) VALUES (?, ?, ?, ?, ?, ?)`,
		k.Desk, k.Partner, k.Incident, k.App, k.Version, k.Role)
}

// UpdateCase stores all of c but its key.
func (tx *Tx) UpdateCase(c Case) error {
	return tx.exec(`UPDATE desk_case SET closed_at = ?, state = ?, partner_name = ?, subject = ?, open = ?, needs_action = ?,
		undelivered = ?, doubtful = ?, waiting_since = ?, updated_at = ?, last_message = ? WHERE id = ?`,
		millis(c.ClosedAt), c.State, c.PartnerName, c.Subject, c.Open, c.NeedsAction,
		c.Undelivered, c.Doubtful, millis(c.WaitingSince), millis(c.UpdatedAt), c.LastMessage, c.ID)
}

// RekeyCase gives a case another app and role.
func (tx *Tx) RekeyCase(id int64, k CaseKey) error {
	return tx.exec(`UPDATE desk_case SET app = ?, version = ?, role = ? WHERE id = ?`, k.App, k.Version, k.Role, id)
}

// AddCaseRequest notes that answers about a unit belong to a case.
func (tx *Tx) AddCaseRequest(id int64, requestID string) error {
	return tx.exec(`INSERT OR IGNORE INTO desk_case_request VALUES (?, ?)`, requestID, id)
}

// MarkCaseRead notes that a case's messages up to a given one were seen, and reports whether that is news.
func (tx *Tx) MarkCaseRead(desk string, id, upTo int64) (bool, error) {
	changed, err := tx.changes(`UPDATE desk_message INDEXED BY desk_message_case SET read = 1
		WHERE case_id = ? AND read = 0 AND desk = ? AND id <= ?`, id, desk, upTo)
	return changed > 0, err
}
