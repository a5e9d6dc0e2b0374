package store

import "errors"

// The search index is a set of segments that never change. Deleting a message only adds a note that it is gone, and its
// terms stay until all segments have been merged into one. FTS4's "optimize" does that in a single transaction, for which
// messages would have to wait. Its "merge" works in steps, but only among the segments of one level; so all are put on one
// level first. The tables are described in section 9 of https://sqlite.org/fts3.html.
const (
	// mergeStep writes 4 blocks, from any level that has 2 segments. A common word's list is one block, however long.
	mergeStep = "merge=4,2"
	// gatheringLevel is one that new segments take long to reach, so that they are seldom merged with the large one.
	gatheringLevel = 20
)

// MergeIndex takes one short step towards a search index without the terms of erased messages, and reports whether that
// is reached. The steps may be mixed with any other writes, and go on after a restart.
func (tx *Tx) MergeIndex() (done bool, err error) {
	if err := errors.Join(tx.tellIndex("flush"), tx.tellIndex(mergeStep)); err != nil {
		return false, err
	}
	// Row 1 lists the merges that are half done, whose segments must stay where they are.
	merging, err := one(tx.Reader, value[bool], `SELECT EXISTS (SELECT 1 FROM desk_search_stat WHERE id = 1 AND length(value) > 0)
		OR EXISTS (SELECT 1 FROM desk_search_segdir GROUP BY level HAVING count(*) > 1)`)
	if err != nil || merging {
		return false, err
	}
	// From here on the half-done merge is itself the note of what is owed.
	owed, err := tx.changes(`UPDATE erasure SET index_merged = 1 WHERE index_merged = 0`)
	if err != nil || owed == 0 {
		return err == nil, err
	}
	return false, tx.gatherSegments()
}

// gatherSegments numbers the oldest 0, and goes by way of the unused level -1, as FTS4 does when it moves segments itself.
func (tx *Tx) gatherSegments() error {
	return errors.Join(
		tx.exec(`UPDATE desk_search_segdir SET level = -1, idx = ranked.place
			FROM (SELECT rowid AS id, row_number() OVER (ORDER BY level DESC, idx) - 1 AS place FROM desk_search_segdir) ranked
			WHERE ranked.id = desk_search_segdir.rowid`),
		tx.exec(`UPDATE desk_search_segdir SET level = ?`, gatheringLevel),
	)
}

func (tx *Tx) tellIndex(command string) error {
	return tx.exec(`INSERT INTO desk_search (desk_search) VALUES (?)`, command)
}
