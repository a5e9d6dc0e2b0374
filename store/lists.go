package store

import (
	"cmp"
	"math"
	"slices"
)

// A query here is put together from constant pieces only; whatever a person typed is an argument.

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
	from, where, args := `FROM desk_message m `, `WHERE m.desk = ? AND m.direction = ? `, []any{q.Desk, q.Direction}
	if q.Unread {
		from, where = `FROM desk_message m INDEXED BY desk_message_unread `, where+`AND m.read = 0 `
	}
	if q.Trouble {
		from = `FROM desk_message m INDEXED BY desk_message_trouble `
		where += `AND (m.state IN ('timed_out', 'refused') OR m.verdict NOT IN ('', 'verified', 'unsigned')) `
	}
	page := func(from, id, where string, args []any) ([]DeskMessage, error) {
		return all(r, deskMessageFields, deskMessageColumns+from+where+`AND `+id+` < ? ORDER BY `+id+` DESC LIMIT ?`,
			append(args, cmp.Or(q.Before, math.MaxInt64), q.Limit)...)
	}
	switch {
	case q.MessageID != "":
		return page(`FROM desk_message m INDEXED BY desk_message_identity `, `m.id`, where+`AND m.message_id = ? `, append(args, q.MessageID))
	case len(q.Words) == 0:
		return page(from, `m.id`, where, args)
	case q.Unread || q.Trouble: // few rows, against perhaps very many hits
		return page(from, `m.id`, where+amongHits, append(args, match(q.Words)))
	default:
		return search(r, q.Words, q.Limit, func(hits string, more []any) ([]DeskMessage, error) {
			return page(fromSearch, `s.docid`, where+hits, slices.Concat(args, more))
		})
	}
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
	where, args := `WHERE c.desk = ? `, []any{q.Desk}
	switch {
	case q.NeedsAction:
		where += `AND c.open = 1 AND c.needs_action = 1 `
	case q.Open:
		where += `AND c.open = 1 `
	case q.Finished:
		where += `AND c.open = 0 `
	}
	page := func(from, where, latest string, args []any) (found []Case, err error) {
		seen := map[int64]bool{}
		err = each(r, caseFields, func(c Case) bool {
			if !seen[c.ID] {
				seen[c.ID], found = true, append(found, c)
			}
			return len(found) < q.Limit
		}, caseColumns+from+where+`ORDER BY `+latest+` DESC`, args...)
		return found, err
	}
	const from, latest = `FROM desk_case c `, `c.last_message`
	switch {
	case q.Incident != "":
		return page(from+`INDEXED BY desk_case_incident `, where+`AND c.incident = ? `, latest, append(args, q.Incident))
	case len(q.Words) == 0:
		return page(from, where, latest, args)
	case q.Open || q.NeedsAction: // few rows, so each is read
		has, more := reading(q.Words)
		return page(from, where+`AND EXISTS (SELECT 1 FROM desk_message m CROSS JOIN desk_search s ON s.docid = m.id
			WHERE m.case_id = c.id `+has+`) `, latest, slices.Concat(args, more))
	default:
		return search(r, q.Words, q.Limit, func(hits string, more []any) ([]Case, error) {
			return page(fromSearch+`CROSS JOIN desk_case c ON c.id = m.case_id `, where+hits, `s.docid`, slices.Concat(args, more))
		})
	}
}
