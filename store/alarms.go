package store

import "time"

// Alarm is one that nobody has acknowledged.
type Alarm struct {
	ID      int64
	Kind    string
	At      time.Time
	Message DeskMessage
}

func alarmFields(a *Alarm) []any {
	return append(deskMessageFields(&a.Message), &a.ID, &a.Kind, timeColumn{&a.At})
}

const selectAlarm = deskMessageColumns + `, a.id, a.kind, a.at FROM desk_alarm a CROSS JOIN desk_message m ON m.id = a.message `

// Alarms returns a desk's oldest alarms, and how many it has in all.
func (r Reader) Alarms(desk string, limit int) (oldest []Alarm, total int, err error) {
	if oldest, err = all(r, alarmFields, selectAlarm+`WHERE a.desk = ? ORDER BY a.id LIMIT ?`, desk, limit); len(oldest) < limit {
		return oldest, len(oldest), err
	}
	total, err = one(r, value[int], `SELECT count(*) FROM desk_alarm WHERE desk = ?`, desk)
	return oldest, total, err
}

// Alarm returns one of a desk's alarms, or ErrNotFound.
func (r Reader) Alarm(desk string, id int64) (Alarm, error) {
	return one(r, alarmFields, selectAlarm+`WHERE a.id = ? AND a.desk = ?`, id, desk)
}

// AlarmsOfCase returns the alarms about a case's messages.
func (r Reader) AlarmsOfCase(id int64) ([]Alarm, error) {
	return all(r, alarmFields, deskMessageColumns+`, a.id, a.kind, a.at
		FROM desk_message m CROSS JOIN desk_alarm a ON m.id = a.message WHERE m.case_id = ?`, id)
}

// RaiseAlarm gives a message an alarm, in place of any that it has.
func (tx *Tx) RaiseAlarm(m DeskMessage, kind string, at time.Time) error {
	return tx.exec(`INSERT OR REPLACE INTO desk_alarm (message, desk, kind, at) VALUES (?, ?, ?, ?)`, m.ID, m.Desk, kind, millis(at))
}

// EndAlarm removes a message's alarm, if it has one.
func (tx *Tx) EndAlarm(message int64) error {
	return tx.exec(`DELETE FROM desk_alarm WHERE message = ?`, message)
}
