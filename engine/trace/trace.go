// Package trace describes the way of messages as the steps of a sequence diagram. An exercise records them from the
// nodes' real requests; for a real message they are read from the journal.
package trace

import (
	"time"

	"leitpult/engine/cases"
	"leitpult/engine/ucri"
)

// Party is one line of the diagram: a participant or a UCRM.
type Party struct {
	OID  ucri.OID
	Name string
	UCRM bool
}

// Kind is what happens in a step.
type Kind string

// The kinds. The first seven are arrows; the others happen at one party, where From and To are the same.
const (
	Send         Kind = "send"    // a participant gives its UCRM a message
	Forward      Kind = "forward" // a UCRM gives it to its peer
	Receive      Kind = "receive" // a UCRM hands it out
	Commit       Kind = "commit"
	Status       Kind = "status" // a delivery status, between UCRMs or to the sender
	Availability Kind = "availability"
	Fetch        Kind = "fetch"  // a desk asks another centre's server for a file
	Verify       Kind = "verify" // a desk has judged the signature
	Expire       Kind = "expire"
	Write        Kind = "write"   // a desk has stored a message for sending
	Report       Kind = "report"  // a UCRM has queued a status; its way is not recorded
	GiveUp       Kind = "give_up" // a desk has stopped waiting
	Fail         Kind = "fail"    // a refusal of which it is not recorded who made it
)

// Outcome is how a step ended.
type Outcome string

// The outcomes.
const (
	Passed     Outcome = "passed"
	Refused    Outcome = "refused"     // with an HTTP error
	Blocked    Outcome = "blocked"     // the request did not get there
	AnswerLost Outcome = "answer_lost" // it did, but its answer did not get back
	Altered    Outcome = "altered"     // it got there changed
	Broken     Outcome = "broken"      // only a part of the file came
)

// Step is one arrow or mark.
type Step struct {
	Kind     Kind
	At       time.Time
	From, To ucri.OID
	Outcome  Outcome
	Tries    int  // more than 1 where retries that ended alike are drawn as one
	Again    bool // a Write by "send again", or an arrow whose message the UCRM had already

	// The message that the step is about; for a status or its commit, the one that it reports on.
	MessageID ucri.MessageID
	Type      ucri.MessageType
	Does      cases.Kind // for its case, such as an acceptance

	HTTP    int               // the answer's status, or 0
	Error   ucri.Code         // of a refusal, or the cause in a status
	Status  ucri.StatusCode   // that a Status carries, or whose commit this is
	Verdict string            // of a Verify, as a desk.Verdict
	Now     ucri.Availability // of an Availability
	Range   string            // the header of a Fetch that resumes
	Bytes   int64             // that a Fetch brought

	// Request and Answer are the HTTP exchange as text, with secrets masked. They are empty where it was not kept.
	Request, Answer string
}

// Minor reports whether a diagram is clearer without the step, unless somebody asks for all.
func (s Step) Minor() bool { return s.Kind == Commit && s.Status != 0 }
