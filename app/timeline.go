package app

import (
	"fmt"
	"io"
	"strings"
	"time"

	"leitpult/engine/trace"
	"leitpult/engine/training"
	"leitpult/engine/ucri"
)

// timeline prints an exercise's log.
type timeline struct {
	out      io.Writer
	started  time.Time
	language string
	printed  int // the number of the last entry
}

func (t *timeline) print(entries []training.Entry) {
	for _, e := range entries {
		if e.Number <= t.printed {
			continue
		}
		t.printed = e.Number
		at := fmt.Sprintf("%7.1f s  ", e.At.Sub(t.started).Seconds())
		switch {
		case e.Narration != nil:
			fmt.Fprintf(t.out, "\n%s\n\n", plain(e.Narration.In(t.language)))
		case e.Fault != nil:
			fmt.Fprintln(t.out, at+"trainer:", describeFault(*e.Fault))
		case e.Check != nil && e.Check.Met:
			fmt.Fprintf(t.out, "%sas expected: %s %s %s\n", at, e.Check.Centre, e.Check.Subject, e.Check.Value)
		case e.Check != nil:
			fmt.Fprintf(t.out, "%sNOT AS EXPECTED: %s %s is %q, not %q\n", at, e.Check.Centre, e.Check.Subject, e.Check.Found, e.Check.Value)
		case !e.Step.Minor():
			way := partyName(e.Step.From)
			if e.Step.To != e.Step.From {
				way = fmt.Sprintf("%-13s -> %s", way, partyName(e.Step.To))
			}
			fmt.Fprintln(t.out, strings.TrimRight(fmt.Sprintf("%s%-31s %-40s %s", at, way, describeStep(*e.Step), describeOutcome(*e.Step)), " "))
		}
	}
}

func partyName(oid ucri.OID) string {
	for _, c := range training.Identities() {
		switch oid {
		case c.UCRM:
			return string(c.ID) + " UCRM"
		case c.Desk:
			return string(c.ID) + " desk"
		}
	}
	return string(oid)
}

func describeFault(f training.Fault) string {
	text := strings.TrimSpace(fmt.Sprint(f.Kind, " ", f.Centre, " ", f.Other))
	if f.Kind == training.Delay {
		text += " " + f.Delay.String()
	}
	if f.Kind == training.BreakFile {
		text += fmt.Sprintf(" after %d bytes", f.After)
	}
	return text
}

func describeStep(s trace.Step) string {
	what := s.Type.Schema
	switch {
	case s.Kind == trace.Availability:
		return "its desk is " + string(s.Now)
	case s.Kind == trace.Fetch && s.Range != "":
		return "fetch the file, Range: " + s.Range
	case s.Kind == trace.Fetch:
		return "fetch the file"
	case s.Kind == trace.Verify:
		return "signature of " + what + ": " + s.Verdict
	case s.Kind == trace.Status && s.Status == ucri.StatusRefused:
		return fmt.Sprintf("status %d for %s, cause %d", s.Status, what, s.Error)
	case s.Kind == trace.Status:
		return fmt.Sprintf("status %d for %s", s.Status, what)
	case what == "acknowledgement":
		what += " (" + string(s.Does) + ")"
	}
	return string(s.Kind) + " " + what
}

func describeOutcome(s trace.Step) string {
	answer := fmt.Sprint("HTTP ", s.HTTP)
	switch {
	case s.Outcome == trace.Blocked:
		return "does not get through; it will be tried again"
	case s.Outcome == trace.Broken:
		return fmt.Sprintf("%s, broken off after %d bytes", answer, s.Bytes)
	case s.Kind == trace.Fetch:
		return fmt.Sprintf("%s, %d bytes", answer, s.Bytes)
	case s.Outcome == trace.Refused:
		return fmt.Sprintf("%s, code %d: %s", answer, s.Error, ucri.Errorf(s.Error, "").Reason)
	case s.Outcome == trace.AnswerLost:
		return answer + ", but that answer is lost"
	case s.Outcome == trace.Altered:
		return answer + ", altered on its way"
	case s.HTTP == 0:
		return ""
	default:
		return answer
	}
}
