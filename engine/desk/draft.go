package desk

import (
	"context"
	"errors"
	"fmt"
	"time"

	"leitpult/engine/ucri"
	"leitpult/store"
)

// Draft is a message in the making or, with a Name, a template for such. Its MessageID names it. Sending under that id
// removes the draft in the same step, so that no crash leaves a sent message to be sent a second time.
type Draft struct {
	Outgoing
	Name    string
	Typed   string // the composer's own: what was typed, which need not be valid yet
	Subject string // set on saving
	SavedAt time.Time
}

// SaveDraft stores a draft or template, valid or not. It does nothing if the message was sent meanwhile.
func (d *Desk) SaveDraft(_ context.Context, draft Draft) error {
	if !draft.MessageID.Valid() {
		return fmt.Errorf("a draft needs a messageId, not %q", draft.MessageID)
	}
	t := draft.Type
	row := store.Draft{
		Desk: string(d.cfg.OID), ID: string(draft.MessageID), Name: oneLine(draft.Name), Recipient: string(draft.To),
		App: t.App, Version: t.Version, Schema: t.Schema, Ack: string(draft.Ack), TimeoutSeconds: int64(draft.Timeout / time.Second),
		Subject: subjectOf(t, draft.Data), SavedAt: d.cfg.Clock.Now(), Data: draft.Data, Typed: draft.Typed,
	}
	return d.write(func(tx *store.Tx) error {
		_, err := tx.DeskMessageByID(row.Desk, string(Outbound), row.ID)
		if errors.Is(err, store.ErrNotFound) {
			return tx.SaveDraft(row)
		}
		return err
	})
}

func draftOf(row store.Draft) Draft {
	return Draft{Name: row.Name, Typed: row.Typed, Subject: row.Subject, SavedAt: row.SavedAt, Outgoing: Outgoing{
		MessageID: ucri.MessageID(row.ID), To: ucri.OID(row.Recipient), Data: row.Data,
		Type: ucri.MessageType{App: row.App, Version: row.Version, Schema: row.Schema},
		Ack:  ucri.Ack(row.Ack), Timeout: time.Duration(row.TimeoutSeconds) * time.Second,
	}}
}

// Drafts returns the drafts, newest first, and then the templates by name; all without Data and Typed.
func (d *Desk) Drafts(context.Context) ([]Draft, error) {
	rows, err := d.cfg.Store.Drafts(string(d.cfg.OID))
	if err != nil {
		return nil, fmt.Errorf("list the drafts: %w", err)
	}
	drafts := make([]Draft, len(rows))
	for i, row := range rows {
		drafts[i] = draftOf(row)
	}
	return drafts, nil
}

// Draft returns a whole draft or template, or ErrNotFound.
func (d *Desk) Draft(_ context.Context, id ucri.MessageID) (Draft, error) {
	row, err := d.cfg.Store.Draft(string(d.cfg.OID), string(id))
	return draftOf(row), notFoundOr(err, "read the draft")
}

// DeleteDraft removes a draft or template.
func (d *Desk) DeleteDraft(_ context.Context, id ucri.MessageID) error {
	return d.write(func(tx *store.Tx) error { return tx.DeleteDraft(string(d.cfg.OID), string(id)) })
}
