package ucri

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// ReceiveRequest asks for the oldest uncommitted messages.
type ReceiveRequest struct {
	Destinations []OID
	MaxMessages  int
	MaxDelay     time.Duration
}

// ParseReceiveRequest reads the body of a receive and fills in the defaults.
func ParseReceiveRequest(body []byte) (ReceiveRequest, error) {
	request := ReceiveRequest{MaxDelay: MaxDelay}
	most := int64(DefaultMaxMessages)
	err := parse(body, func(r *reader) error {
		return r.object(func(name string) error {
			switch name {
			case "destinations":
				if err := list(r, &request.Destinations, r.oid); err != nil || len(request.Destinations) > 0 {
					return err
				}
				return r.must("a list of at least one OID")
			case "maxMessages":
				return r.integer(&most, 1, math.MaxInt64)
			case "maxDelay":
				return r.seconds(&request.MaxDelay, 0, MaxDelay)
			default:
				return r.skip()
			}
		}, "destinations")
	})
	request.MaxMessages = int(min(most, MostMessages))
	return request, err
}

// JSON returns the request's body. It always has both numbers, since UCRMs differ in their defaults.
func (q ReceiveRequest) JSON() []byte {
	out := []byte(`{"destinations":[`)
	for i, oid := range q.Destinations {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendQuoted(out, string(oid))
	}
	return fmt.Appendf(out, `],"maxMessages":%d,"maxDelay":%d}`, q.MaxMessages, q.MaxDelay/time.Second)
}

// ReceiveAnswer returns the body that hands out items.
func ReceiveAnswer(items []Item, maxMessages int) []byte {
	size := 64
	for _, item := range items {
		size += len(item.JSON) + 1
	}
	out := append(make([]byte, 0, size), `{"messages":[`...)
	for i, item := range items {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, item.JSON...)
	}
	return append(strconv.AppendInt(append(out, `],"maxMessages":`...), int64(maxMessages), 10), '}')
}

// ParseReceiveAnswer splits another UCRM's answer into items. It asks no more of each than what a commit needs.
func ParseReceiveAnswer(body []byte) ([]Item, error) {
	lenient := json.JoinOptions(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	var answer struct {
		Messages entryList `json:"messages"`
	}
	if err := json.Unmarshal(trimBOM(body), &answer, lenient); err != nil {
		return nil, fmt.Errorf("the answer to a receive: %w", err)
	}
	items := make([]Item, len(answer.Messages))
	for i, message := range answer.Messages {
		var ref struct {
			Destination OID      `json:"destination"`
			SequenceID  *float64 `json:"sequenceId"`
		}
		if err := json.Unmarshal(message, &ref, lenient); err != nil || ref.SequenceID == nil {
			return nil, fmt.Errorf("the answer to a receive: message %d lacks a sequenceId, or its destination is no string", i+1)
		}
		items[i] = Item{Destination: ref.Destination, SequenceID: int64(*ref.SequenceID), JSON: message}
		var exact struct {
			SequenceID int64 `json:"sequenceId"`
		}
		if json.Unmarshal(message, &exact, lenient) == nil { // a float64 rounds above 2^53
			items[i].SequenceID = exact.SequenceID
		}
	}
	return items, nil
}

// Commit confirms all of a destination's messages up to SequenceID.
type Commit struct {
	Destination OID   `json:"destination"`
	SequenceID  int64 `json:"sequenceId"`
}

// ParseCommit reads the body of a commit.
func ParseCommit(body []byte) (Commit, error) {
	var commit Commit
	err := parse(body, func(r *reader) error {
		return r.object(func(name string) error {
			switch name {
			case "destination":
				return r.oid(&commit.Destination)
			case "sequenceId":
				return r.sequenceID(&commit.SequenceID)
			default:
				return r.skip()
			}
		}, "destination", "sequenceId")
	})
	return commit, err
}
