// Package ebms speaks ebMS 2.0 (ISO/TS 15000-2) for the gateway: it reads and writes SOAP messages with attachments, and
// makes and judges their signals. It stores nothing, and all of it is safe for concurrent use.
package ebms

import (
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"

	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/gateway/ebms/xmltree"
)

const (
	// Protocol is the name for people.
	Protocol = "ebMS"
	// Path is where the gateway takes messages and asynchronous signals.
	Path = "/ebms"
	// Space is the namespace of the header elements.
	Space = "http://www.oasis-open.org/committees/ebxml-msg/schema/msg-header-2_0.xsd"
	// SignalService is the service of the messages that handlers exchange among themselves.
	SignalService = "urn:oasis:names:tc:ebxml-msg:service"

	soapSpace   = xmlsig.SOAPSpace
	xlinkSpace  = "http://www.w3.org/1999/xlink"
	version     = "2.0"
	maxSequence = 99_999_999
)

// The actions of SignalService.
const (
	ActionAcknowledgment = "Acknowledgment"
	ActionError          = "MessageError"
	ActionPing           = "Ping"
	ActionPong           = "Pong"
	ActionStatusRequest  = "StatusRequest"
	ActionStatusResponse = "StatusResponse"
)

// Actor is the handler of which an acknowledgment is asked.
type Actor string

// The actors.
const (
	ToPartyMSH Actor = "urn:oasis:names:tc:ebxml-msg:actor:toPartyMSH"
	NextMSH    Actor = xmlsig.ActorNextMSH
)

// Name is a party's id or a service. Without a Type it must be a URI.
type Name struct{ Value, Type string }

func (n Name) String() string {
	if n.Type == "" {
		return n.Value
	}
	return n.Value + " (" + n.Type + ")"
}

// Party is an organisation under one or more ids.
type Party struct {
	IDs  []Name
	Role string
}

func (p Party) String() string {
	var words []string
	for _, id := range p.IDs {
		words = append(words, id.String())
	}
	if p.Role != "" {
		words = append(words, "as "+p.Role)
	}
	return strings.Join(words, ", ")
}

// Message is what an envelope says, with its payloads.
type Message struct {
	From, To            Party
	CPAID, Conversation string
	Service             Name
	Action              string
	ID, RefTo           string
	Timestamp           time.Time
	TimeToLive          time.Time // zero for no end

	EliminateDuplicates bool
	SyncReply           bool
	AckRequests         []AckRequest
	Sequence            *Sequence

	Acknowledgments []Acknowledgment
	Errors          []Error

	// The body holds one of these at most.
	Payloads []Payload
	StatusOf string // the id of the message whose status is asked for
	Status   *Status
}

// IsSignal reports whether the message is for the handler and not for an application.
func (m *Message) IsSignal() bool { return m.Service.Value == SignalService }

// Failed reports whether the message says that the processing of another has stopped.
func (m *Message) Failed() bool {
	return slices.ContainsFunc(m.Errors, func(e Error) bool { return !e.Warning })
}

// isAnswer reports whether the message is a signal to which nothing is ever said.
func (m *Message) isAnswer() bool {
	answers := []string{ActionAcknowledgment, ActionError, ActionPong, ActionStatusResponse}
	return m.Failed() || m.IsSignal() && slices.Contains(answers, m.Action)
}

func (m *Message) asksOf(actor Actor) bool {
	return slices.ContainsFunc(m.AckRequests, func(r AckRequest) bool { return r.Actor == actor })
}

// finalRequest is the request whose acknowledgment ends the sender's retries: the end-to-end one, if there are two.
func (m *Message) finalRequest() (_ AckRequest, asked bool) {
	for _, r := range m.AckRequests {
		if r.Actor == ToPartyMSH || len(m.AckRequests) == 1 {
			return r, true
		}
	}
	return AckRequest{}, false
}

// AckRequest asks for an acknowledgment.
type AckRequest struct {
	Actor  Actor
	Signed bool
}

// Acknowledgment says that a message is stored.
type Acknowledgment struct {
	Actor    Actor
	RefTo    string
	Received time.Time
	// Of, when writing, is the message whose digests are repeated, as a signed acknowledgment must.
	Of *Received

	element *xmltree.Element // that was read
}

// Sequence is a message's place in its conversation.
type Sequence struct {
	Number int64
	Reset  bool
}

// Payload is a part that the manifest lists.
type Payload struct {
	ID                string // the Content-ID, without brackets
	ContentType, Name string
	Body              []byte
	Missing           bool // the manifest lists it, but no part has its id
}

// State is what the status service says of a message.
type State string

// The states that a final recipient gives.
const (
	NotRecognized State = "NotRecognized"
	Stored        State = "Received"
	Processed     State = "Processed"
)

// Status is the answer of the status service.
type Status struct {
	Of       string
	State    State
	Received time.Time
}

// Code is the kind of an Error.
type Code string

// The codes.
const (
	ValueNotRecognized Code = "ValueNotRecognized"
	NotSupported       Code = "NotSupported"
	Inconsistent       Code = "Inconsistent"
	OtherXML           Code = "OtherXml"
	DeliveryFailure    Code = "DeliveryFailure"
	TimeToLiveExpired  Code = "TimeToLiveExpired"
	SecurityFailure    Code = "SecurityFailure"
	MimeProblem        Code = "MimeProblem"
	Unknown            Code = "Unknown"
)

// Error is one entry of an ErrorList.
type Error struct {
	Code        Code
	Warning     bool // processing goes on
	Location    string
	Description string
}

func errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Description: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	text := string(e.Code)
	if e.Warning {
		text += " (warning)"
	}
	if e.Location != "" {
		text += " at " + e.Location
	}
	return strings.TrimSuffix(text+": "+e.Description, ": ")
}

func describe(errs []Error) string {
	var texts []string
	for _, e := range errs {
		texts = append(texts, e.Error())
	}
	return strings.Join(texts, "; ")
}

// Fault is a failure at the level of SOAP, where there is no message to refer to.
type Fault struct {
	Code, Reason string
	Reported     bool // by the other side, in the body that was read
}

// The codes of a Fault.
const (
	faultClient         = "Client"
	faultServer         = "Server" // the only one after which the same message may succeed
	faultVersion        = "VersionMismatch"
	faultMustUnderstand = "MustUnderstand"
)

func (f *Fault) Error() string { return "SOAP fault " + f.Code + ": " + f.Reason }

func newID() string { return rand.Text() + "@leitpult.invalid" }
