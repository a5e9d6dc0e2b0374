package trace

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"time"

	"leitpult/engine"
	"leitpult/engine/desk"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// remoteUCRM stands for the UCRM of a desk on [remote_ucrm], whose OID the desk is not told.
const remoteUCRM ucri.OID = "remote"

// Recorded returns the way of a desk's message as far as its node saw it, from the journal and the message itself.
// A step that neither records is left out, even if it must have happened. Requests and answers are not kept.
func Recorded(node *engine.Node, d *desk.Desk, m desk.Message) ([]Party, []Step, error) {
	var records []store.Record
	if m.MessageID != "" { // an unreadable message has none
		var err error
		if records, err = node.Journal().Of(string(m.MessageID)); err != nil {
			return nil, nil, fmt.Errorf("read the journal: %w", err)
		}
	}
	w := &way{message: m, settings: node.Settings(), source: d.OID(), destination: m.Partner}
	if m.Direction == desk.Inbound {
		w.source, w.destination = w.destination, w.source
	}
	if w.ucrm = w.settings.Node.OID; w.settings.Remote != nil {
		w.ucrm = remoteUCRM
	}
	// An id is unique only for one sender.
	w.read(slices.DeleteFunc(records, func(r store.Record) bool {
		return r.Source != string(w.source) || r.Destination != string(w.destination)
	}))
	return w.parties(d), w.steps, nil
}

// way turns one message's records into steps.
type way struct {
	message                   desk.Message
	settings                  settings.Settings
	source, ucrm, destination ucri.OID
	peer                      ucri.OID // if a record names one
	steps                     []Step
	attempt                   int // the step with which the latest attempt to send begins
}

func (w *way) read(records []store.Record) {
	m := w.message
	has := func(event store.Event) bool {
		return slices.ContainsFunc(records, func(r store.Record) bool { return r.Event == event })
	}
	// The journal may have been pruned of what the desk still knows.
	if m.Direction == desk.Outbound && !has(store.EventSent) {
		w.atDesk(store.Record{At: m.At, Event: store.EventSent}, false)
	}
	if m.Direction == desk.Inbound && !has(store.EventReceived) {
		records = append(records, store.Record{At: m.At, Event: store.EventReceived, Detail: string(m.Verdict)})
	}
	for i, r := range records {
		isLast := !slices.ContainsFunc(records[i+1:], func(later store.Record) bool { return later.Event == store.EventSentAgain })
		w.atRouter(r)
		w.atDesk(r, isLast)
	}
	if m.Direction == desk.Inbound {
		return
	}
	// A remote UCRM keeps its own journal, but the desk knows when it took the latest attempt.
	// The message may have been read before the journal, and then tells of an earlier one.
	began := w.steps[w.attempt].At
	if !m.AcceptedAt.Before(began) && !w.inAttempt(Send) {
		w.steps = slices.Insert(w.steps, w.attempt+1, w.about(m.AcceptedAt, Step{Kind: Send, From: w.source, To: w.ucrm}))
	}
	if m.StatusCode != 0 && !m.SettledAt.Before(began) && !w.inAttempt(Status) {
		w.add(m.SettledAt, Step{Kind: Status, From: w.ucrm, To: w.source, Status: m.StatusCode, Error: causeOf(m)})
	}
}

func causeOf(m desk.Message) ucri.Code {
	if m.Cause == nil {
		return 0
	}
	return m.Cause.Code
}

func (w *way) atRouter(r store.Record) {
	code := ucri.Code(r.Code)
	switch r.Event {
	case store.EventAccepted, store.EventRepeated:
		step := Step{Kind: Send, From: w.source, To: w.ucrm, Again: r.Event == store.EventRepeated}
		if w.byPeer(r, w.source) {
			step.Kind, step.From = Forward, w.peer
		}
		w.add(r.At, step)
	case store.EventForwarded:
		w.peer = ucri.OID(r.Actor)
		w.add(r.At, Step{Kind: Forward, From: w.ucrm, To: w.peer})
	case store.EventDelivered:
		if w.byPeer(r, w.destination) {
			w.add(r.At, Step{Kind: Status, From: w.peer, To: w.ucrm, Status: ucri.StatusDelivered})
		} else {
			w.add(r.At, Step{Kind: Commit, From: w.destination, To: w.ucrm})
		}
	case store.EventRefused:
		switch {
		case !w.byPeer(r, w.destination):
			w.add(r.At, Step{Kind: Fail, From: w.ucrm, To: w.ucrm, Error: code})
		case w.inAttempt(Forward): // the peer took it, so this came later, as a status
			w.add(r.At, Step{Kind: Status, From: w.peer, To: w.ucrm, Status: ucri.StatusRefused, Error: code})
		default:
			w.add(r.At, Step{Kind: Forward, From: w.ucrm, To: w.peer, Outcome: Refused, Error: code})
		}
	case store.EventExpired:
		w.add(r.At, Step{Kind: Expire, From: w.ucrm, To: w.ucrm})
	case store.EventLateStatus:
		w.peer = ucri.OID(r.Actor)
		w.add(r.At, Step{Kind: Status, From: w.peer, To: w.ucrm, Status: ucri.StatusCode(r.Code)})
	case store.EventReported:
		w.add(r.At, Step{Kind: Report, From: w.ucrm, To: w.ucrm, Status: ucri.StatusCode(r.Code)})
	default:
	}
}

