package ucri

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"
)

// Ack says which delivery statuses the sender wants.
type Ack string

// The values of Ack.
const (
	AckNone     Ack = "NONE"
	AckFailures Ack = "NACK"
	AckAll      Ack = "ALL"
)

// Valid reports whether a is one of the three values.
func (a Ack) Valid() bool { return a == AckNone || a == AckFailures || a == AckAll }

// Wants reports whether a sender with this setting is told the given outcome.
func (a Ack) Wants(code StatusCode) bool {
	return a == AckAll || a == AckFailures && code != StatusDelivered
}

// ContentType says whether a payload's data is plain or encrypted.
type ContentType string

// The values of ContentType.
const (
	ContentJSON ContentType = "application/json"
	ContentJOSE ContentType = "application/jose"
)

// MessageID is a UUID that, with the source, identifies a message.
type MessageID string

// NewMessageID returns a fresh id. Its leading bits are the time, which keeps database indexes compact.
func NewMessageID() MessageID { return MessageID(uuid.Must(uuid.NewV7()).String()) }

// Valid reports whether id is a UUID in its usual spelling.
func (id MessageID) Valid() bool { return len(id) == 36 && uuid.Validate(string(id)) == nil }

// Payload is the app's part of an envelope.
type Payload struct {
	Type        MessageType
	ContentType ContentType
	Data        string
	Extra       []Member
}

// Envelope is a message. A zero field is an absent member.
type Envelope struct {
	Source      OID
	Destination OID
	Payload     Payload
	MessageID   MessageID
	SentDate    string // as it was written, since nobody may change it
	Timeout     time.Duration
	Ack         Ack
	Description string
	Tags        []string
	Signature   string
	Extra       []Member
}

// ParseSendRequest reads the body of a send at the Client API.
func ParseSendRequest(body []byte) (*Envelope, error) {
	return parseEnvelope(body, false, "source", "destinations", "payload")
}

// ParsePeerRequest reads the body of a send at the P2P API.
func ParsePeerRequest(body []byte) (*Envelope, error) {
	return parseEnvelope(body, false, "source", "destinations", "payload", "messageId", "sentDate", "timeout", "ack")
}

// ParseEnvelope reads an envelope in its sent or its received shape.
func ParseEnvelope(text []byte) (*Envelope, error) {
	e, err := parseEnvelope(text, true, "source", "payload")
	if err == nil && e.Destination == "" {
		return nil, errors.New("destinations is missing")
	}
	return e, err
}

func parseEnvelope(text []byte, mayBeReceived bool, required ...string) (*Envelope, error) {
	e := new(Envelope)
	err := parse(text, func(r *reader) error {
		return r.object(func(name string) error { return e.readMember(r, name, mayBeReceived) }, required...)
	})
	if err != nil {
		return nil, err
	}
	return e, nil
}

func (e *Envelope) readMember(r *reader, name string, mayBeReceived bool) error {
	switch name {
	case "source":
		return r.oid(&e.Source)
	case "destinations":
		var all []OID
		if err := list(r, &all, r.oid); err != nil {
			return err
		}
		if len(all) != 1 {
			return r.must("a list of exactly one OID")
		}
		return e.setDestination(all[0])
	case "destination":
		if !mayBeReceived {
			return r.skip() // like sequenceId, it is the UCRM's to write
		}
		var oid OID
		if err := r.oid(&oid); err != nil {
			return err
		}
		return e.setDestination(oid)
	case "sequenceId":
		return r.skip()
	case "payload":
		return e.Payload.read(r)
	case "messageId":
		return textThat(r, &e.MessageID, MessageID.Valid, "a UUID")
	case "sentDate":
		return textThat(r, &e.SentDate, isDateTime, "a time such as 2026-03-14T09:26:53+01:00")
	case "timeout":
		return r.seconds(&e.Timeout, MinTimeout, MaxTimeout)
	case "ack":
		return textThat(r, &e.Ack, Ack.Valid, "NONE, NACK or ALL")
	case "tags":
		return list(r, &e.Tags, r.text)
	case "description":
		return e.readOptional(r, name, &e.Description)
	case "signature":
		return e.readOptional(r, name, &e.Signature)
	default:
		return r.keep(name, &e.Extra)
	}
}

func (e *Envelope) setDestination(oid OID) error {
	if e.Destination != "" && e.Destination != oid {
		return errors.New("destination and destinations disagree")
	}
	e.Destination = oid
	return nil
}

// readOptional keeps an empty string among the extra members, so that it travels as it was given.
func (e *Envelope) readOptional(r *reader, name string, into *string) error {
	err := r.text(into)
	if *into == "" {
		e.Extra = append(e.Extra, Member{Name: name, Value: jsontext.Value(`""`)})
	}
	return err
}

func (p *Payload) read(r *reader) error {
	return r.object(func(name string) error {
		switch name {
		case "appId":
			return r.text(&p.Type.App)
		case "appVersion":
			return r.text(&p.Type.Version)
		case "schemaId":
			return r.text(&p.Type.Schema)
		case "contentType":
			known := func(t ContentType) bool { return t == ContentJSON || t == ContentJOSE }
			return textThat(r, &p.ContentType, known, "application/json or application/jose")
		case "data":
			return r.text(&p.Data)
		default:
			return r.keep(name, &p.Extra)
		}
	}, "appId", "appVersion", "schemaId", "contentType", "data")
}

