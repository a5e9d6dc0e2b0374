package engine

import (
	"context"
	"runtime"
	"time"

	"leitpult/engine/backup"
	"leitpult/engine/metrics"
	"leitpult/engine/peer"
	"leitpult/engine/retention"
	"leitpult/engine/settings"
)

func (n *Node) openCare() error {
	n.backups = backup.NewScheduler(backup.Config{
		Source: n.backupSource, Record: n.journal.Record, Clock: n.opts.Clock, Log: n.opts.Log, Settings: &n.adopted, Changes: &n.changes,
	})
	return nil
}

// backupSource has the settings of the file, with those that wait for a restart.
func (n *Node) backupSource() backup.Source {
	s := n.plan.Load().wanted
	return backup.Source{Home: n.opts.Home, Settings: s, Keys: n.opts.Keys, Version: n.opts.Version}
}

// Backups makes the scheduled backups.
func (n *Node) Backups() *backup.Scheduler { return n.backups }

// Retention erases what is past its period. A feature that keeps content outside the database adds its hook here.
func (n *Node) Retention() retention.Eraser {
	return retention.Eraser{
		Store: n.store, Clock: n.opts.Clock, Log: n.opts.Log, Changes: &n.changes,
		Periods: func() settings.Retention { return n.Settings().Retention },
		Hooks: []retention.Hook{
			n.attachments.Erase,
			func(context.Context, time.Time) error { return backup.Tidy(n.opts.Home) },
		},
	}
}

func (n *Node) monitoring() metrics.Server {
	return metrics.Server{
		Address: func() string { return n.Settings().Metrics.Listen }, Settings: &n.adopted, Gather: n.gather, Log: n.opts.Log,
		Health: func() (string, bool) {
			condition := n.Health().Condition
			return string(condition), !condition.Failed()
		},
	}
}

// gather names UCRMs, but no participant and nothing of a message.
func (n *Node) gather() []metrics.Family {
	flag := func(set bool) float64 {
		if set {
			return 1
		}
		return 0
	}
	h := n.Health()
	connected := metrics.Family{Name: "leitpult_peer_connected", Help: "1 while the peer is connected.", Label: "peer"}
	waiting := metrics.Family{Name: "leitpult_peer_waiting_messages", Help: "Messages that wait for the peer.", Label: "peer"}
	for _, p := range h.Peers {
		connected.Samples = append(connected.Samples, metrics.Sample{Of: string(p.OID), Value: flag(p.State == peer.Connected)})
		waiting.Samples = append(waiting.Samples, metrics.Sample{Of: string(p.OID), Value: float64(p.Waiting)})
	}
	var heldBack int
	for _, p := range h.Outside {
		heldBack += p.HeldBack
	}
	all := []metrics.Family{
		{Name: "leitpult_build_info", Help: "The program's version.", Label: "version", Samples: []metrics.Sample{{Of: n.Info().Version, Value: 1}}},
		{Name: "leitpult_condition", Help: "The verdict on the node.", Label: "condition", Samples: []metrics.Sample{{Of: string(h.Condition), Value: 1}}},
		connected, waiting,
		metrics.Single("leitpult_held_back_messages", "Outside partners' messages that are not passed on after 5 minutes.", heldBack),
		metrics.Single("leitpult_working", "1 unless the node itself has a fault.", flag(!h.Condition.Failed())),
		metrics.Single("leitpult_settings_faulty", "1 while the saved settings cannot be used.", flag(h.Settings.Err != nil)),
		metrics.Single("leitpult_key_changes", "Changed keys that wait for a person.", h.KeyChanges),
		metrics.Single("leitpult_certificates_expiring", "Certificates that end within 30 days.", len(h.Expiring)),
		metrics.Single("leitpult_backup_trouble", "1 if the last backup failed or the next is overdue.", flag(h.Backup.Trouble())),
		metrics.Single("leitpult_backup_last_timestamp_seconds", "When the newest scheduled backup was made, or 0.", max(h.Backup.Last.Unix(), 0)),
		metrics.Single("leitpult_erasure_owed", "1 while the erase command is needed.", flag(h.TracesLeft)),
		metrics.Single("leitpult_desks_stranded", "Removed desks with open cases, alarms or messages under way.", len(h.Stranded)),
		metrics.Single("go_goroutines", "Number of goroutines that currently exist.", runtime.NumGoroutine()),
	}
	totals, err := n.store.Totals()
	if err != nil { // absent figures mislead less than zeros
		return all
	}
	return append(all,
		metrics.Single("leitpult_waiting_messages", "Messages in all queues.", totals.Waiting),
		metrics.Single("leitpult_journal_records_total", "Records ever written to the journal.", totals.JournalRecords),
		metrics.Single("leitpult_alarms", "Alarms that nobody has acknowledged.", totals.Alarms),
		metrics.Single("leitpult_open_cases", "Open cases of all desks.", totals.OpenCases),
		metrics.Single("leitpult_database_bytes", "Size of the database.", totals.Bytes),
	)
}