// atDesk reads a desk's record. isLast says that it is of the attempt that the message itself tells of.
func (w *way) atDesk(r store.Record, isLast bool) {
	switch r.Event {
	case store.EventSent, store.EventSentAgain:
		w.attempt = len(w.steps)
		w.add(r.At, Step{Kind: Write, From: w.source, To: w.source, Again: r.Event == store.EventSentAgain})
	case store.EventReceived:
		w.add(r.At, Step{Kind: Receive, From: w.ucrm, To: w.destination})
		w.add(r.At, Step{Kind: Verify, From: w.destination, To: w.destination, Verdict: r.Detail})
	case store.EventConfirmed:
		w.told(r, ucri.StatusDelivered)
	case store.EventSendTimedOut:
		if r.Code == 0 {
			w.add(r.At, Step{Kind: GiveUp, From: w.source, To: w.source})
		} else {
			w.told(r, ucri.StatusTimedOut)
		}
	case store.EventSendRefused:
		if r.Code == int(ucri.StatusRefused) || w.inAttempt(Report) || isLast && w.message.StatusCode == ucri.StatusRefused {
			w.told(r, ucri.StatusRefused)
		} else {
			w.add(r.At, Step{Kind: Fail, From: w.source, To: w.source, Error: ucri.Code(r.Code)})
		}
	default:
	}
}

// told adds the status that the sender got, in place of the mark that it was queued.
func (w *way) told(r store.Record, status ucri.StatusCode) {
	if i := slices.IndexFunc(w.steps[w.attempt:], func(s Step) bool { return s.Kind == Report && s.Status == status }); i >= 0 {
		w.steps = slices.Delete(w.steps, w.attempt+i, w.attempt+i+1)
	}
	step := Step{Kind: Status, From: w.ucrm, To: w.source, Status: status}
	if r.Code != int(status) { // the record has the cause's code if there is one
		step.Error = ucri.Code(r.Code)
	}
	w.add(r.At, step)
}

// byPeer reports whether a record's actor is the peer that one end of the way belongs to, and if so notes it.
// Otherwise the actor is that end's account.
func (w *way) byPeer(r store.Record, end ucri.OID) bool {
	actor := ucri.OID(r.Actor)
	local := slices.ContainsFunc(w.settings.Participants, func(p settings.Participant) bool { return p.OID == end })
	if local || actor == end || !actor.Valid() {
		return false
	}
	w.peer = actor
	return true
}

func (w *way) inAttempt(kind Kind) bool {
	return slices.ContainsFunc(w.steps[w.attempt:], func(s Step) bool { return s.Kind == kind })
}

func (w *way) add(at time.Time, s Step) { w.steps = append(w.steps, w.about(at, s)) }

func (w *way) about(at time.Time, s Step) Step {
	s.At, s.Tries, s.Outcome = at, 1, cmp.Or(s.Outcome, Passed)
	s.MessageID, s.Type, s.Does = w.message.MessageID, w.message.Type, w.message.Fact.Kind
	return s
}

// parties returns the lines from the sender to the recipient.
func (w *way) parties(d *desk.Desk) []Party {
	order := []ucri.OID{w.source, w.ucrm, w.peer, w.destination}
	if w.message.Direction == desk.Inbound {
		order[1], order[2] = order[2], order[1]
	}
	var parties []Party
	for _, oid := range order {
		if oid != "" && !slices.ContainsFunc(parties, func(p Party) bool { return p.OID == oid }) {
			parties = append(parties, Party{OID: oid, Name: w.name(d, oid), UCRM: oid == w.ucrm || oid == w.peer})
		}
	}
	return parties
}

func (w *way) name(d *desk.Desk, oid ucri.OID) string {
	switch entry, registered := d.Lookup(oid); {
	case oid == d.OID():
		return d.Name()
	case registered:
		return entry.Name()
	case oid == w.message.Partner:
		return cmp.Or(w.message.PartnerName, string(oid))
	case oid == remoteUCRM:
		if address, err := url.Parse(w.settings.Remote.URL); err == nil {
			return address.Hostname()
		}
	}
	return string(oid)
}
