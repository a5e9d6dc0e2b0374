package doctor

import (
	"errors"
	"time"

	"leitpult/engine/backup"
	"leitpult/store"
)

// The steps of a home's care.
const (
	Backup  Step = "backup"
	Crash   Step = "crash"
	Erasure Step = "erasure"
)

// Their causes.
const (
	NoBackups    Cause = "no_backups"
	BackupFailed Cause = "backup_failed"
	BackupStale  Cause = "backup_stale"
	Crashed      Cause = "crashed"
	TracesLeft   Cause = "traces_left" // the database is too large to be scrubbed
)

func (h Home) care() Report {
	report := Report{h.backups()}
	for _, path := range h.Crashes {
		report = append(report, passed(Crash, path).warning(Crashed, nil))
	}
	return report
}

func (h Home) backups() Finding {
	f := passed(Backup, "")
	if h.SettingsErr != nil {
		return Finding{Step: Backup, Result: NotTried}
	}
	if h.Options.Settings.Backup.Folder == "" {
		return f.warning(NoBackups, nil)
	}
	status := backup.Source{Home: h.Options.Home, Settings: h.Options.Settings}.Look(time.Now())
	if !status.Last.IsZero() {
		f.Subject = status.Last.Local().Format(time.DateTime)
	}
	switch {
	case h.Running.BackupFault != "":
		return f.failing(BackupFailed, errors.New(h.Running.BackupFault))
	case status.Err != nil:
		return f.failing(BackupFailed, status.Err)
	case status.Stale:
		return f.warning(BackupStale, nil)
	}
	return f
}

func checkErasure(db *store.Store) Finding {
	left, err := db.TracesLeft()
	switch f := passed(Erasure, ""); {
	case err != nil:
		return f.failing(BadDatabase, err)
	case left:
		return f.warning(TracesLeft, nil)
	default:
		return f
	}
}
