package store

import (
	"errors"
	"time"
)

// EventExchange is the record that a message to or from a gateway's partner has reached a stage, which is its detail.
const EventExchange Event = "gateway_exchange"

// Exchange is one message to or from a partner outside UCRI2.
type Exchange struct {
	ID                   int64
	Partner              string
	Outbound             bool
	WireID               string
	Participant          string
	MessageID            string
	Conversation         string
	Incident             string // the id of the case that it names, or ""
	Number, Sequence     int64
	Stage, Proof, Detail string
	Tries                int
	DueAt                time.Time
	ReplyTo              string
	At, SettledAt        time.Time
}

const selectExchange = `SELECT id, partner, outbound, wire_id, participant, message_id, conversation, number, sequence, stage, proof,
	detail, tries, due_at, reply_to, at, settled_at, incident FROM exchange `

func exchangeFields(x *Exchange) []any {
	return []any{&x.ID, &x.Partner, &x.Outbound, &x.WireID, &x.Participant, &x.MessageID, &x.Conversation, &x.Number, &x.Sequence, &x.Stage, &x.Proof,
		&x.Detail, &x.Tries, timeColumn{&x.DueAt}, &x.ReplyTo, timeColumn{&x.At}, timeColumn{&x.SettledAt}, &x.Incident}
}

// Exchange returns one, or ErrNotFound.
func (r Reader) Exchange(id int64) (Exchange, error) {
	return one(r, exchangeFields, selectExchange+`WHERE id = ?`, id)
}

// ExchangeOnWire returns the latest with an id of the partner's protocol, or ErrNotFound. Of those that came in, it passes
// over the refused, which may be sent again.
func (r Reader) ExchangeOnWire(partner string, outbound bool, wireID string) (Exchange, error) {
	return one(r, exchangeFields, selectExchange+`WHERE wire_id = ? AND partner = ? AND outbound = ?
		AND (outbound OR stage != 'refused') ORDER BY id DESC`, wireID, partner, outbound)
}

// ExchangesOf returns those of a UCRI message between a participant and a partner, oldest first.
func (r Reader) ExchangesOf(partner, participant, messageID string) ([]Exchange, error) {
	return all(r, exchangeFields, selectExchange+`WHERE id IN (SELECT id FROM exchange WHERE message_id = ?1
		UNION SELECT exchange FROM exchange_envelope WHERE message_id = ?1) AND +partner = ?2 AND participant = ?3 ORDER BY id`, messageID, partner, participant)
}

// Conversation returns the latest exchanges of a conversation with a partner, latest first.
func (r Reader) Conversation(partner, conversation string, limit int) ([]Exchange, error) {
	return all(r, exchangeFields, selectExchange+`INDEXED BY exchange_conversation
		WHERE conversation = ? AND partner = ? ORDER BY id DESC LIMIT ?`, conversation, partner, limit)
}

// LatestOfIncident returns the latest exchange in one direction that names a case, or ErrNotFound. Of those that came in,
// it passes over the refused.
func (r Reader) LatestOfIncident(partner, incident string, outbound bool) (Exchange, error) {
	return one(r, exchangeFields, selectExchange+`INDEXED BY exchange_incident WHERE incident = ?1 AND ?1 != '' AND partner = ?2
		AND outbound = ?3 AND (outbound OR stage != 'refused') ORDER BY id DESC`, incident, partner, outbound)
}

// OpenExchanges returns what came from a partner and is not with the router yet, or is owed a receipt; oldest first.
func (r Reader) OpenExchanges(partner string) ([]Exchange, error) {
	return all(r, exchangeFields, selectExchange+`INDEXED BY exchange_open
		WHERE partner = ? AND outbound = 0 AND (stage = 'held' OR due_at > 0) ORDER BY id`, partner)
}

// Evidence returns one part of what was kept of an exchange, or ErrNotFound.
func (r Reader) Evidence(exchange int64, part string) ([]byte, error) {
	return one(r, value[[]byte], `SELECT content FROM evidence WHERE exchange = ? AND part = ?`, exchange, part)
}

// AddExchange stores x and sets its ID.
func (tx *Tx) AddExchange(x *Exchange) (err error) {
	x.ID, err = tx.insert(`INSERT INTO exchange VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		x.Partner, x.Outbound, x.WireID, x.Participant, x.MessageID, x.Conversation, x.Number, x.Sequence, x.Stage, x.Proof,
		x.Detail, x.Tries, millis(x.DueAt), x.ReplyTo, millis(x.At), millis(x.SettledAt), x.Incident)
	return err
}

// UpdateExchange stores how far x has come.
func (tx *Tx) UpdateExchange(x Exchange) error {
	return tx.exec(`UPDATE exchange SET stage = ?, proof = ?, detail = ?, tries = ?, due_at = ?, reply_to = ?, settled_at = ?,
		participant = ?, message_id = ? WHERE id = ?`,
		x.Stage, x.Proof, x.Detail, x.Tries, millis(x.DueAt), x.ReplyTo, millis(x.SettledAt), x.Participant, x.MessageID, x.ID)
}

// NoteEnvelope lets ExchangesOf find an exchange by any of the messages that it became.
func (tx *Tx) NoteEnvelope(exchange int64, messageID string) error {
	return tx.exec(`INSERT OR IGNORE INTO exchange_envelope VALUES (?, ?)`, exchange, messageID)
}

// KeepEvidence stores a part of an exchange, unless it is empty.
func (tx *Tx) KeepEvidence(exchange int64, part string, content []byte) error {
	if len(content) == 0 {
		return nil
	}
	return tx.exec(`INSERT OR REPLACE INTO evidence VALUES (?, ?, ?)`, exchange, part, content)
}

// StageDropped is the detail of the journal's record that a partner's message was erased while it was still held.
const StageDropped = "dropped"

// exchangeIsSpent spares what a desk still has the message of, as it does in an open case. ?1 is the cutoff.
const exchangeIsSpent = `x.at < ?1
	AND NOT EXISTS (SELECT 1 FROM desk_message WHERE message_id = x.message_id AND x.message_id != '')
	AND NOT EXISTS (SELECT 1 FROM exchange_envelope e JOIN desk_message d ON d.message_id = e.message_id WHERE e.exchange = x.id)`

// SpentExchanges returns exchanges from before the cutoff whose message no desk has.
func (r Reader) SpentExchanges(cutoff time.Time, limit int) ([]int64, error) {
	return all(r, value[int64], `SELECT id FROM exchange x WHERE `+exchangeIsSpent+` LIMIT ?2`, millis(cutoff), limit)
}

// EraseExchange removes one of SpentExchanges with its evidence, unless it has stopped being that. If it is still held, as
// when its partner was removed, the journal tells of the loss.
func (tx *Tx) EraseExchange(id int64, cutoff, now time.Time) error {
	x, err := one(tx.Reader, exchangeFields, selectExchange+`x WHERE id = ?2 AND `+exchangeIsSpent, millis(cutoff), id)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err == nil && x.Stage == "held" {
		err = tx.Journal(Record{
			At: now, Event: EventExchange, MessageID: x.MessageID, Source: x.Partner, Destination: x.Participant, Detail: StageDropped,
		})
	}
	return errors.Join(err, tx.exec(`DELETE FROM exchange WHERE id = ?`, id), tx.noteErasure())
}
