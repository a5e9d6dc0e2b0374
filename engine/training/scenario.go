package training

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"leitpult/assets"
	"leitpult/engine/apps"
	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/textfile"
	"leitpult/engine/trace"
	"leitpult/engine/ucri"
)

const (
	// DefaultScenario is played when none is named.
	DefaultScenario = "handover"
	// MaxScenario is the size of the largest scenario file.
	MaxScenario = 64 << 10

	maxFaultyLines = 20
	usualPatience  = 5 * time.Minute
)

// BuiltIn returns the names of the built-in scenarios, from the simplest on.
func BuiltIn() []string {
	return []string{DefaultScenario, "rejected", "outage", "timeout", "refused", "tampered", "mutual-aid", "lost-answer", "large-file"}
}

// Scenario is a script for an exercise.
type Scenario struct {
	Name     string // by which it was loaded
	Title    apps.Label
	commands []command
}

// Expectations returns the outcomes that the scenario checks, in their order.
func (s Scenario) Expectations() (all []Expectation) {
	for _, c := range s.commands {
		if c.expect != nil {
			all = append(all, *c.expect)
		}
	}
	return all
}

// command is one line. Exactly one of its pointers is set, or else it is a wait.
type command struct {
	line   int
	say    *apps.Label
	fault  *Fault
	send   *sending
	attach *attaching
	answer *answering
	expect *Expectation
	wait   time.Duration
}

type sending struct {
	from, to CentreID
	message  desk.Outgoing // without To and Data
	text     string
}

type answering struct {
	centre CentreID
	how    Answering
}

// Subject is what an expectation is about.
type Subject string

// The subjects.
const (
	ExpectStatus   Subject = "status"   // the delivery status of the last message that the scenario sent from the centre
	ExpectCase     Subject = "case"     // the state of the centre's latest case
	ExpectVerdict  Subject = "verdict"  // on the last message that it received
	ExpectInbox    Subject = "inbox"    // how many messages it has received since the scenario began
	ExpectQueue    Subject = "queue"    // how many wait in its UCRM, for its desk or for peers
	ExpectError    Subject = "error"    // a code with which it was refused, directly or as the cause of a 502
	ExpectFile     Subject = "file"     // the state of the newest file in its latest case
	ExpectDownload Subject = "download" // how one of its requests for a file has ended
)

// Expectation is an outcome that must occur.
type Expectation struct {
	Centre  CentreID
	Subject Subject
	Value   string
	Within  time.Duration
}

// LineError is one faulty line of a scenario file.
type LineError struct {
	Line    int
	Problem apps.Label
}

// LineErrors is why a scenario file cannot be played.
type LineErrors []LineError

func (all LineErrors) Error() string {
	lines := make([]string, len(all))
	for i, e := range all {
		lines[i] = fmt.Sprintf("line %d: %s", e.Line, e.Problem.EN)
	}
	return strings.Join(lines, "\n")
}

// Load returns a built-in scenario, or else the one in the file of that name.
func Load(name string) (Scenario, error) {
	read := func() ([]byte, error) { return textfile.Read(name, MaxScenario) }
	if slices.Contains(BuiltIn(), name) {
		read = func() ([]byte, error) { return assets.Scenarios.ReadFile("scenarios/" + name + ".txt") }
	}
	text, err := read()
	if errors.Is(err, fs.ErrNotExist) {
		return Scenario{}, fmt.Errorf("%q is neither a file nor one of %s", name, strings.Join(BuiltIn(), ", "))
	}
	if err != nil {
		return Scenario{}, err
	}
	s, err := Parse(text)
	s.Name = filepath.Base(name)
	return s, err
}

// Parse reads a scenario from text that engine/textfile has decoded. Its error is of the type LineErrors.
func Parse(text []byte) (Scenario, error) {
	var s Scenario
	var faults LineErrors
	for i, line := range strings.Split(string(text), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		head, rest, _ := strings.Cut(line, ":")
		w := &words{left: strings.Fields(strings.ToLower(head)), text: strings.Join(strings.Fields(rest), " ")}
		if s.read(i+1, w); w.problem != nil && len(faults) < maxFaultyLines {
			faults = append(faults, LineError{Line: i + 1, Problem: *w.problem})
		}
	}
	if len(s.commands) == 0 && faults == nil {
		faults = LineErrors{{Line: 1, Problem: apps.Label{EN: "the scenario has no commands", DE: "das Szenario enthält keine Befehle"}}}
	}
	if faults != nil {
		return Scenario{}, faults
	}
	return s, nil
}

