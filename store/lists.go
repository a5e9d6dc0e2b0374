package store

import (
	"cmp"
	"math"
	"strings"
)

// A query here is put together from constant pieces only; whatever a person typed is an argument.

// match is the full-text query for folded words of letters and digits. A single character stands for itself, since as a
// beginning it would match nearly everything, slowly.
func match(words []string) string {
	terms := make([]string, len(words))
	for i, word := range words {
		if len(word) > 1 {
			word += "*"
		}
		terms[i] = `"` + strings.ReplaceAll(word, `"`, "") + `"`
	}
	return strings.Join(terms, " ")
}

const fromSearch = `FROM desk_search s CROSS JOIN desk_message m ON m.id = s.docid `

// DeskQuery selects a page of a desk's messages. A Before of 0 starts at the newest.
type DeskQuery struct {
	Desk, Direction string
	Unread          bool
	Trouble         bool     // failed, or with a doubtful signature
	Words           []string // all of which must be found
	MessageID       string
	Before          int64
	Limit           int
}

// DeskMessages returns a page, newest first.
func (r Reader) DeskMessages(q DeskQuery) ([]DeskMessage, error) {
	from, id := `FROM desk_message m `, `m.id`
	where, args := `WHERE m.desk = ? AND m.direction = ? `, []any{q.Desk, q.Direction}
	if q.Unread {
		from, where = `FROM desk_message m INDEXED BY desk_message_unread `, where+`AND m.read = 0 `
	}
	if q.Trouble {
		from = `FROM desk_message m INDEXED BY desk_message_trouble `
		where += `AND (m.state IN ('timed_out', 'refused') OR m.verdict NOT IN ('', 'verified', 'unsigned')) `
	}
	switch {
	case q.MessageID != "":
		from, where, args = `FROM desk_message m INDEXED BY desk_message_identity `, where+`AND m.message_id = ? `, append(args, q.MessageID)
	case len(q.Words) > 0 && (q.Unread || q.Trouble): // few rows, against perhaps very many hits
		where, args = where+`AND +m.id IN (SELECT docid FROM desk_search WHERE terms MATCH ?) `, append(args, match(q.Words))
	case len(q.Words) > 0:
		from, id, where, args = fromSearch, `s.docid`, where+`AND s.terms MATCH ? `, append(args, match(q.Words))
	}
	return all(r, deskMessageFields, deskMessageColumns+from+where+`AND `+id+` < ? ORDER BY `+id+` DESC LIMIT ?`,
		append(args, cmp.Or(q.Before, math.MaxInt64), q.Limit)...)
}

// CaseQuery selects a desk's cases. At most one of Open, NeedsAction and Finished is set.
type CaseQuery struct {
	Desk                        string
	Open, NeedsAction, Finished bool
	Words                       []string // all of which must be found in one message
	Incident                    string
	Limit                       int
}

// Cases returns the cases with the latest message first; in a search, the latest that matches.
func (r Reader) Cases(q CaseQuery) ([]Case, error) {
	from, order := `FROM desk_case c `, `ORDER BY c.last_message DESC`
	where, args := `WHERE c.desk = ? `, []any{q.Desk}
	switch {
	case q.NeedsAction:
		where += `AND c.open = 1 AND c.needs_action = 1 `
	case q.Open:
		where += `AND c.open = 1 `
	case q.Finished:
		where += `AND c.open = 0 `
	}
	switch {
	case q.Incident != "":
		from, where, args = from+`INDEXED BY desk_case_incident `, where+`AND c.incident = ? `, append(args, q.Incident)
	case len(q.Words) > 0 && (q.Open || q.NeedsAction): // few rows, against perhaps very many hits
		where += `AND EXISTS (SELECT 1 FROM desk_message m WHERE m.case_id = c.id
			AND +m.id IN (SELECT docid FROM desk_search WHERE terms MATCH ?)) `
		args = append(args, match(q.Words))
	case len(q.Words) > 0:
		from, order = fromSearch+`CROSS JOIN desk_case c ON c.id = m.case_id `, `ORDER BY s.docid DESC`
		where, args = where+`AND s.terms MATCH ? `, append(args, match(q.Words))
	}
	var found []Case
	seen := map[int64]bool{}
	err := each(r, caseFields, func(c Case) bool {
		if !seen[c.ID] {
			seen[c.ID], found = true, append(found, c)
		}
		return len(found) < q.Limit
	}, caseColumns+from+where+order, args...)
	return found, err
}
