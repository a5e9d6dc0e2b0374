package store

import "time"

// EventFile is the record that a large file has reached a state, which is its detail, with the cause if there is one.
const EventFile Event = "file"

// Attachment is a large file that a desk offers or was offered.
type Attachment struct {
	ID                     int64
	Desk, Partner          string
	Outbound               bool
	FileID, Local          string
	Incident               string
	CaseID, Message        int64 // 0 for none
	Name, ContentType      string
	Size                   int64
	ChecksumType, Checksum string
	URL                    string
	AvailableAt, ExpiresAt time.Time
	State, Cause, Detail   string
	ChangedAt              time.Time
	Notice                 string
	Pending                bool
}

const selectAttachment = `SELECT id, desk, partner, outbound, file_id, local, incident, case_id, coalesce(message, 0), name, content_type,
	size, checksum_type, checksum, url, available_at, expires_at, state, cause, detail, changed_at, notice, pending FROM attachment `

func attachmentFields(a *Attachment) []any {
	return []any{&a.ID, &a.Desk, &a.Partner, &a.Outbound, &a.FileID, &a.Local, &a.Incident, &a.CaseID, &a.Message, &a.Name, &a.ContentType,
		&a.Size, &a.ChecksumType, &a.Checksum, &a.URL, timeColumn{&a.AvailableAt}, timeColumn{&a.ExpiresAt}, &a.State, &a.Cause, &a.Detail,
		timeColumn{&a.ChangedAt}, &a.Notice, &a.Pending}
}

// Attachment returns one, or ErrNotFound.
func (r Reader) Attachment(id int64) (Attachment, error) {
	return one(r, attachmentFields, selectAttachment+`WHERE id = ?`, id)
}

// AttachmentLike returns the one that has a's desk, partner, direction and file id, or ErrNotFound.
func (r Reader) AttachmentLike(a Attachment) (Attachment, error) {
	return one(r, attachmentFields, selectAttachment+`WHERE file_id = ? AND desk = ? AND partner = ? AND outbound = ?`, a.FileID, a.Desk, a.Partner, a.Outbound)
}

// AttachmentAt returns the one with a name in the files folder, or ErrNotFound.
func (r Reader) AttachmentAt(local string) (Attachment, error) {
	return one(r, attachmentFields, selectAttachment+`WHERE local = ?`, local)
}

// AttachmentsOf returns those of a case, or with a case of 0 those of a message, oldest first.
func (r Reader) AttachmentsOf(caseID, message int64) ([]Attachment, error) {
	if caseID == 0 {
		return all(r, attachmentFields, selectAttachment+`WHERE message = ? ORDER BY id`, message)
	}
	return all(r, attachmentFields, selectAttachment+`WHERE case_id = ? ORDER BY id`, caseID)
}

// PendingAttachments returns those for which something is left to do, oldest first.
func (r Reader) PendingAttachments() ([]Attachment, error) {
	return all(r, attachmentFields, selectAttachment+`WHERE pending = 1 ORDER BY id`)
}

// SaveAttachment adds a, setting its ID, or else updates it.
func (tx *Tx) SaveAttachment(a *Attachment) (err error) {
	a.ID, err = tx.insert(`INSERT OR REPLACE INTO attachment VALUES (nullif(?, 0), ?, ?, ?, ?, ?, ?, ?, nullif(?, 0), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		a.ID, a.Desk, a.Partner, a.Outbound, a.FileID, a.Local, a.Incident, a.CaseID, a.Message, a.Name, a.ContentType, a.Size, a.ChecksumType,
		a.Checksum, a.URL, millis(a.AvailableAt), millis(a.ExpiresAt), a.State, a.Cause, a.Detail, millis(a.ChangedAt), a.Notice, a.Pending)
	return err
}

// EraseUnannounced removes the attachments that no message names, that nothing is left to do for, and whose case is gone
// or never was, if they last changed before the cutoff. The others go with their message.
func (tx *Tx) EraseUnannounced(cutoff time.Time) error {
	gone, err := tx.changes(`DELETE FROM attachment WHERE message IS NULL AND pending = 0 AND changed_at < ?
		AND NOT EXISTS (SELECT 1 FROM desk_case WHERE id = attachment.case_id)`, millis(cutoff))
	if gone == 0 {
		return err
	}
	return tx.noteErasure()
}
