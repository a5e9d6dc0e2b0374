// Package outside is what several screens show of partners outside UCRI2: the connection and its test, certificates,
// and the receipts of messages.
package outside

import (
	"cmp"
	"context"
	"errors"
	"time"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/doctor"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

var errNotInForce = errors.New("the settings in force have no such partner")

// Status says in a word whether a partner can be reached.
func Status(w *words.Words, reachable ucri.Availability) kit.Status {
	switch reachable {
	case ucri.Online:
		return kit.Status{Tone: look.Good, Word: w.T("network.state.connected")}
	case ucri.Offline:
		return kit.Status{Tone: look.Bad, Word: w.T("network.state.unreachable")}
	default:
		return kit.Status{Tone: look.Info, Word: w.T("network.state.connecting")}
	}
}

// Diagnose puts a failed call to a partner into a dispatcher's words.
func Diagnose(w *words.Words, err error) (cause, remedy string) {
	kind := "other"
	if failed, ok := errors.AsType[*client.Error](err); ok {
		kind = cmp.Or(string(doctor.StatusCause(failed.Status)), string(failed.Problem))
	}
	if errors.Is(err, errNotInForce) {
		kind = "not_in_force"
	}
	cause = w.Or(w.Or(w.T("outside.cause.other"), "network.cause."+kind), "outside.cause."+kind)
	forAny := w.Or(w.T("outside.remedy.other"), "network.remedy."+kind, words.With{"Place": w.T("outside.place")})
	return cause, w.Or(forAny, "outside.remedy."+kind)
}

// Result is the outcome of a test, as a notice shows it.
type Result struct {
	kit.Status
	Sentences []string
}

// Testing is the Result while a test runs.
func Testing(w *words.Words) Result {
	return Result{Status: kit.Status{Tone: look.Info, Word: w.T("partners.testing")}}
}

// Test asks in the background whether a partner is there. It sends no message.
func Test(env *kit.Env, partner ucri.OID, done func(Result)) {
	env.Work.Do(func(ctx context.Context) error { return probe(ctx, env.Node, partner) }, func(err error) {
		at := env.T("partners.tested_at", words.With{"Time": env.Node.Clock().Now().Local().Format(time.TimeOnly)})
		if err == nil {
			done(Result{kit.Status{Tone: look.Good, Word: env.T("outside.answers")}, []string{env.T("outside.answers_hint"), at}})
			return
		}
		cause, remedy := Diagnose(env.Words, err)
		done(Result{
			kit.Status{Tone: look.Bad, Word: env.T("outside.test_failed", words.With{"Cause": cause})},
			[]string{remedy, env.T("outside.technical", words.With{"Text": kit.OneLine(err.Error())}), at},
		})
	})
}

func probe(ctx context.Context, node *engine.Node, partner ucri.OID) error {
	line := node.Gateway().Line(partner)
	if line == nil {
		return errNotInForce
	}
	err := line.Probe(ctx)
	if err == nil {
		line.RetryNow() // what waits need not sit out its pause
	}
	return err
}
