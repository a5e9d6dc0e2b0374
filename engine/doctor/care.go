package doctor

import (
	"errors"
	"time"

	"leitpult/engine/backup"
	"leitpult/engine/retention"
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
	StrandedDesk Cause = "stranded_desk"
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

func (h Home) erasure(db *store.Store) (report Report) {
	f := passed(Erasure, "")
	left, leftErr := db.TracesLeft()
	stranded, err := retention.Stranded(db, h.Options.Settings)
	if err = errors.Join(err, leftErr); err != nil {
		return Report{f.failing(BadDatabase, err)}
	}
	if left {
		report = append(report, f.warning(TracesLeft, nil))
	}
	if h.SettingsErr == nil { // else no desk is known
		for _, desk := range stranded {
			report = append(report, passed(Erasure, string(desk)).warning(StrandedDesk, nil))
		}
	}
	if len(report) == 0 {
		return Report{f}
	}
	return report
}
