package scrub

import (
	"bytes"
	"database/sql"
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
)

const (
	pageSize = 4096
	scrubbed = "&vfs=" + VFS
	plain    = ""
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type database struct {
	*sql.DB
	t *testing.T
}

func open(t *testing.T, path, vfs string) database {
	db, err := sql.Open("sqlite3", "file:"+path+"?_secure_delete=on&_synchronous=OFF"+vfs)
	must(t, err)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	return database{db, t}
}

func (db database) do(query string, args ...any) {
	db.t.Helper()
	_, err := db.ExecContext(db.t.Context(), query, args...)
	must(db.t, err)
}

func (db database) text(query string, args ...any) (answer string) {
	db.t.Helper()
	must(db.t, db.QueryRowContext(db.t.Context(), query, args...).Scan(&answer))
	return answer
}

var marker = regexp.MustCompile(`zq\d{6}x`)

// churn adds and deletes rows of all sizes at random places, each full of its own marker, and returns those that stay.
func churn(db database, seed uint64) map[string]string {
	db.do(`PRAGMA journal_mode = WAL; CREATE TABLE note (id INTEGER PRIMARY KEY, name TEXT UNIQUE, body BLOB)`)
	random, kept := rand.New(rand.NewPCG(seed, 0)), map[string]string{}
	var names []string
	for round := range 12 {
		db.do(`BEGIN`)
		for i := range 400 {
			name := fmt.Sprintf("zq%06dx", round*400+i)
			kept[name] = string(bytes.Repeat([]byte(name), 1+random.IntN(1<<random.IntN(11))))
			names = append(names, name)
			db.do(`INSERT INTO note VALUES (?, ?, ?)`, random.Int64(), name, kept[name])
		}
		for range 300 {
			at := random.IntN(len(names))
			db.do(`DELETE FROM note WHERE name = ?`, names[at])
			delete(kept, names[at])
			names = slices.Delete(names, at, at+1)
		}
		db.do(`COMMIT; PRAGMA wal_checkpoint(TRUNCATE)`)
	}
	return kept
}

// tracesIn counts the markers of deleted rows in a file.
func tracesIn(t *testing.T, path string, kept map[string]string) int {
	raw, err := os.ReadFile(path)
	must(t, err)
	return len(slices.DeleteFunc(marker.FindAll(raw, -1), func(name []byte) bool { return kept[string(name)] != "" }))
}

// expectWhole reads with SQLite's own VFS.
func expectWhole(t *testing.T, path string, kept map[string]string) {
	t.Helper()
	db := open(t, path, plain)
	if verdict := db.text(`PRAGMA integrity_check`); verdict != "ok" {
		t.Fatal(verdict)
	}
	if count := db.text(`SELECT count(*) FROM note`); count != fmt.Sprint(len(kept)) {
		t.Errorf("%s rows, want %d", count, len(kept))
	}
	for _, name := range slices.Sorted(maps.Keys(kept)) {
		if db.text(`SELECT body FROM note WHERE name = ?`, name) != kept[name] {
			t.Fatalf("%s has changed", name)
		}
	}
}

func TestDeletedRowsLeaveNoTraceAndOthersStayWhole(t *testing.T) {
	for seed, layout := range []string{"page_size = 4096", "page_size = 512", "page_size = 65536", "auto_vacuum = FULL"} {
		t.Run(layout, func(t *testing.T) {
			for _, vfs := range []string{plain, scrubbed} {
				path := filepath.Join(t.TempDir(), "notes.db")
				db := open(t, path, vfs)
				db.do("PRAGMA " + layout)
				kept := churn(db, uint64(seed))
				db.do(`PRAGMA cache_size = 10; VACUUM INTO ?`, path+".copy") // writes pages before the file has a header
				must(t, db.Close())
				if traces := tracesIn(t, path, kept); (traces == 0) != (vfs == scrubbed) {
					t.Errorf("with %q, %d markers of deleted rows are in the file; want none only if it is scrubbed", vfs, traces)
				}
				expectWhole(t, path, kept)
				expectWhole(t, path+".copy", kept)
			}
		})
	}
}

// From page 2^25 on, an overflow page begins as an interior page does, and a row's bytes may go on like one.
func TestAHugeFileIsLeftAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes.db")
	db := open(t, path, scrubbed)
	db.do(`PRAGMA journal_mode = WAL; CREATE TABLE note (body BLOB)`)
	must(t, db.Close())
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	const pages, pagesAt = 2 * MaxPages, 28
	_, err = file.WriteAt(binary.BigEndian.AppendUint32(nil, pages), pagesAt)
	must(t, err)
	must(t, file.Truncate(pages*pageSize)) // sparse
	must(t, file.Close())

	body := string(bytes.Repeat([]byte{15}, 10*pageSize))
	db = open(t, path, scrubbed)
	db.do(`INSERT INTO note VALUES (?)`, body)
	must(t, db.Close())
	if open(t, path, plain).text(`SELECT body FROM note`) != body {
		t.Error("the row has changed")
	}
}

func TestOnlyTheMiddleOfABTreePageIsUnused(t *testing.T) {
	page := func(size int, header ...byte) []byte {
		return append(header, bytes.Repeat([]byte{'x'}, size-len(header))...)
	}
	for name, c := range map[string]struct {
		page     []byte
		from, to int
	}{
		"leaf with 3 cells":     {page(4096, leafTable, 0, 0, 0, 3, 2, 0), 14, 512},
		"interior with 3 cells": {page(4096, interiorIndex, 0, 0, 0, 3, 2, 0), 18, 512},
		"empty leaf of 64 KiB":  {page(65536, leafIndex, 0, 0, 0, 0, 0, 0), 8, 65536},
		"overflow":              {page: page(4096, 0, 0, 0, 9, 3, 2, 0)},
		"first":                 {page: page(4096, []byte("SQLite format 3")...)},
		"pointer map":           {page: append(bytes.Repeat([]byte{5, 0, 0, 0, 9}, 819), 0)},
		"cells past the end":    {page: page(4096, leafTable, 0, 0, 0, 3, 17, 0)},
		"pointers over cells":   {page: page(4096, leafTable, 0, 0, 2, 0, 2, 0)},
		"no page":               {page: page(100, leafTable, 0, 0, 0, 3, 0, 50)},
	} {
		want := slices.Clone(c.page)
		clear(want[c.from:c.to])
		if clear(unused(c.page, 0)); !bytes.Equal(c.page, want) {
			t.Errorf("%s: other bytes than %d to %d are zeroed", name, c.from, c.to)
		}
	}
}
