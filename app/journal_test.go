//go:build unix

package app_test

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	_ "github.com/mattn/go-sqlite3"
)

func (c centre) sql(statements string) {
	c.Helper()
	db, err := sql.Open("sqlite3", filepath.Join(c.dir, "data/leitpult.db"))
	c.ok(err)
	defer db.Close()
	_, err = db.ExecContext(c.Context(), statements)
	c.ok(err)
}

func TestTheJournalIsReadBesideItsNodeAndWithoutSettings(t *testing.T) {
	c := twoDesks(t)
	c.serve()
	c.pipe(incident, sendTo(outsider)...).is(0)
	c.write("leitpult.toml", "broken [")

	if all := c.run("journal").is(0, "started", "sent", outsider).stdout; strings.Contains(all, "Ölspur") {
		t.Errorf("the journal holds content: %s", all)
	}
	yesterday := time.Now().AddDate(0, 0, -1).Format(time.DateOnly)
	sent := c.run("journal", "--format", "csv", "--event", "sent,expired", "--search", outsider, "--since", yesterday).is(0, "number,time,event,", ",sent,")
	if strings.Count(sent.stdout, "\n") != 2 || !strings.Contains(sent.stderr, `No record has the event "expired"`) {
		t.Errorf("%s%s", sent.stdout, sent.stderr)
	}
	newest := c.run("journal", "--format", "jsonl", "--event", "started,sent", "--limit", "1").is(0, `"event":"sent"`)
	if strings.Count(newest.stdout, "\n") != 1 {
		t.Error(newest.stdout)
	}
	c.run("journal", "--until", "2020-01-01 10:00").fails(0, "No records.")
	c.run("journal", "verify").is(0, "The journal is whole")

	c.run("journal", "--since", "soon").fails(2, `--since: "soon"`)
	c.run("journal", "--since", "2026-03-15", "--until", "14.3.2026").fails(2, "before --since")
	c.run("journal", "--format", "xml").fails(2, "text, csv or jsonl")
	c.run("journal", "verify", "--noted", "").fails(2, "64 hexadecimal digits")
}

func TestVerifyFindsAnEditAndWithANotedHashARewrite(t *testing.T) {
	c := twoDesks(t)
	c.run("journal", "verify").fails(2, "leitpult.db")
	if _, err := os.Stat(filepath.Join(c.dir, "data/leitpult.db")); err == nil {
		t.Fatal("a database was made")
	}
	c.pipe(incident, sendTo(outsider)...).is(0)
	_, head, _ := strings.Cut(c.run("journal", "verify").is(0).stdout, "Head hash:")
	c.pipe(incident, sendTo(outsider)...).is(0)
	c.run("journal", "verify", "--noted", head).is(0, "The noted hash is that of record")

	c.sql(`UPDATE journal SET actor = 'nobody' WHERE id = 2`)
	c.run("journal", "verify").is(1, "broken at record 2")
	c.sql(`DELETE FROM journal WHERE id > 1; UPDATE journal_head SET last_id = 1, hash = (SELECT hash FROM journal)`)
	c.run("journal", "verify").is(0)
	c.run("journal", "verify", "--noted", head).is(1, "No record has the noted hash")
}
