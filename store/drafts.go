package store

import "time"

// Draft is a message that is not sent yet, or with a name a template.
type Draft struct {
	Desk, ID, Name       string
	Recipient            string
	App, Version, Schema string
	Ack                  string
	TimeoutSeconds       int64
	Subject              string
	SavedAt              time.Time
	Data, Typed          string
}

const draftColumns = `SELECT desk, id, name, recipient, app, version, schema, ack, timeout, subject, saved_at, `

func draftFields(d *Draft) []any {
	return []any{&d.Desk, &d.ID, &d.Name, &d.Recipient, &d.App, &d.Version, &d.Schema, &d.Ack, &d.TimeoutSeconds, &d.Subject,
		timeColumn{&d.SavedAt}, &d.Data, &d.Typed}
}

// Drafts returns a desk's drafts, newest first, and then its templates by name; all without Data and Typed.
func (r Reader) Drafts(desk string) ([]Draft, error) {
	return all(r, draftFields, draftColumns+`'', '' FROM desk_draft WHERE desk = ? ORDER BY name COLLATE NOCASE, saved_at DESC`, desk)
}

// Draft returns one draft or template, or ErrNotFound.
func (r Reader) Draft(desk, id string) (Draft, error) {
	return one(r, draftFields, draftColumns+`data, typed FROM desk_draft WHERE desk = ? AND id = ?`, desk, id)
}

// SaveDraft stores d in place of any with its id.
func (tx *Tx) SaveDraft(d Draft) error {
	return tx.exec(`INSERT OR REPLACE INTO desk_draft VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, d.Desk, d.ID, d.Name, d.Recipient,
		d.App, d.Version, d.Schema, d.Ack, d.TimeoutSeconds, d.Subject, millis(d.SavedAt), d.Data, d.Typed)
}

// DeleteDraft removes a draft or template, if there is one.
func (tx *Tx) DeleteDraft(desk, id string) error {
	return tx.exec(`DELETE FROM desk_draft WHERE desk = ? AND id = ?`, desk, id)
}
