package kit

import (
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/look"
)

// StateStatus is how an outgoing message's state is shown everywhere.
func (e *Env) StateStatus(s desk.State) Status {
	tones := map[desk.State]look.Tone{
		desk.Queued: look.Warning, desk.Waiting: look.Info, desk.Delivered: look.Good,
		desk.TimedOut: look.Bad, desk.Refused: look.Bad,
	}
	word, _ := e.State(s)
	return Status{tones[s], word}
}

// VerdictStatus is how an incoming message's verdict is shown everywhere.
func (e *Env) VerdictStatus(v desk.Verdict) Status {
	word, _ := e.Verdict(v)
	return Status{VerdictTone(v), word}
}

// VerdictTone is how far a verdict lets a message be trusted.
func VerdictTone(v desk.Verdict) look.Tone {
	tones := map[desk.Verdict]look.Tone{
		desk.Verified: look.Good, desk.Replay: look.Warning, desk.NoKey: look.Warning, desk.NewKey: look.Warning,
		desk.Missing: look.Bad, desk.Wrong: look.Bad, desk.Unreadable: look.Bad, desk.Undecryptable: look.Bad, desk.InvalidContent: look.Bad,
	}
	return tones[v]
}

// AvailabilityStatus is how a participant's availability is shown everywhere.
func (e *Env) AvailabilityStatus(a ucri.Availability) Status {
	return Status{map[ucri.Availability]look.Tone{ucri.Online: look.Good, ucri.Offline: look.Warning}[a], e.Availability(a)}
}
