package ucri

import (
	"bytes"
	"fmt"

	"github.com/go-json-experiment/json/jsontext"
)

// The batch route is Leitpult's own addition to the P2P API. Order allows one request at a time for each destination, so
// without it a backlog would drain at one message per round trip and flush. It is used only where /info offers it.
const (
	BatchPath = "/messaging/send-batch"
	MaxBatch  = 256
)

// BatchAnswer says how many of a batch's messages, counted from the first, are on disk.
type BatchAnswer struct {
	Accepted int `json:"accepted"`
}

// Batch returns the body for envelopes that are encoded already: a JSON array of them.
func Batch(envelopes [][]byte) []byte {
	return append(append([]byte("["), bytes.Join(envelopes, []byte(","))...), ']')
}

// ParseBatch reads such a body, up to the first envelope that is faulty.
func ParseBatch(body []byte) (batch []*Envelope, err error) {
	dec := jsontext.NewDecoder(bytes.NewBuffer(body))
	if open, err := dec.ReadToken(); err != nil || open.Kind() != '[' {
		return nil, fmt.Errorf("the body must be a list of at most %d envelopes", MaxBatch)
	}
	for len(batch) < MaxBatch {
		text, err := dec.ReadValue()
		if err != nil {
			break
		}
		e, err := ParsePeerRequest(text)
		if err != nil {
			break
		}
		batch = append(batch, e)
	}
	return batch, nil
}
