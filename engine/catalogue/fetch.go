package catalogue

import (
	"context"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

// Stage is how far the latest request for a partner's catalogue has come.
type Stage string

// The stages.
const (
	NeverAsked Stage = "never_asked"
	Asking     Stage = "asking"    // the request is on its way
	Delivered  Stage = "delivered" // the partner has it, and has not answered
	Failed     Stage = "failed"    // it timed out or was refused
	Answered   Stage = "answered"
)

// Progress is the state of the latest request for a partner's catalogue.
type Progress struct {
	Stage   Stage
	AskedAt time.Time
}

// Fetch has a desk ask a partner for its catalogue, which is stored when the answer comes.
func (s *Service) Fetch(ctx context.Context, d *desk.Desk, partner ucri.OID, kind Kind) error {
	data, err := json.Marshal(request{uuid.NewString()})
	if err == nil {
		_, err = d.Send(ctx, desk.Outgoing{To: partner, Type: kind.RequestType(), Data: string(data)})
	}
	return err
}

// Progress returns what has become of the latest request, from whichever desk.
func (s *Service) Progress(partner ucri.OID, kind Kind) (Progress, error) {
	held, err := s.Of(partner, kind)
	if err != nil {
		return Progress{}, err
	}
	sent, err := s.cfg.Store.RequestsTo(string(partner), kind.app(), 1)
	if err != nil {
		return Progress{}, fmt.Errorf("read the requests: %w", err)
	}
	switch {
	case len(sent) == 0 && held.request == 0:
		return Progress{Stage: NeverAsked}, nil
	case len(sent) == 0 || sent[0].ID <= held.request:
		return Progress{Stage: Answered}, nil
	case desk.State(sent[0].State).Failed():
		return Progress{Failed, sent[0].At}, nil
	case desk.State(sent[0].State) == desk.Delivered:
		return Progress{Delivered, sent[0].At}, nil
	default:
		return Progress{Asking, sent[0].At}, nil
	}
}
