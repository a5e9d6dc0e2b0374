package desk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"leitpult/engine/cases"
	"leitpult/engine/search"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// CaseID names a case at a desk.
type CaseID int64

// CaseSummary is what a list shows of a case.
type CaseSummary struct {
	ID          CaseID
	Partner     ucri.OID
	PartnerName string
	Incident    string // sharedIncidentId; empty for stray answers about a unit
	App         ucri.App
	Role        cases.Role
	State       cases.State
	Subject     string

	Open, NeedsAction     bool
	Unread                bool
	Undelivered, Doubtful bool // as in cases.Standing

	WaitingSince time.Time // for a decision; else zero
	UpdatedAt    time.Time
	ClosedAt     time.Time // if a dispatcher closed it
}

// Responsible returns who must see to the incident now.
func (c CaseSummary) Responsible() cases.Party { return cases.Responsible(c.App.ID, c.Role, c.State) }

// Overdue reports whether the case has gone unanswered for the given time.
func (c CaseSummary) Overdue(now time.Time, limit time.Duration) bool {
	return c.Open && !c.WaitingSince.IsZero() && now.Sub(c.WaitingSince) >= limit
}

// Case is a case with its timeline.
type Case struct {
	CaseSummary
	Standing cases.Standing
	Timeline []Summary     // oldest first; Standing.Offer is an index into it
	Related  []CaseSummary // about the same incident, with another partner or in another app or role
}

// Allows reports whether the case's state allows an action. Whether the partner takes its message is another matter.
func (c Case) Allows(a cases.Action) bool { return a.Allowed(c.subject()) }

func (c Case) subject() cases.Subject {
	return cases.Subject{App: c.App, Role: c.Role, Incident: c.Incident, Standing: c.Standing}
}

// CaseFilter narrows a list of cases.
type CaseFilter string

// The filters.
const (
	AllCases      CaseFilter = ""
	CasesToActOn  CaseFilter = "action"
	OpenCases     CaseFilter = "open"
	FinishedCases CaseFilter = "finished"
)

// CaseQuery selects cases, those with the latest message first.
type CaseQuery struct {
	Filter CaseFilter
	Search string // words, or a sharedIncidentId
	Limit  int    // 0 means DefaultPage
}

func caseSummaryOf(c store.Case) CaseSummary {
	return CaseSummary{
		ID: CaseID(c.ID), Partner: ucri.OID(c.Partner), PartnerName: c.PartnerName, Incident: c.Incident,
		App: ucri.App{ID: c.App, Version: c.Version}, Role: cases.Role(c.Role), State: cases.State(c.State), Subject: c.Subject,
		Open: c.Open, NeedsAction: c.NeedsAction, Unread: c.Unread, Undelivered: c.Undelivered, Doubtful: c.Doubtful,
		WaitingSince: c.WaitingSince, UpdatedAt: c.UpdatedAt, ClosedAt: c.ClosedAt,
	}
}

// Cases returns a list of cases.
func (d *Desk) Cases(_ context.Context, q CaseQuery) ([]CaseSummary, error) {
	query := store.CaseQuery{
		Desk: string(d.cfg.OID), Limit: cmp.Or(q.Limit, DefaultPage),
		Open: q.Filter == OpenCases, NeedsAction: q.Filter == CasesToActOn, Finished: q.Filter == FinishedCases,
	}
	query.Incident, query.Words = idOrWords(q.Search)
	return d.cases(query)
}

// idOrWords reads what was typed into a search field.
func idOrWords(typed string) (id string, words []string) {
	if id := strings.ToLower(strings.TrimSpace(typed)); ucri.MessageID(id).Valid() {
		return id, nil
	}
	return "", search.Query(typed)
}

func (d *Desk) cases(query store.CaseQuery) ([]CaseSummary, error) {
	rows, err := d.cfg.Store.Cases(query)
	if err != nil {
		return nil, fmt.Errorf("list cases: %w", err)
	}
	list := make([]CaseSummary, len(rows))
	for i, row := range rows {
		list[i] = caseSummaryOf(row)
	}
	return list, nil
}

// Case returns one case, or ErrNotFound.
func (d *Desk) Case(_ context.Context, id CaseID) (Case, error) {
	for {
		row, err := d.cfg.Store.Case(string(d.cfg.OID), int64(id))
		if err != nil {
			return Case{}, notFoundOr(err, "read the case")
		}
		rows, err := d.cfg.Store.CaseMessages(row.ID)
		if err != nil {
			return Case{}, fmt.Errorf("read the case: %w", err)
		}
		c := Case{CaseSummary: caseSummaryOf(row), Standing: cases.Fold(row.App, stepsOf(rows)), Timeline: summariesOf(rows)}
		if again, err := d.cfg.Store.Case(row.Desk, row.ID); err == nil && again != row {
			continue // it changed between the reads, and state and timeline must agree
		}
		if c.Incident != "" {
			c.Related, err = d.cases(store.CaseQuery{Desk: row.Desk, Incident: c.Incident, Limit: DefaultPage})
			c.Related = slices.DeleteFunc(c.Related, func(other CaseSummary) bool { return other.ID == id })
		}
		return c, err
	}
}

// CasesToSeeTo counts the cases that need an action or have an unread message.
func (d *Desk) CasesToSeeTo(context.Context) (int, error) {
	return d.cfg.Store.CasesToSeeTo(string(d.cfg.OID))
}

// MarkCaseRead notes that a dispatcher has seen a case's messages up to a given one.
func (d *Desk) MarkCaseRead(_ context.Context, id CaseID, upTo ID) error {
	return d.writeIfChanged(func(tx *store.Tx) (bool, error) { return tx.MarkCaseRead(string(d.cfg.OID), int64(id), int64(upTo)) })
}

// Act sends a dispatcher's next step in a case. It fails with cases.ErrNotNow if the case does not allow it, as after a
// first click has accepted it; actions at one desk take turns, so that two cannot both pass.
func (d *Desk) Act(ctx context.Context, id CaseID, action cases.Action) (Message, error) {
	release, err := acquire(ctx, d.acting)
	if err != nil {
		return Message{}, err
	}
	defer release()
	c, err := d.Case(ctx, id)
	if err != nil {
		return Message{}, err
	}
	t, data, err := cases.Message(action, c.subject(), d.cfg.Clock.Now())
	if err != nil {
		return Message{}, err
	}
	return d.send(ctx, Outgoing{To: c.Partner, Type: t, Data: data}, id)
}

// CloseCase files a case away without a message, as when it was settled by phone. Its next message opens it again.
func (d *Desk) CloseCase(_ context.Context, id CaseID) error {
	now := d.cfg.Clock.Now()
	return d.changeCase(id, store.EventCaseClosed, func(c *store.Case) { c.ClosedAt = now })
}

// ReopenCase undoes CloseCase.
func (d *Desk) ReopenCase(_ context.Context, id CaseID) error {
	return d.changeCase(id, store.EventCaseReopened, reopen)
}

func (d *Desk) changeCase(id CaseID, event store.Event, change func(*store.Case)) error {
	err := d.write(func(tx *store.Tx) error {
		c, err := tx.Case(string(d.cfg.OID), int64(id))
		if err != nil {
			return err
		}
		// The case is named by its latest message, since the incident's id is content.
		last, err := tx.DeskMessage(c.Desk, c.LastMessage)
		if err != nil {
			return err
		}
		return errors.Join(d.refold(tx, c.ID, change), d.journal(tx, event, last, ""))
	})
	return notFoundOr(err, "store the case")
}
