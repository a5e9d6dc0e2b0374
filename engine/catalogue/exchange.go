package catalogue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"leitpult/engine/apps"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/store"
)

const (
	// answerFor is how long after its arrival a request is still answered.
	answerFor = 24 * time.Hour
	// openRequests is how many of the latest requests to a partner an answer may belong to.
	openRequests = 20
	maxVersion   = 100
)

type request struct {
	ID string `json:"requestId"`
}

type response[E any] struct {
	ID      string `json:"requestId"`
	Version string `json:"catalogueVersion"`
	Entries []E    `json:"catalogue"`
}

// vehicleType is an Entry of Resources as it travels.
type vehicleType struct {
	Abbreviation string `json:"abbreviation"`
	Description  string `json:"description"`
}

func (c Catalogue) encode(requestID string) ([]byte, error) {
	if c.Kind == Keywords {
		return json.Marshal(response[Entry]{requestID, c.Version, c.Entries})
	}
	types := make([]vehicleType, len(c.Entries))
	for i, e := range c.Entries {
		types[i] = vehicleType{e.Abbreviation, e.Description}
	}
	return json.Marshal(response[vehicleType]{requestID, c.Version, types})
}

func decode[T any](data string) (value T, ok bool) {
	err := json.Unmarshal([]byte(strings.TrimPrefix(data, "\uFEFF")), &value)
	return value, err == nil
}

// Run answers partners' requests and takes in their answers, at each desk, until ctx ends. What it has dealt with is
// marked as read; all else stays in the inbox for a dispatcher.
func (s *Service) Run(ctx context.Context) {
	var followers sync.WaitGroup
	for _, d := range s.cfg.Desks {
		followers.Go(func() {
			d.Follow(ctx, desk.Follower{
				Name:   "catalogue",
				Wants:  func(m desk.Summary) bool { _, wanted := kindOf(m.Type); return wanted },
				Handle: func(ctx context.Context, m desk.Message) error { return s.handle(ctx, d, m) },
			})
		})
	}
	followers.Wait()
}

func kindOf(t ucri.MessageType) (Kind, bool) {
	for _, kind := range Kinds() {
		if t == kind.RequestType() || t == kind.ResponseType() {
			return kind, true
		}
	}
	return "", false
}

func (s *Service) handle(ctx context.Context, d *desk.Desk, m desk.Message) error {
	kind, known := kindOf(m.Type)
	if !known || m.Verdict.Doubtful() {
		return nil
	}
	act := s.takeIn
	if m.Type == kind.RequestType() {
		act = s.answer
	}
	if done, err := act(ctx, d, m, kind); !done {
		return err
	}
	return d.MarkRead(ctx, m.ID)
}

func (s *Service) answer(ctx context.Context, d *desk.Desk, m desk.Message, kind Kind) (done bool, err error) {
	// The answer's id follows from the request's, so that it is sent once however often this runs.
	id := uuid.NewSHA1(uuid.NameSpaceOID, fmt.Appendf(nil, "%s catalogue %s %s", d.OID(), m.Partner, m.MessageID)).String()
	if _, err := s.cfg.Store.DeskMessageByID(string(d.OID()), string(desk.Outbound), id); !errors.Is(err, store.ErrNotFound) {
		return err == nil, err
	}
	own, err := s.Own(kind)
	asked, readable := decode[request](m.Data)
	if err != nil || !readable || len(own.Entries) == 0 || s.cfg.Clock.Now().Sub(m.At) > answerFor {
		return false, err
	}
	data, err := own.encode(asked.ID)
	if err != nil {
		return false, err
	}
	// Without reports, a partner that never fetches the answer raises no alarm here.
	_, err = d.Send(ctx, desk.Outgoing{To: m.Partner, Type: kind.ResponseType(), Data: string(data), Ack: ucri.AckNone, MessageID: ucri.MessageID(id)})
	_, refused := errors.AsType[*ucri.Error](err)
	if _, faulty := errors.AsType[apps.Faults](err); refused || faulty { // no later try would do better
		s.cfg.Log.Warn("cannot answer a request for a catalogue", "messageId", m.MessageID, "error", err)
		return false, nil
	}
	return err == nil, err
}

func (s *Service) takeIn(ctx context.Context, d *desk.Desk, m desk.Message, kind Kind) (done bool, err error) {
	version, requestID, entries := readResponse(kind, m.Data)
	if len(entries) == 0 {
		return false, nil
	}
	asked, err := s.requestWith(ctx, d, m.Partner, kind, requestID)
	if err != nil || asked == 0 {
		return false, err
	}
	fresh := Catalogue{Kind: kind, Version: ucri.Shorten(oneLine(version), maxVersion), Entries: entries, request: asked}
	s.mu.Lock()
	defer s.mu.Unlock()
	if held, err := s.load(shelf{m.Partner, kind}); err != nil || held.request >= asked { // that one, or a later, is answered
		return err == nil, err
	}
	err = s.replace(m.Partner, fresh, store.Record{
		Event: store.EventCatalogueFetched, MessageID: string(m.MessageID), Source: string(m.Partner), Destination: string(d.OID()), Actor: string(d.OID()),
	})
	return err == nil, err
}

// readResponse returns no entries for data that is not a catalogue.
func readResponse(kind Kind, data string) (version, requestID string, entries []Entry) {
	if kind == Keywords {
		if r, ok := decode[response[Entry]](data); ok {
			return r.Version, r.ID, distinct(r.Entries)
		}
	} else if r, ok := decode[response[vehicleType]](data); ok {
		for _, t := range r.Entries {
			entries = append(entries, Entry{Abbreviation: t.Abbreviation, Description: t.Description})
		}
		return r.Version, r.ID, distinct(entries)
	}
	return "", "", nil
}

// distinct returns one entry for each code. One that a partner lists twice shows both meanings, since either may be meant.
func distinct(listed []Entry) (entries []Entry) {
	places := map[string]int{}
	for _, e := range listed {
		e = Entry{oneLine(e.Abbreviation), ucri.Shorten(oneLine(e.Description), MaxText), ucri.Shorten(oneLine(e.Group), MaxText)}
		switch i, seen := places[e.Abbreviation]; {
		case e.Abbreviation == "":
		case !seen:
			places[e.Abbreviation], entries = len(entries), append(entries, e)
		case !slices.Contains(strings.Split(entries[i].Description, " / "), e.Description) && entries[i].Description != e.Description:
			entries[i].Description = ucri.Shorten(entries[i].Description+" / "+e.Description, MaxText)
		}
	}
	return entries
}

// requestWith returns the message in which a desk asked a partner under this requestId, or 0. The outbox is the record
// of what was asked, so a request that was composed by hand counts too.
func (s *Service) requestWith(ctx context.Context, d *desk.Desk, partner ucri.OID, kind Kind, requestID string) (int64, error) {
	sent, err := s.cfg.Store.RequestsTo(string(partner), kind.app(), openRequests)
	if err != nil {
		return 0, err
	}
	for _, row := range sent {
		if row.Desk != string(d.OID()) {
			continue
		}
		m, err := d.Message(ctx, desk.ID(row.ID))
		if err != nil {
			return 0, err
		}
		if asked, ok := decode[request](m.Data); ok && strings.EqualFold(asked.ID, requestID) {
			return row.ID, nil
		}
	}
	return 0, nil
}
