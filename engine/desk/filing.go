package desk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"leitpult/engine/cases"
	"leitpult/engine/search"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// paper is a message as it goes into the store. All that takes reading it is done here, outside the transaction.
type paper struct {
	row   store.DeskMessage
	raw   []byte
	plain string // the data, if raw has it encrypted
	terms string
	fact  *cases.Fact // nil if it belongs to no case
}

// newPaper prepares a message that goes to or comes from partner: e as it reads in clear, and raw as it travels.
func (d *Desk) newPaper(direction Direction, partner ucri.OID, e *ucri.Envelope, raw []byte) paper {
	entry, _ := d.Lookup(partner)
	t, data := e.Payload.Type, e.Payload.Data
	p := paper{raw: raw, terms: search.Terms(data, entry.Name(), e.Description), row: store.DeskMessage{
		Desk: string(d.cfg.OID), Direction: string(direction), MessageID: string(e.MessageID), Digest: e.Digest(),
		Partner: string(partner), PartnerName: oneLine(entry.Name()), App: t.App, Version: t.Version, Schema: t.Schema,
		Subject: cmp.Or(subjectOf(t, data), oneLine(e.Description)), At: d.cfg.Clock.Now(), Read: direction == Outbound,
	}}
	if fact, inCase := cases.Read(t, data); inCase {
		encoded, _ := json.Marshal(fact) // it was read from valid JSON
		p.fact, p.row.Fact = &fact, string(encoded)
	}
	return p
}

func (p paper) announcesFile() bool { return p.row.App == cases.FileApp && p.row.Schema == "offer" }

// file stores a message, and in the same step its case's new state, its alarm and its journal record.
func (d *Desk) file(tx *store.Tx, p paper) (id ID, err error) {
	if p.fact != nil && p.row.CaseID == 0 {
		if p.row.CaseID, err = d.caseFor(tx, p); err != nil {
			return 0, err
		}
	}
	if err := tx.AddDeskMessage(&p.row, p.raw, p.terms); err != nil {
		return 0, err
	}
	if p.plain != "" {
		if err := tx.SetDeskPlain(p.row.ID, p.plain); err != nil {
			return 0, err
		}
	}
	change := reopen
	if p.row.App == cases.FileApp && !p.announcesFile() {
		change = nil // how a transfer went is no news about the incident
	}
	if err := d.refold(tx, p.row.CaseID, change); err != nil {
		return 0, err
	}
	if Direction(p.row.Direction) == Outbound {
		return ID(p.row.ID), errors.Join(d.journal(tx, store.EventSent, p.row, ""), d.endAnsweredAlarms(tx, p))
	}
	return ID(p.row.ID), errors.Join(d.journal(tx, store.EventReceived, p.row, p.row.Verdict), d.raiseForArrival(tx, p))
}

// caseFor returns the case that a message belongs to, and opens one if there is none. The partner is part of a case's key,
// so nobody else's message can get into it.
func (d *Desk) caseFor(tx *store.Tx, p paper) (id int64, err error) {
	f := p.fact
	key := store.CaseKey{
		Desk: p.row.Desk, Partner: p.row.Partner, Incident: f.Incident, App: p.row.App, Version: p.row.Version,
		Role: string(cases.RoleOf(f.Kind, Direction(p.row.Direction) == Outbound)),
	}
	requests := f.Requests
	if f.Incident != "" {
		id, err = d.caseOfIncident(tx, key, f.Kind)
	} else {
		var c store.Case
		c, err = tx.CaseOfRequest(key, f.RequestID)
		id, requests = c.ID, []cases.Request{{ID: f.RequestID}}
	}
	if errors.Is(err, store.ErrNotFound) {
		id, err = tx.AddCase(key)
	}
	for _, request := range requests {
		if err == nil {
			err = tx.AddCaseRequest(id, request.ID)
		}
	}
	return id, err
}

func (d *Desk) caseOfIncident(tx *store.Tx, key store.CaseKey, kind cases.Kind) (int64, error) {
	all, err := tx.Cases(store.CaseQuery{Desk: key.Desk, Incident: key.Incident, Limit: math.MaxInt})
	if err != nil {
		return 0, err
	}
	all = slices.DeleteFunc(all, func(c store.Case) bool { return c.Partner != key.Partner })
	isStray := func(c store.Case) bool { return cases.State(c.State) == cases.Stray }
	if i := slices.IndexFunc(all, func(c store.Case) bool { return c.App == key.App && c.Role == key.Role }); i >= 0 && kind != cases.Remark {
		return all[i].ID, nil
	}
	// A note goes to the latest real case of its incident.
	if i := slices.IndexFunc(all, func(c store.Case) bool { return !isStray(c) }); kind == cases.Remark && len(all) > 0 {
		return all[max(i, 0)].ID, nil
	}
	// What came ahead of its offer becomes part of that case.
	if i := slices.IndexFunc(all, isStray); i >= 0 && kind == cases.Offer {
		return all[i].ID, tx.RekeyCase(all[i].ID, key)
	}
	return 0, store.ErrNotFound
}

func factOf(row store.DeskMessage) (fact cases.Fact) {
	_ = json.Unmarshal([]byte(row.Fact), &fact) // without one, the zero Fact does nothing to a case
	return fact
}

func stepsOf(rows []store.DeskMessage) []cases.Step {
	steps := make([]cases.Step, len(rows))
	for i, row := range rows {
		steps[i] = cases.Step{Fact: factOf(row), Sent: Direction(row.Direction) == Outbound, At: row.At, Doubtful: Verdict(row.Verdict).Doubtful()}
		switch state := State(row.State); {
		case state == Delivered:
			steps[i].Progress = cases.Arrived
		case state.Failed():
			steps[i].Progress = cases.Lost
		}
	}
	return steps
}

// reopen undoes a dispatcher's closing of a case, since something has happened that they have not seen.
func reopen(c *store.Case) { c.ClosedAt = time.Time{} }

// refold works out a case's row from its messages, after change, which may be nil. An id of 0 is no case.
func (d *Desk) refold(tx *store.Tx, id int64, change func(*store.Case)) error {
	if id == 0 {
		return nil
	}
	c, err := tx.Case(string(d.cfg.OID), id)
	if err != nil {
		return err
	}
	rows, err := tx.CaseMessages(id)
	if err != nil {
		return err
	}
	if len(rows) == 0 {
		return fmt.Errorf("case %d has no messages", id)
	}
	if change != nil {
		change(&c)
	}
	s, role, last := cases.Fold(c.App, stepsOf(rows)), cases.Role(c.Role), rows[len(rows)-1]
	c.State, c.Undelivered, c.Doubtful, c.WaitingSince = string(s.State), s.Undelivered, s.Doubtful, s.Since
	c.Open = c.ClosedAt.IsZero() && s.Open(c.App, role)
	c.NeedsAction = c.Open && s.NeedsAction(role)
	c.Subject, c.PartnerName, c.LastMessage, c.UpdatedAt = rows[max(s.Offer, 0)].Subject, last.PartnerName, last.ID, last.At
	return tx.UpdateCase(c)
}
