package training

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/trace"
)

// leastPatience is the lived time that any outcome is given, since at a high speed its own is gone before a disk has flushed.
const leastPatience = 5 * time.Second

// ErrUnmet says that an expected outcome did not occur. The log has the Check.
var ErrUnmet = errors.New("an expected outcome did not occur")

// Check is an Expectation with its result.
type Check struct {
	Expectation
	Line  int
	Met   bool
	Found string // what was so at the end; empty for nothing
}

// performance is one playing of a scenario. Expectations see only what has happened since it began.
type performance struct {
	*Exercise
	started  time.Time
	logged   int
	lastSent map[CentreID]desk.ID
}

// Play plays a scenario to its end, or to the first outcome that does not occur. Faults that it leaves stay in force.
func (x *Exercise) Play(ctx context.Context, s Scenario) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(x.ctx, cancel)()
	p := performance{Exercise: x, started: x.Now().Truncate(time.Millisecond), logged: x.log.length(), lastSent: map[CentreID]desk.ID{}}
	for _, c := range s.commands {
		if err := errors.Join(p.perform(ctx, c), ctx.Err()); err != nil {
			return fmt.Errorf("line %d: %w", c.line, err)
		}
	}
	return nil
}

func (p performance) perform(ctx context.Context, c command) error {
	switch {
	case c.say != nil:
		p.record(Entry{Narration: c.say})
	case c.fault != nil:
		return p.Inject(ctx, *c.fault)
	case c.send != nil:
		sent, err := p.send(ctx, *c.send)
		p.lastSent[c.send.from] = sent.ID
		return err
	case c.attach != nil:
		return p.attach(ctx, *c.attach)
	case c.answer != nil:
		p.SetAnswering(c.answer.centre, c.answer.how)
	case c.expect != nil:
		return p.expect(ctx, Check{Expectation: *c.expect, Line: c.line})
	default:
		clock.Wait(ctx, p.clock, c.wait, nil)
	}
	return nil
}

func (x *Exercise) send(ctx context.Context, s sending) (desk.Message, error) {
	run, to := x.Run(s.from), x.centre(s.to)
	if run == nil || to == nil {
		return desk.Message{}, ErrStopped
	}
	schema, err := run.Node.Apps().Lookup(s.message.Type)
	if err != nil {
		return desk.Message{}, err
	}
	data, err := s.fill(schema.Example(x.Now()))
	if err != nil {
		return desk.Message{}, err
	}
	s.message.To, s.message.Data = to.Desk, string(data)
	return run.Node.Desks()[0].Send(ctx, s.message)
}

// fill gives a schema's example the text, and in place of its keywords one that the sender has.
func (s sending) fill(example []byte) ([]byte, error) {
	var incident struct {
		Issue    string         `json:"issue,omitempty"`
		Keywords []string       `json:"classifications,omitempty"`
		Rest     jsontext.Value `json:",embed"`
	}
	if err := json.Unmarshal(example, &incident); err != nil {
		return nil, err
	}
	if incident.Issue = cmp.Or(s.text, incident.Issue); incident.Keywords != nil {
		incident.Keywords = []string{keywordFor(s.from, incident.Issue)}
	}
	return json.Marshal(incident)
}

func (p performance) expect(ctx context.Context, check Check) error {
	patience, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		least, stop := clock.After(p.stopwatch, min(leastPatience, check.Within))
		defer stop()
		clock.Wait(patience, p.clock, check.Within, nil)
		select {
		case <-least:
		case <-patience.Done():
		}
		cancel()
	}()
	check.Met = p.await(patience, func() bool {
		check.Found = p.observe(ctx, check.Expectation)
		return check.Found == check.Value
	})
	if ctx.Err() != nil {
		return nil
	}
	if p.record(Entry{Check: &check}); !check.Met {
		return ErrUnmet
	}
	return nil
}

// observe returns what a centre's own node says on a subject now, or "" if it says nothing.
func (p performance) observe(ctx context.Context, e Expectation) string {
	run := p.Run(e.Centre)
	if run == nil {
		return ""
	}
	d := run.Node.Desks()[0]
	switch e.Subject {
	case ExpectStatus:
		if m, err := d.Message(ctx, p.lastSent[e.Centre]); err == nil && m.StatusCode != 0 {
			return strconv.Itoa(int(m.StatusCode))
		}
	case ExpectCase:
		if latest, _ := d.Cases(ctx, desk.CaseQuery{Limit: 1}); len(latest) > 0 && !latest[0].UpdatedAt.Before(p.started) {
			return string(latest[0].State)
		}
	case ExpectVerdict, ExpectInbox:
		inbox, _ := d.List(ctx, desk.Query{Direction: desk.Inbound})
		inbox = slices.DeleteFunc(inbox, func(m desk.Summary) bool { return m.At.Before(p.started) })
		if e.Subject == ExpectInbox {
			return strconv.Itoa(len(inbox))
		}
		if len(inbox) > 0 {
			return string(inbox[0].Verdict)
		}
	case ExpectQueue:
		var state CentreState
		p.fillIn(&state, run)
		for _, link := range state.Links {
			state.Mailbox += link.Waiting
		}
		return strconv.Itoa(state.Mailbox)
	case ExpectFile:
		return string(p.lastFile(ctx, run))
	case ExpectDownload:
		return p.download(p.centre(e.Centre), e.Value)
	case ExpectError:
		return p.lastError(p.centre(e.Centre))
	}
	return ""
}

func (p performance) lastError(c *centre) string {
	for _, entry := range slices.Backward(p.Log()) {
		if s := entry.Step; s != nil && entry.Number > p.logged && s.Error != 0 {
			refused := s.Outcome == trace.Refused && (s.From == c.Desk || s.From == c.UCRM)
			if refused || s.Kind == trace.Status && s.To == c.Desk {
				return strconv.Itoa(int(s.Error))
			}
		}
	}
	return ""
}
