package desk

import (
	"context"
	"errors"
	"fmt"
	"time"

	"leitpult/engine/cases"
	"leitpult/store"
)

// AlarmID names an alarm. Later alarms have higher ones.
type AlarmID int64

// AlarmKind is why a dispatcher must look.
type AlarmKind string

// The kinds of alarm.
const (
	AlarmIncident  AlarmKind = "incident" // or a resource request
	AlarmRejection AlarmKind = "rejection"
	AlarmAbortion  AlarmKind = "abortion"
	AlarmFailure   AlarmKind = "failure" // a sent message timed out or was refused
	AlarmNote      AlarmKind = "note"
	AlarmFile      AlarmKind = "file"
	AlarmDoubtful  AlarmKind = "doubtful" // any other message with a doubtful signature

	// A transfer has failed, and goes on only if a person says so.
	AlarmFileNotReceived  AlarmKind = "file_not_received"
	AlarmFileNotDelivered AlarmKind = "file_not_delivered"
)

// Alarm is something that no dispatcher has acknowledged yet. It outlasts a restart.
type Alarm struct {
	ID      AlarmID
	Kind    AlarmKind
	At      time.Time
	Message Summary
}

// Alarms returns the oldest alarms, at most DefaultPage, and how many there are in all.
func (d *Desk) Alarms(context.Context) (oldest []Alarm, total int, err error) {
	rows, total, err := d.cfg.Store.Alarms(string(d.cfg.OID), DefaultPage)
	if err != nil {
		return nil, 0, fmt.Errorf("read the alarms: %w", err)
	}
	for _, row := range rows {
		oldest = append(oldest, Alarm{ID: AlarmID(row.ID), Kind: AlarmKind(row.Kind), At: row.At, Message: summaryOf(row.Message)})
	}
	return oldest, total, nil
}

// Acknowledge ends the given alarms and no others, so that one which came a moment ago is not missed.
func (d *Desk) Acknowledge(_ context.Context, ids ...AlarmID) error {
	return d.write(func(tx *store.Tx) error {
		for _, id := range ids {
			alarm, err := tx.Alarm(string(d.cfg.OID), int64(id))
			if err == nil {
				err = d.endAlarm(tx, alarm)
			}
			if err != nil && !errors.Is(err, store.ErrNotFound) {
				return err
			}
		}
		return nil
	})
}

func (d *Desk) endAlarm(tx *store.Tx, alarm store.Alarm) error {
	return errors.Join(tx.EndAlarm(alarm.Message.ID), d.journal(tx, store.EventAcknowledged, alarm.Message, alarm.Kind))
}

func (d *Desk) raiseForArrival(tx *store.Tx, p paper) error {
	var does cases.Kind
	if p.fact != nil {
		does = p.fact.Kind
	}
	var kind AlarmKind
	switch {
	case does == cases.Offer:
		kind = AlarmIncident
	case Verdict(p.row.Verdict).Doubtful():
		kind = AlarmDoubtful
	case does == cases.Rejection:
		kind = AlarmRejection
	case does == cases.Abortion:
		kind = AlarmAbortion
	case p.row.App == cases.NoteApp:
		kind = AlarmNote
	case p.announcesFile():
		kind = AlarmFile
	default:
		return nil
	}
	return tx.RaiseAlarm(p.row, string(kind), p.row.At)
}

// endAnsweredAlarms takes a decision on an incident as the acknowledgement of its alarm.
func (d *Desk) endAnsweredAlarms(tx *store.Tx, sent paper) error {
	if sent.fact == nil || sent.fact.Kind != cases.Acceptance && sent.fact.Kind != cases.Rejection {
		return nil
	}
	alarms, err := tx.AlarmsOfCase(sent.row.CaseID)
	for _, alarm := range alarms {
		if err == nil && AlarmKind(alarm.Kind) == AlarmIncident {
			err = d.endAlarm(tx, alarm)
		}
	}
	return err
}
