package training

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/desk"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/trace"
)

const (
	// A line carries one burst of a file in each burstTime of the centres' clocks, so that there is progress to watch.
	burst     = 1_000_000
	burstTime = 500 * time.Millisecond
	// maxFile is the largest that a scenario may attach.
	maxFile = 100_000_000
)

var (
	errBroken = errors.New("the transfer was broken off")
	errNoCase = errors.New("there is no case between these centres to attach a file to")
)

// fetch lets a file stream through the line, which is the receiver's. The step is logged when its body is closed.
func (l *line) fetch(r *http.Request) (*http.Response, error) {
	if err := l.x.hold(r.Context()); err != nil {
		return nil, err
	}
	c, step := &call{request: r}, trace.Step{Kind: trace.Fetch, From: l.from.Desk, To: l.to.UCRM, Range: r.Header.Get("Range")}
	finish := l.x.begin(step)
	err := error(errCut)
	if !l.isCut() {
		c.response, err = l.next.RoundTrip(r)
	}
	if step = c.outcome(step, "", err); err != nil {
		finish(step)
		return nil, err
	}
	d := &download{line: l, ctx: r.Context(), body: c.response.Body, step: step, finish: finish, left: c.response.ContentLength}
	if step.HTTP >= http.StatusBadRequest {
		d.step.Outcome = trace.Refused
	} else if f, strikes := l.x.fault(BreakFile, l.to.ID, l.from.ID); strikes {
		d.breaksAt = f.After
	}
	c.response.Body = d
	return c.response, nil
}

// download is the body of a file on its way.
type download struct {
	line     *line
	ctx      context.Context
	body     io.ReadCloser
	step     trace.Step
	finish   func(trace.Step)
	left     int64
	breaksAt int64 // 0 for never
	closed   sync.Once
}

func (d *download) Read(p []byte) (int, error) {
	if d.left != 0 && d.step.Bytes > 0 && d.step.Bytes%burst == 0 && !clock.Wait(d.ctx, d.line.x.clock, burstTime, nil) {
		return 0, d.ctx.Err()
	}
	room := burst - d.step.Bytes%burst
	if d.breaksAt > 0 {
		room = min(room, d.breaksAt-d.step.Bytes)
	}
	if room == 0 || d.line.isCut() {
		return 0, errBroken
	}
	n, err := d.body.Read(p[:min(int64(len(p)), room)])
	d.step.Bytes, d.left = d.step.Bytes+int64(n), d.left-int64(n)
	return n, err
}

func (d *download) Close() error {
	d.closed.Do(func() {
		if d.left > 0 && d.step.Outcome == trace.Passed {
			d.step.Outcome = trace.Broken
		}
		d.finish(d.step)
	})
	return d.body.Close()
}

// attaching is a scenario's order to attach a file of made-up content.
type attaching struct {
	from, to CentreID
	size     int64
	name     string
}

func (w *words) attaching() *attaching {
	a := &attaching{from: w.centre(), name: cmp.Or(w.text, "Lageplan.pdf")}
	a.to, w.text = w.otherCentre(a.from), ""
	a.size = w.size()
	return a
}

func (x *Exercise) attach(ctx context.Context, a attaching) error {
	run, to := x.Run(a.from), x.centre(a.to)
	if run == nil {
		return ErrStopped
	}
	d := run.Node.Desks()[0]
	all, err := d.Cases(ctx, desk.CaseQuery{})
	at := slices.IndexFunc(all, func(c desk.CaseSummary) bool { return c.Partner == to.Desk })
	if at < 0 {
		return cmp.Or(err, errNoCase)
	}
	if _, err := run.Node.Attachments().Attach(ctx, d, all[at], a.name, io.LimitReader(rand.NewChaCha8([32]byte{}), a.size), a.size); err != nil {
		return fmt.Errorf("attach %s: %w", a.name, err)
	}
	return nil
}

// lastFile returns the state of the newest file in a centre's latest case.
func (p performance) lastFile(ctx context.Context, run *Run) attach.State {
	latest, _ := run.Node.Desks()[0].Cases(ctx, desk.CaseQuery{Limit: 1})
	for _, c := range latest {
		if list, _ := run.Node.Attachments().OfCase(c.ID); len(list) > 0 && !list[len(list)-1].ChangedAt.Before(p.started) {
			return list[len(list)-1].State
		}
	}
	return ""
}

// download returns wanted if one of a centre's requests for a file has ended so, and else how the last one ended: broken,
// or with its HTTP status. The next request may be over before anybody has looked at the one before.
func (p performance) download(c *centre, wanted string) (ended string) {
	for _, entry := range p.Log() {
		switch s := entry.Step; {
		case ended == wanted:
			return ended
		case s == nil || entry.Number <= p.logged || s.Kind != trace.Fetch || s.From != c.Desk || s.Outcome == trace.Blocked:
		case s.Outcome == trace.Broken:
			ended = string(trace.Broken)
		default:
			ended = strconv.Itoa(s.HTTP)
		}
	}
	return ended
}