func (r *reader) seconds(into *time.Duration, least, most time.Duration) error {
	var seconds int64
	err := r.integer(&seconds, int64(least/time.Second), int64(most/time.Second))
	*into = time.Duration(seconds) * time.Second
	return err
}

func (r *reader) sequenceID(into *int64) error { return r.integer(into, math.MinInt64, math.MaxInt64) }

// dateTime is the grammar of RFC 3339, in which time.Parse is both too strict (letter case, leap seconds) and too lax.
var dateTime = regexp.MustCompile(`^(?i)(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d+)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)$`)

func isDateTime(text string) bool {
	if !dateTime.MatchString(text) {
		return false
	}
	_, err := time.Parse(time.DateOnly, text[:len(time.DateOnly)])
	return err == nil
}

// Complete fills in what the sender left out, as the first UCRM does.
func (e *Envelope) Complete(now time.Time) {
	if e.MessageID == "" {
		e.MessageID = NewMessageID()
	}
	if e.SentDate == "" {
		e.SentDate = now.UTC().Format("2006-01-02T15:04:05.000Z07:00")
	}
	if e.Timeout == 0 {
		e.Timeout = DefaultTimeout
	}
	if e.Ack == "" {
		e.Ack = AckNone
	}
}

// SignedFields returns the members that a signature covers, as a JSON object that is not yet canonical.
func (e *Envelope) SignedFields() []byte { return append(e.appendSignedFields(0), '}') }

func (e *Envelope) appendSignedFields(room int) []byte {
	out := make([]byte, 0, len(e.Payload.Data)*5/4+256+room)
	out = append(appendQuoted(append(out, sentPrefix...), string(e.Destination)), ']')
	out = appendText(out, "source", string(e.Source))
	out = appendQuoted(append(out, `,"payload":{"appId":`...), e.Payload.Type.App)
	out = appendText(out, "appVersion", e.Payload.Type.Version)
	out = appendText(out, "schemaId", e.Payload.Type.Schema)
	out = appendText(out, "contentType", string(e.Payload.ContentType))
	out = appendText(out, "data", e.Payload.Data)
	return append(appendMembers(out, e.Payload.Extra), '}')
}

// sentPrefix starts every envelope that JSON writes, which lets Received change its shape without parsing it.
const sentPrefix = `{"destinations":[`

// JSON returns the envelope in its sent shape.
func (e *Envelope) JSON() []byte {
	out := e.appendSignedFields(len(e.Signature) + 192)
	extra := e.Extra
	for _, member := range [...]struct{ name, value string }{
		{"messageId", string(e.MessageID)}, {"sentDate", e.SentDate}, {"ack", string(e.Ack)},
		{"description", e.Description}, {"signature", e.Signature},
	} {
		if member.value != "" {
			out = appendText(out, member.name, member.value)
			extra = without(extra, member.name)
		}
	}
	if e.Timeout != 0 {
		out = strconv.AppendInt(appendName(out, "timeout"), int64(e.Timeout/time.Second), 10)
	}
	if e.Tags != nil {
		out = append(appendName(out, "tags"), '[')
		for i, tag := range e.Tags {
			if i > 0 {
				out = append(out, ',')
			}
			out = appendQuoted(out, tag)
		}
		out = append(out, ']')
	}
	return append(appendMembers(out, extra), '}')
}

func without(members []Member, name string) []Member {
	return slices.DeleteFunc(slices.Clone(members), func(m Member) bool { return m.Name == name })
}

// Digest identifies destination and payload, however the JSON around them was spelt.
func (e *Envelope) Digest() []byte {
	var text []byte
	add := func(parts ...string) {
		for _, part := range parts {
			text = append(binary.AppendUvarint(text, uint64(len(part))), part...)
		}
	}
	p := &e.Payload
	text = make([]byte, 0, len(p.Data)+128)
	add(string(e.Destination), p.Type.App, p.Type.Version, p.Type.Schema, string(p.ContentType), p.Data)
	for _, member := range slices.SortedFunc(slices.Values(p.Extra), func(a, b Member) int { return strings.Compare(a.Name, b.Name) }) {
		value := member.Value.Clone()
		_ = value.Canonicalize() // where it fails, the value counts as it was spelt
		add(member.Name, string(value))
	}
	sum := sha256.Sum256(text)
	return sum[:]
}

// Item is one message of a receive. Its JSON is left unread, so that an unreadable one cannot hold up the others.
type Item struct {
	Destination OID
	SequenceID  int64
	JSON        []byte
}

// Received turns the output of Envelope.JSON into the item that a receive hands out.
func Received(sent []byte, destination OID, sequenceID int64) Item {
	rest := sent[len(sentPrefix)+len(destination)+len(`""]`):]
	out := make([]byte, 0, len(sent)+48)
	out = fmt.Appendf(out, `{"destination":"%s","sequenceId":%d`, destination, sequenceID)
	return Item{Destination: destination, SequenceID: sequenceID, JSON: append(out, rest...)}
}
