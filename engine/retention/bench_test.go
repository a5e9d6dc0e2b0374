package retention_test

import (
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/store"
)

// BenchmarkErasing is how long messages take from one desk to another while a night's pass erases the oldest ninetieth of
// an archive, and before. Run it with -benchtime 1x.
func BenchmarkErasing(b *testing.B) {
	for _, messages := range []int{*ArchiveSize, 10 * *ArchiveSize} {
		b.Run(fmt.Sprint(messages), func(b *testing.B) {
			o := Options(b, TwoDesks())
			FillArchive(b, o, messages)
			backdate(b, filepath.Join(o.Home, store.FileName), messages/2/90)
			node, _ := Run(b, o)
			north, south := node.Desks()[0], node.Desks()[1]
			sendDuring := func(work func() error) (times []time.Duration) {
				done := make(chan error, 1)
				go func() { done <- work() }()
				for ; len(done) == 0; time.Sleep(20 * time.Millisecond) {
					started := time.Now()
					AwaitState(b, north, Send(b, north, Incident(south.OID(), "Ölspur")).ID, desk.Delivered)
					times = append(times, time.Since(started))
				}
				Must(b, <-done)
				slices.Sort(times)
				return times
			}
			before := sendDuring(func() error { time.Sleep(10 * time.Second); return nil })
			var during []time.Duration
			for b.Loop() {
				during = sendDuring(func() error { return node.Retention().Erase(b.Context(), time.Now()) })
			}
			for name, times := range map[string][]time.Duration{"before": before, "during": during} {
				b.ReportMetric(times[len(times)/2].Seconds()*1000, name+"-median-ms")
				b.ReportMetric(times[len(times)-1].Seconds()*1000, name+"-worst-ms")
			}
			totals, err := node.Retention().Store.Totals()
			Must(b, err)
			b.ReportMetric(float64(totals.Bytes>>20), "MiB")
		})
	}
}

// backdate puts the first cases past any retention period.
func backdate(b *testing.B, path string, cases int) {
	db, err := sql.Open("sqlite3", path)
	Must(b, err)
	_, err = db.ExecContext(b.Context(), `UPDATE desk_case SET updated_at = 1 WHERE id <= ?;
		UPDATE desk_message SET at = 1 WHERE case_id BETWEEN 1 AND ?`, cases, cases)
	Must(b, errors.Join(err, db.Close()))
}

// BenchmarkRewrite is how long messages wait for the erase command.
func BenchmarkRewrite(b *testing.B) {
	o := Options(b, TwoDesks())
	FillArchive(b, o, 30_000)
	node, _ := Run(b, o)
	db := node.Retention().Store
	for b.Loop() {
		Must(b, db.Rewrite(b.Context()))
	}
	totals, err := db.Totals()
	Must(b, err)
	b.ReportMetric(float64(totals.Bytes>>20), "MiB")
}
