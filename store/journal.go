package store

import (
	"crypto/sha256"
	"encoding/binary"
	"time"
)

// Event is what a journal record is about.
type Event string

// The events of a message's way through the router.
const (
	EventAccepted   Event = "accepted"
	EventRepeated   Event = "repeated" // sent again, and recognised
	EventForwarded  Event = "forwarded"
	EventDelivered  Event = "delivered"
	EventExpired    Event = "expired"
	EventRefused    Event = "refused"
	EventReported   Event = "reported"    // a delivery status was queued for the sender
	EventLateStatus Event = "late_status" // a peer's status that changed nothing for the sender
)

// The events at a desk, which is their actor.
const (
	EventSent         Event = "sent"
	EventSentAgain    Event = "sent_again"
	EventConfirmed    Event = "delivery_confirmed"
	EventSendTimedOut Event = "send_timed_out" // with code 0 if the desk gave up without a status
	EventSendRefused  Event = "send_refused"
	EventReceived     Event = "received" // with the verdict as its detail
	EventAcknowledged Event = "alarm_acknowledged"
	EventCaseClosed   Event = "case_closed"
	EventCaseReopened Event = "case_reopened"
)

// The events of trust and administration.
const (
	EventSettings    Event = "settings_changed"
	EventKeyPinned   Event = "key_pinned" // each with the key's holder as source, and its fingerprint as detail
	EventKeyChanged  Event = "key_changed"
	EventKeyRestored Event = "key_restored"
	EventKeyAccepted Event = "key_accepted"
	EventKeysDropped Event = "former_keys_dropped"
)

// Record is one line of the journal. It never holds message content or secrets.
type Record struct {
	ID          int64
	At          time.Time
	Event       Event
	MessageID   string
	Source      string
	Destination string
	Actor       string // the account, peer or desk that caused it
	Code        int
	Detail      string
	Hash        []byte
}

type journalHead struct {
	lastID int64
	hash   []byte
}

func headFields(h *journalHead) []any { return []any{&h.lastID, &h.hash} }

// chain returns the hash of r as the record after the one with the hash previous.
func (r Record) chain(previous []byte) []byte {
	text := append(make([]byte, 0, 256), previous...)
	for _, number := range [...]int64{r.ID, millis(r.At), int64(r.Code)} {
		text = binary.AppendVarint(text, number)
	}
	for _, field := range [...]string{string(r.Event), r.MessageID, r.Source, r.Destination, r.Actor, r.Detail} {
		text = append(binary.AppendUvarint(text, uint64(len(field))), field...)
	}
	sum := sha256.Sum256(text)
	return sum[:]
}

// Journal appends a record, which so commits together with the change that it tells of.
func (tx *Tx) Journal(r Record) error {
	if tx.journalHead == nil {
		head, err := one(tx.Reader, headFields, `SELECT last_id, hash FROM journal_head`)
		if err != nil {
			return err
		}
		tx.journalHead = &head
	}
	r.ID = tx.journalHead.lastID + 1
	r.Hash = r.chain(tx.journalHead.hash)
	*tx.journalHead = journalHead{lastID: r.ID, hash: r.Hash}
	return tx.exec(`INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		r.ID, millis(r.At), string(r.Event), r.MessageID, r.Source, r.Destination, r.Actor, r.Code, r.Detail, r.Hash)
}

func (tx *Tx) saveJournalHead() error {
	if tx.journalHead == nil {
		return nil
	}
	return tx.exec(`UPDATE journal_head SET last_id = ?, hash = ?`, tx.journalHead.lastID, tx.journalHead.hash)
}

const selectRecord = `SELECT id, at, event, message_id, source, destination, actor, code, detail, hash FROM journal `

func recordFields(r *Record) []any {
	return []any{&r.ID, timeColumn{&r.At}, &r.Event, &r.MessageID, &r.Source, &r.Destination, &r.Actor, &r.Code, &r.Detail, &r.Hash}
}

// JournalOf returns the records about one message, oldest first.
func (r Reader) JournalOf(messageID string) ([]Record, error) {
	return all(r, recordFields, selectRecord+`WHERE message_id = ? ORDER BY id`, messageID)
}
