package desk

import (
	"context"
	"errors"
	"fmt"
	"time"

	"leitpult/engine/cases"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// ID names a message at a desk. Later messages have higher ones.
type ID int64

// Direction tells the inbox from the outbox.
type Direction string

// The directions.
const (
	Inbound  Direction = "in"
	Outbound Direction = "out"
)

// State is how far a sent message has come.
type State string

// The states.
const (
	Queued    State = "queued"  // stored here; the UCRM does not have it yet
	Waiting   State = "waiting" // the UCRM has it, and will report
	Sent      State = "sent"    // the UCRM has it, and was asked for no report of delivery
	Delivered State = "delivered"
	TimedOut  State = "timed_out"
	Refused   State = "refused"
)

// Failed reports whether the message is known not to have arrived in time.
func (s State) Failed() bool { return s == TimedOut || s == Refused }

// Verdict is what a received message's signature showed on arrival.
type Verdict string

// The verdicts.
const (
	Verified       Verdict = "verified"
	Unsigned       Verdict = "unsigned" // as the sender's registry entry declares
	Missing        Verdict = "missing"
	Wrong          Verdict = "wrong"
	Replay         Verdict = "replay"          // verified, but the same content came before under another id
	NoKey          Verdict = "no_key"          // the sender is unknown or has no key
	Unreadable     Verdict = "unreadable"      // not an envelope
	NewKey         Verdict = "new_key"         // well signed, but with a changed key that nobody had accepted
	Undecryptable  Verdict = "undecryptable"   // encrypted, and no key of this desk opens it
	InvalidContent Verdict = "invalid_content" // encrypted, and what is inside breaks its schema
)

// Doubtful reports whether a dispatcher must be warned.
func (v Verdict) Doubtful() bool { return v != "" && v != Verified && v != Unsigned }

// ErrNotFound says that the desk has no such message, case or draft.
var ErrNotFound = errors.New("not found at this desk")

// Summary is what a list shows of a message.
type Summary struct {
	ID          ID
	Direction   Direction
	MessageID   ucri.MessageID
	Partner     ucri.OID
	PartnerName string
	Type        ucri.MessageType
	Subject     string
	At          time.Time
	Read        bool
	State       State      // of a sent message
	Verdict     Verdict    // of a received one
	Case        CaseID     // 0 if it belongs to none
	Fact        cases.Fact // what it means for that case
}

// Message is all that the desk knows of one.
type Message struct {
	Summary
	Envelope       *ucri.Envelope // nil if the verdict is Unreadable
	Raw            []byte         // the envelope as it was sent or received
	Data           string         // in clear, if it can be had
	Encrypted      bool
	Form           signature.Form
	KeyFingerprint string

	AcceptedAt, SettledAt time.Time
	StatusCode            ucri.StatusCode // 0 if no status came, as when the desk's own UCRM refused
	StatusText            string
	Cause                 *ucri.Error
}

// Query selects a page of the inbox or the outbox, newest first.
type Query struct {
	Direction Direction
	Unread    bool
	Trouble   bool   // only those that failed, or whose signature is doubtful
	Search    string // words, or a messageId
	Before    ID     // 0 starts at the newest
	Limit     int    // 0 means DefaultPage
}

// DefaultPage is the length of a list for which none is asked.
const DefaultPage = 200

func summaryOf(row store.DeskMessage) Summary {
	return Summary{
		ID: ID(row.ID), Direction: Direction(row.Direction), MessageID: ucri.MessageID(row.MessageID),
		Partner: ucri.OID(row.Partner), PartnerName: row.PartnerName,
		Type:    ucri.MessageType{App: row.App, Version: row.Version, Schema: row.Schema},
		Subject: row.Subject, At: row.At, Read: row.Read, State: State(row.State), Verdict: Verdict(row.Verdict),
		Case: CaseID(row.CaseID), Fact: factOf(row),
	}
}

func summariesOf(rows []store.DeskMessage) []Summary {
	summaries := make([]Summary, len(rows))
	for i, row := range rows {
		summaries[i] = summaryOf(row)
	}
	return summaries
}

// notFoundOr turns the store's error, if any, into the desk's.
func notFoundOr(err error, what string) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, store.ErrNotFound):
		return ErrNotFound
	default:
		return fmt.Errorf("%s: %w", what, err)
	}
}

// List returns a page of messages.
func (d *Desk) List(_ context.Context, q Query) ([]Summary, error) {
	if q.Limit <= 0 {
		q.Limit = DefaultPage
	}
	query := store.DeskQuery{
		Desk: string(d.cfg.OID), Direction: string(q.Direction), Unread: q.Unread, Trouble: q.Trouble, Before: int64(q.Before), Limit: q.Limit,
	}
	query.MessageID, query.Words = idOrWords(q.Search)
	rows, err := d.cfg.Store.DeskMessages(query)
	return summariesOf(rows), notFoundOr(err, "list messages")
}

// Message returns one message, or ErrNotFound.
func (d *Desk) Message(_ context.Context, id ID) (Message, error) {
	row, err := d.cfg.Store.DeskMessage(string(d.cfg.OID), int64(id))
	if err != nil {
		return Message{}, notFoundOr(err, "read the message")
	}
	m := Message{
		Summary: summaryOf(row), Form: signature.Form(row.Form), KeyFingerprint: row.KeyFingerprint,
		AcceptedAt: row.AcceptedAt, SettledAt: row.SettledAt, StatusCode: ucri.StatusCode(row.StatusCode), StatusText: row.StatusText,
	}
	if row.CauseCode != 0 {
		m.Cause = &ucri.Error{Code: ucri.Code(row.CauseCode), Reason: row.CauseReason, Message: row.CauseMessage}
	}
	if m.Raw, err = d.cfg.Store.DeskEnvelope(row.ID); err != nil {
		return Message{}, fmt.Errorf("read message %d: %w", id, err)
	}
	if m.Verdict != Unreadable {
		if m.Envelope, err = ucri.ParseEnvelope(m.Raw); err != nil {
			return Message{}, fmt.Errorf("read message %d: %w", id, err)
		}
		m.Data, m.Encrypted = m.Envelope.Payload.Data, m.Envelope.Payload.ContentType == ucri.ContentJOSE
	}
	if m.Encrypted {
		if m.Data, err = d.cfg.Store.DeskPlain(row.ID); err != nil && !errors.Is(err, store.ErrNotFound) {
			return Message{}, fmt.Errorf("read message %d: %w", id, err)
		}
	}
	return m, nil
}

// Await returns a message once done holds for it. If ctx ends first, it returns the message as it then is, and the error.
func (d *Desk) Await(ctx context.Context, id ID, done func(Message) bool) (Message, error) {
	changed, cancel := d.cfg.Changes.Subscribe()
	defer cancel()
	for {
		m, err := d.Message(ctx, id)
		if err != nil || done(m) {
			return m, err
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return m, ctx.Err()
		}
	}
}

// MarkRead notes that a dispatcher has opened a message.
func (d *Desk) MarkRead(_ context.Context, id ID) error {
	return d.writeIfChanged(func(tx *store.Tx) (bool, error) { return tx.MarkRead(string(d.cfg.OID), int64(id)) })
}

// Unread returns how many received messages nobody has opened.
func (d *Desk) Unread(context.Context) (int, error) {
	return d.cfg.Store.UnreadCount(string(d.cfg.OID))
}
