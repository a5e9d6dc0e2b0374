package desk

import (
	"context"
	"errors"
	"fmt"

	"leitpult/engine/registry"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// finding is a verdict with its grounds.
type finding struct {
	verdict     Verdict
	form        signature.Form
	fingerprint string
	// outdated says that a newer registry might give another verdict.
	outdated bool
}

// verify judges a signature, and looks at a fresh registry before it doubts one; once for each sender in refreshed.
func (d *Desk) verify(ctx context.Context, e *ucri.Envelope, refreshed map[ucri.OID]bool) (finding, error) {
	f := d.judge(e)
	if f.outdated && !refreshed[e.Source] {
		refreshed[e.Source] = true
		if d.cfg.Resync != nil {
			d.cfg.Resync(ctx, e.Source)
		}
		if err := d.FetchRegistry(ctx); err != nil {
			// With no registry at all every verdict would be false. With an old one, a warning beats a delay.
			if len(d.Registry()) == 0 || ctx.Err() != nil {
				return f, fmt.Errorf("fetch the senders' keys: %w", err)
			}
		}
		f = d.judge(e)
	}
	switch {
	case f.verdict != Verified:
	case e.IsTransport():
		d.cfg.Forms.LearnFromUCRM(e.Source, f.form)
	default:
		d.cfg.Forms.Learn(e.Source, f.form)
	}
	return f, nil
}

func (d *Desk) judge(e *ucri.Envelope) finding {
	sender, _ := d.Lookup(e.Source)
	keys := d.cfg.Pins.Verifiers(e.Source)
	// A sender that had a key and is now listed without one has changed it, which somebody must accept.
	declared := sender.SendsUnsigned && (sender.Key != nil || d.cfg.Pins.Pinned(e.Source).Key == nil)
	switch {
	case declared && (e.Signature == "" || len(keys) == 0):
		return finding{verdict: Unsigned}
	case e.Signature == "":
		return finding{verdict: Missing, outdated: true}
	case len(keys) == 0:
		return finding{verdict: NoKey, outdated: true}
	}
	for _, pin := range keys {
		form, err := signature.Verify(e, pin.Key)
		switch {
		case errors.Is(err, signature.ErrOtherKey):
		case err != nil || e.Destination != d.cfg.OID: // what was signed for another desk proves nothing here
			return finding{verdict: Wrong, fingerprint: pin.Fingerprint}
		case pin.Standing == registry.Offered:
			return finding{verdict: NewKey, form: form, fingerprint: pin.Fingerprint}
		default:
			return finding{verdict: Verified, form: form, fingerprint: pin.Fingerprint}
		}
	}
	return finding{verdict: Wrong, fingerprint: keys[0].Fingerprint, outdated: true}
}
