package control

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"leitpult/engine"
	"leitpult/engine/apps"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

// ucrmPatience is how long a job waits for a desk's UCRM, which may be another machine.
const ucrmPatience = 10 * time.Second

// AtDesk is the input of a job at one desk. Desk may be empty where the node has only one.
type AtDesk[T any] struct {
	Desk ucri.OID
	Args T
}

func deskJob[In, Out any](name string, do func(context.Context, *desk.Desk, In) (Out, error)) Job[AtDesk[In], Out] {
	return Job[AtDesk[In], Out]{name, func(ctx context.Context, node *engine.Node, in AtDesk[In]) (out Out, err error) {
		d, err := chooseDesk(node.Desks(), in.Desk)
		if err != nil {
			return out, err
		}
		return do(ctx, d, in.Args)
	}}
}

func chooseDesk(desks []*desk.Desk, oid ucri.OID) (*desk.Desk, error) {
	var choices []string
	for _, d := range desks {
		if d.OID() == oid || oid == "" && len(desks) == 1 {
			return d, nil
		}
		choices = append(choices, string(d.OID()))
	}
	if len(desks) == 0 {
		return nil, errors.New("this home has no desk: add a [[participant]] with desk = true")
	}
	return nil, fmt.Errorf("say with --desk which desk is meant: %s", strings.Join(choices, ", "))
}

// Send stores a message, and gives the desk a moment to hand it to its UCRM. The caller chooses the MessageID.
func Send() Job[AtDesk[desk.Outgoing], Message] {
	return deskJob("send", func(ctx context.Context, d *desk.Desk, out desk.Outgoing) (Message, error) {
		if out.MessageID == "" {
			return Message{}, errors.New("a send without a message ID cannot be repeated safely")
		}
		stored, err := d.Send(ctx, out)
		if err != nil {
			return Message{}, asRefusal(err)
		}
		ctx, cancel := context.WithTimeout(ctx, ucrmPatience)
		defer cancel()
		if handed, err := d.Await(ctx, stored.ID, func(m desk.Message) bool { return m.State != desk.Queued }); err == nil {
			return MessageOf(handed), nil
		}
		return MessageOf(stored), nil // it stays queued, which the state says
	})
}

// asRefusal tells what is wrong with a message from what is wrong with the node.
func asRefusal(err error) error {
	_, faulty := errors.AsType[apps.Faults](err)
	_, notJSON := errors.AsType[*apps.SyntaxError](err)
	refusal, refused := errors.AsType[*ucri.Error](err)
	if faulty || notJSON || refused && refusal.Final() {
		return &Refusal{Reason: err.Error()}
	}
	return err
}

// Await waits until a sent message is Settled.
func Await() Job[AtDesk[desk.ID], Message] {
	return deskJob("await", func(ctx context.Context, d *desk.Desk, id desk.ID) (Message, error) {
		m, err := d.Await(ctx, id, Settled)
		return MessageOf(m), err
	})
}

// Listing is the result of List.
type Listing struct {
	Messages []Message
	Behind   string // why the desk could not first take in what waits at its UCRM, if so
}

// List returns a desk's messages, newest first, once it has taken in what is waiting.
func List() Job[AtDesk[desk.Query], Listing] {
	return deskJob("list", func(ctx context.Context, d *desk.Desk, query desk.Query) (Listing, error) {
		listing := Listing{Messages: []Message{}}
		if err := askUCRM(ctx, d.TakeIn); err != nil {
			listing.Behind = err.Error()
		}
		summaries, err := d.List(ctx, query)
		if err != nil {
			return Listing{}, err
		}
		for _, summary := range summaries {
			m, err := d.Message(ctx, summary.ID)
			if err != nil {
				return Listing{}, err
			}
			listing.Messages = append(listing.Messages, MessageOf(m))
		}
		return listing, nil
	})
}

// MarkRead marks received messages as read.
func MarkRead() Job[AtDesk[[]desk.ID], struct{}] {
	return deskJob("mark-read", func(ctx context.Context, d *desk.Desk, ids []desk.ID) (struct{}, error) {
		for _, id := range ids {
			if err := d.MarkRead(ctx, id); err != nil {
				return struct{}{}, err
			}
		}
		return struct{}{}, nil
	})
}

// Registry returns the registry: the node's own or, where the desks work through another UCRM, the given desk's.
func Registry() Job[ucri.OID, []ucri.Participant] {
	return Job[ucri.OID, []ucri.Participant]{"registry", func(ctx context.Context, node *engine.Node, oid ucri.OID) ([]ucri.Participant, error) {
		if oid == "" && node.Settings().Remote == nil {
			// A node that has just started would else show its desks offline or online, as their first poll happens to fall.
			for _, d := range node.Desks() {
				if err := askUCRM(ctx, d.TakeIn); err != nil {
					return nil, err
				}
			}
			return node.Registry(), nil
		}
		d, err := chooseDesk(node.Desks(), oid)
		if err != nil {
			return nil, err
		}
		if err := askUCRM(ctx, d.FetchRegistry); err != nil {
			return nil, err
		}
		return d.Registry(), nil
	}}
}

func askUCRM(ctx context.Context, ask func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, ucrmPatience)
	defer cancel()
	if err := ask(ctx); err != nil {
		return fmt.Errorf("ask the desk's UCRM: %w", err)
	}
	return nil
}
