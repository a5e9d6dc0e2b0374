package ucri

import (
	"math"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// The app by which UCRMs report deliveries and availability.
const (
	TransportApp       = "transport_layer_messages"
	TransportVersion   = "1.0"
	StatusSchema       = "message_delivery_status"
	AvailabilitySchema = "participant_availability_update"
)

// StatusCode is the outcome that a delivery status reports.
type StatusCode int

// The values of StatusCode.
const (
	StatusDelivered StatusCode = 200
	StatusRefused   StatusCode = 502
	StatusTimedOut  StatusCode = 504
)

// MaxStatusText is the most characters that DeliveryStatus.Text may have.
const MaxStatusText = 100

// DeliveryStatus tells a sender what became of a message.
type DeliveryStatus struct {
	RefMessageID MessageID  `json:"refMessageId"`
	Destination  OID        `json:"destination"`
	Code         StatusCode `json:"statusCode"`
	Cause        *Error     `json:"cause,omitempty"`
	Text         string     `json:"statusMessage,omitempty"`
}

// AvailabilityUpdate tells a peer that a participant has come or gone.
type AvailabilityUpdate struct {
	ID     OID          `json:"id"`
	Status Availability `json:"status"`
}

// Envelope wraps the status, not yet signed.
func (s DeliveryStatus) Envelope(from, to OID, now time.Time) *Envelope {
	s.Text = Shorten(s.Text, MaxStatusText)
	return transportEnvelope(from, to, StatusSchema, s, now)
}

// Envelope wraps the update, not yet signed.
func (u AvailabilityUpdate) Envelope(from, to OID, now time.Time) *Envelope {
	return transportEnvelope(from, to, AvailabilitySchema, u, now)
}

func transportEnvelope[T DeliveryStatus | AvailabilityUpdate](from, to OID, schema string, content T, now time.Time) *Envelope {
	data, _ := json.Marshal(content, jsontext.AllowInvalidUTF8(true)) // strings and numbers always encode
	e := &Envelope{Source: from, Destination: to, Timeout: MaxTimeout, Payload: Payload{
		Type:        MessageType{App: TransportApp, Version: TransportVersion, Schema: schema},
		ContentType: ContentJSON,
		Data:        string(data),
	}}
	e.Complete(now)
	return e
}

// IsTransport reports whether e belongs to the app that only UCRMs send.
func (e *Envelope) IsTransport() bool { return e.Payload.Type.App == TransportApp }

// ParseDeliveryStatus reads the data of a message_delivery_status.
func ParseDeliveryStatus(data string) (DeliveryStatus, error) {
	var s DeliveryStatus
	err := parse([]byte(data), func(r *reader) error {
		return r.object(func(name string) error {
			switch name {
			case "refMessageId":
				return textThat(r, &s.RefMessageID, MessageID.Valid, "a UUID")
			case "destination":
				return r.oid(&s.Destination)
			case "statusCode":
				return readCode(r, &s.Code)
			case "cause":
				s.Cause = new(Error)
				return s.Cause.read(r)
			case "statusMessage":
				return r.text(&s.Text)
			default:
				return r.skip()
			}
		}, "refMessageId", "destination", "statusCode")
	})
	return s, err
}

// ParseAvailabilityUpdate reads the data of a participant_availability_update.
func ParseAvailabilityUpdate(data string) (AvailabilityUpdate, error) {
	var u AvailabilityUpdate
	err := parse([]byte(data), func(r *reader) error {
		return r.object(func(name string) error {
			switch name {
			case "id":
				return r.oid(&u.ID)
			case "status":
				return textThat(r, &u.Status, Availability.Valid, "online, offline or unknown")
			default:
				return r.skip()
			}
		}, "id", "status")
	})
	return u, err
}

// ParseError reads the body of a refusal, or returns nil if it is none. Only the code must be there.
func ParseError(body []byte) *Error {
	refusal := new(Error)
	if parse(body, refusal.read) != nil || !refusal.Code.Known() {
		return nil
	}
	if refusal.Reason == "" {
		refusal.Reason = reasons[refusal.Code]
	}
	return refusal
}

func (e *Error) read(r *reader) error {
	err := r.object(func(name string) error {
		switch {
		case name == "code":
			return readCode(r, &e.Code)
		case name == "reason" && r.dec.PeekKind() == '"':
			return r.text(&e.Reason)
		case name == "message" && r.dec.PeekKind() == '"':
			return r.text(&e.Message)
		default:
			return r.skip()
		}
	}, "code")
	e.Reason, e.Message = Shorten(e.Reason, maxDetail), Shorten(e.Message, maxDetail)
	return err
}

func readCode[T ~int](r *reader, into *T) error {
	var code int64
	err := r.integer(&code, math.MinInt32, math.MaxInt32)
	*into = T(code)
	return err
}
