package training

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// FaultKind is something that a trainer does to the network. Each is also a command of scenarios.
type FaultKind string

// The faults, with their undoing.
const (
	Cut         FaultKind = "cut" // the link between two centres
	Mend        FaultKind = "mend"
	Stop        FaultKind = "stop" // a centre
	Restart     FaultKind = "start"
	Offline     FaultKind = "offline" // a centre's desk
	Online      FaultKind = "online"
	Withdraw    FaultKind = "withdraw" // a centre's desk stops taking incidents
	Restore     FaultKind = "restore"
	Delay       FaultKind = "delay"        // each message between two centres; 0 ends it
	LoseAnswer  FaultKind = "lose-answer"  // to the next message from one centre to another
	Alter       FaultKind = "alter"        // that message
	ExpireToken FaultKind = "expire-token" // with which that message is forwarded
	SendInvalid FaultKind = "send-invalid" // from one centre's desk to another's, now
	BreakFile   FaultKind = "break-file"   // the next transfer of a file from one centre to another
)

// MaxDelay is the longest delay. One above the deadline of a call makes the link seem dead.
const MaxDelay = time.Minute

// FaultKinds returns all kinds.
func FaultKinds() []FaultKind {
	return []FaultKind{Cut, Mend, Stop, Restart, Offline, Online, Withdraw, Restore, Delay, LoseAnswer, Alter, ExpireToken, SendInvalid, BreakFile}
}

// Between reports whether the kind is about two centres.
func (k FaultKind) Between() bool {
	return !slices.Contains([]FaultKind{Stop, Restart, Offline, Online, Withdraw, Restore}, k)
}

// Fault is one use of a FaultKind.
type Fault struct {
	Kind          FaultKind
	Centre, Other CentreID // Other only if the kind is Between
	Delay         time.Duration
	After         int64 // how many bytes pass before BreakFile strikes
}

// replaces reports whether f ends or takes the place of an earlier fault.
func (f Fault) replaces(earlier Fault) bool {
	kind := f.Kind
	if undone, undoes := map[FaultKind]FaultKind{Mend: Cut, Restart: Stop, Online: Offline, Restore: Withdraw}[kind]; undoes {
		kind = undone
	}
	return earlier.hits(kind, f.Centre, f.Other)
}

// hits reports whether f is of a kind and applies from one centre to another. Cuts and delays apply in both directions.
func (f Fault) hits(kind FaultKind, from, to CentreID) bool {
	return f.Kind == kind && (f.Centre == from && f.Other == to || (kind == Cut || kind == Delay) && f.Centre == to && f.Other == from)
}

func (f Fault) lasts() bool {
	return !slices.Contains([]FaultKind{Mend, Restart, Online, Restore, SendInvalid}, f.Kind) && (f.Kind != Delay || f.Delay > 0)
}

// End returns the fault that ends f, if f is one that lasts until then.
func (f Fault) End() (end Fault, lasts bool) {
	kind, lasts := map[FaultKind]FaultKind{Cut: Mend, Stop: Restart, Offline: Online, Withdraw: Restore, Delay: Delay}[f.Kind]
	return Fault{Kind: kind, Centre: f.Centre, Other: f.Other}, lasts
}

// Undo ends one of Faults, or takes it back before it strikes.
func (x *Exercise) Undo(ctx context.Context, f Fault) error {
	if end, lasts := f.End(); lasts {
		return x.Inject(ctx, end)
	}
	if _, waited := x.fault(f.Kind, f.Centre, f.Other); waited {
		x.record(Entry{Fault: &f, Undone: true})
	}
	return nil
}

// Faults returns those in force, and those that wait for their message.
func (x *Exercise) Faults() []Fault {
	x.mu.Lock()
	defer x.mu.Unlock()
	return slices.Clone(x.faults)
}

// fault returns the fault of a kind that applies, if any. One that strikes once is used up.
func (x *Exercise) fault(kind FaultKind, from, to CentreID) (Fault, bool) {
	x.mu.Lock()
	defer x.mu.Unlock()
	at := slices.IndexFunc(x.faults, func(f Fault) bool { return f.hits(kind, from, to) })
	if at < 0 {
		return Fault{}, false
	}
	f := x.faults[at]
	if kind == LoseAnswer || kind == Alter || kind == ExpireToken || kind == BreakFile {
		x.faults = slices.Delete(x.faults, at, at+1)
	}
	return f, true
}

// ErrStopped says that something needs a centre that is not running.
var ErrStopped = errors.New("the centre is stopped")

// Inject causes or undoes a fault. It can block for a moment, and for SendInvalid as long as a pause holds the request.
func (x *Exercise) Inject(ctx context.Context, f Fault) error {
	c, other := x.centre(f.Centre), x.centre(f.Other)
	if c == nil || !slices.Contains(FaultKinds(), f.Kind) || f.Kind.Between() != (other != nil) || c == other || f.Delay < 0 || f.Delay > MaxDelay ||
		(f.Kind == BreakFile) != (f.After > 0) {
		return fmt.Errorf("there is no such fault: %+v", f)
	}
	run := x.Run(c.ID)
	if run == nil && (f.Kind == Withdraw || f.Kind == Restore || f.Kind == SendInvalid) {
		return ErrStopped
	}
	x.record(Entry{Fault: &f})
	x.mu.Lock()
	if x.faults = slices.DeleteFunc(x.faults, f.replaces); f.lasts() {
		x.faults = append(x.faults, f)
	}
	x.mu.Unlock()
	x.changes.Notify()

	switch f.Kind {
	case Stop:
		return x.stop(c)
	case Restart:
		return x.start(c)
	case Withdraw, Restore:
		return run.Node.Edit(func(s *settings.Settings) error {
			if s.Participants[0].UnsupportedMessages = nil; f.Kind == Withdraw {
				s.Participants[0].UnsupportedMessages = []string{incidentType().String()}
			}
			return nil
		})
	case SendInvalid:
		return x.sendInvalid(ctx, c, other, run)
	case Cut: // so that the map shows it now, and not at the next routine call
		x.Retry(c.ID, other.ID)
	default:
	}
	return nil
}

// Retry has two centres call each other now, and not when their next try is due.
func (x *Exercise) Retry(a, b CentreID) {
	for from, to := range map[CentreID]*centre{a: x.centre(b), b: x.centre(a)} {
		if run := x.Run(from); run != nil && to != nil {
			run.Node.RetryNow(to.UCRM)
		}
	}
}

func incidentType() ucri.MessageType {
	return ucri.MessageType{App: "incident_transfer", Version: "1.0", Schema: "incident"}
}

// sendInvalid goes round the desk, which would not let such a message leave. The log shows how the UCRM answers.
func (x *Exercise) sendInvalid(ctx context.Context, from, to *centre, run *Run) (err error) {
	e := &ucri.Envelope{Source: from.Desk, Destination: to.Desk, Ack: ucri.AckAll, Payload: ucri.Payload{
		Type: incidentType(), ContentType: ucri.ContentJSON, Data: `{"issue":"Einsatz ohne Ort","flashingLights":"ja"}`,
	}}
	e.Complete(x.Now())
	if e.Signature, err = run.Node.Desks()[0].Sign(e, signature.JCS); err != nil {
		return err
	}
	_ = from.desk.Send(ctx, e)
	return ctx.Err()
}