func (s *Scenario) read(line int, w *words) {
	c := command{line: line}
	verb := oneOf(w, slices.Concat([]FaultKind{"title", "say", "send", "attach", "answer", "wait", "expect"}, FaultKinds())...)
	switch verb {
	case "title":
		w.wording(&s.Title)
		return
	case "say":
		// The two languages of one sentence stand on neighbouring lines.
		var said apps.Label
		w.wording(&said)
		if last := len(s.commands) - 1; last >= 0 && s.commands[last].say != nil {
			if other := s.commands[last].say; (other.DE == "") != (said.DE == "") && (other.EN == "") != (said.EN == "") {
				other.DE, other.EN = other.DE+said.DE, other.EN+said.EN
				return
			}
		}
		c.say = &said
	case "send":
		c.send = w.sending()
	case "attach":
		c.attach = w.attaching()
	case "answer":
		c.answer = &answering{w.centre(), oneOf(w, Accepts, Rejects, Ignores)}
	case "wait":
		c.wait = w.duration(0, ucri.MaxTimeout)
	case "expect":
		c.expect = w.expectation()
	default:
		c.fault = &Fault{Kind: verb, Centre: w.centre()}
		if verb.Between() {
			c.fault.Other = w.otherCentre(c.fault.Centre)
		}
		if verb == Delay {
			c.fault.Delay = w.duration(0, MaxDelay)
		}
		if verb == BreakFile {
			c.fault.After = w.size()
		}
	}
	w.end()
	s.commands = append(s.commands, c)
}

func (w *words) sending() *sending {
	types := map[string]string{
		"incident": "incident_transfer/1.0/incident", "patient": "incident_transfer_with_patient/1.0/incident",
		"police-incident": "incident_transfer_police/1.0/incident", "transport": "patient_transport/1.0/incident",
		"resources": "resource_request/1.0/resource_request",
	}
	s := &sending{from: w.centre(), text: w.text}
	s.to, w.text = w.otherCentre(s.from), ""
	s.message.Type, _ = ucri.ParseMessageType(types[oneOf(w, slices.Sorted(maps.Keys(types))...)])
	for len(w.left) > 0 && w.problem == nil {
		if oneOf(w, "timeout", "ack") == "timeout" {
			s.message.Timeout = w.duration(ucri.MinTimeout, ucri.MaxTimeout)
		} else {
			s.message.Ack = ucri.Ack(strings.ToUpper(oneOf(w, "all", "nack", "none")))
		}
	}
	return s
}

func (w *words) expectation() *Expectation {
	e := &Expectation{Centre: w.centre(), Within: usualPatience}
	switch e.Subject = oneOf(w, ExpectStatus, ExpectCase, ExpectVerdict, ExpectInbox, ExpectQueue, ExpectError, ExpectFile, ExpectDownload); e.Subject {
	case ExpectStatus:
		e.Value = oneOf(w, "200", "502", "504")
	case ExpectCase:
		e.Value = string(oneOf(w, cases.Sent, cases.Delivered, cases.Received, cases.Accepted, cases.Rejected, cases.Completed, cases.Aborted, cases.Failed))
	case ExpectFile:
		e.Value = string(oneOf(w, attach.Offered, attach.Fetching, attach.Arrived, attach.Failed, attach.Cancelled, attach.Withdrawn))
	case ExpectDownload:
		e.Value = oneOf(w, "200", "206", string(trace.Broken))
	case ExpectVerdict:
		e.Value = string(oneOf(w, desk.Verified, desk.Wrong, desk.Replay, desk.NewKey))
	default:
		word := w.next()
		number, err := strconv.ParseUint(word, 10, 16)
		if err != nil || e.Subject == ExpectError && !ucri.Code(number).Known() {
			w.fail(word, map[bool]apps.Label{false: {EN: "a number", DE: "eine Zahl"}, true: {EN: "a UCRI error code", DE: "ein UCRI-Fehlercode"}}[e.Subject == ExpectError])
		}
		e.Value = strconv.FormatUint(number, 10)
	}
	if len(w.left) > 0 {
		oneOf(w, "within")
		e.Within = w.duration(time.Second, ucri.MaxTimeout)
	}
	return e
}
