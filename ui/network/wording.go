package network

import (
	"cmp"
	"errors"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/peer"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// table is the part of the settings that describes a connection, as the key of the words for where it is changed.
type table string

const (
	peerTable   table = "network.place_peer"
	remoteTable table = "network.place_remote"
)

// diagnosis is a failed call in a dispatcher's words.
type diagnosis struct {
	cause, remedy string
	final         bool // a refusal, which is not tried again
}

func diagnose(w *words.Words, err error, in table) diagnosis {
	kind := kindOf(err)
	d := diagnosis{cause: w.T("network.cause." + kind), remedy: w.T("network.remedy."+kind, words.With{"Place": w.T(string(in))})}
	if refusal, ok := errors.AsType[*ucri.Error](err); ok && kind == string(client.Refused) {
		if in == remoteTable {
			d.remedy = w.T("network.desk_refused")
		} else {
			d.remedy, d.final = w.Refusal(refusal)+" "+d.remedy, true
		}
	}
	return d
}

// remedy stands apart from the fault's notice, since it is often for a technician.
func (s *screen) remedy(d diagnosis) notice {
	return notice{kit.Status{Tone: look.Info, Word: s.T("network.what_to_do")}, []string{d.remedy}}
}

func kindOf(err error) string {
	switch {
	case errors.Is(err, peer.ErrStarting):
		return "starting"
	case errors.Is(err, peer.ErrIncompatible): // before the failed call that it wraps
		return "incompatible"
	case errors.Is(err, peer.ErrOtherUCRM):
		return "other_ucrm"
	default:
		return cmp.Or(string(client.ProblemOf(err)), "own")
	}
}

// ago says how long ago t was, and when.
func (s *screen) ago(t time.Time) string {
	return words.Join(age(s.Words, s.health.At.Sub(t)), s.Time(t))
}

func age(w *words.Words, d time.Duration) string {
	const (
		step = 5 * time.Second // the console looks no more often
		day  = 24 * time.Hour
	)
	switch {
	case d < step:
		return w.T("network.just_now")
	case d < time.Minute:
		d = d.Truncate(step)
	case d < 2*time.Hour:
		d = d.Truncate(time.Minute)
	case d < 2*day:
		d = d.Truncate(time.Hour)
	default:
		return w.N("network.days_ago", int(d/day))
	}
	return w.T("network.ago", words.With{"Time": w.Duration(d)})
}

func clockTime(t time.Time) words.With { return words.With{"Time": t.Local().Format(time.TimeOnly)} }
