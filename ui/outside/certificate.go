package outside

import (
	"time"

	"fyne.io/fyne/v2"

	"leitpult/engine"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// Validity says until when a certificate is valid, in a tone that warns of its end.
func Validity(w *words.Words, c engine.Certificate, now time.Time) kit.Status {
	date := words.With{"Date": w.Date(c.NotAfter.Local())}
	switch {
	case now.After(c.NotAfter):
		return kit.Status{Tone: look.Bad, Word: w.T("outside.expired_on", date)}
	case c.Expiring(now):
		return kit.Status{Tone: look.Warning, Word: w.T("outside.expires_on", date)}
	default:
		return kit.Status{Tone: look.Good, Word: w.T("outside.valid_until", date)}
	}
}

// Certificate shows what a person compares by phone before trusting one.
func Certificate(env *kit.Env, c engine.Certificate) fyne.CanvasObject {
	return kit.Column(kit.Tight, kit.Line(c.Subject).Bold(), kit.Row(kit.NewBadge(Validity(env.Words, c, env.Node.Clock().Now()))),
		kit.Line(env.T("outside.fingerprint")).Muted().Small(), kit.Copyable(c.Fingerprint, fyne.TextStyle{Monospace: true}))
}
