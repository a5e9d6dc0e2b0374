package desk

import (
	"context"
	"errors"
	"fmt"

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
	key, hasKey := d.KeyOf(e.Source)
	switch {
	case e.Signature == "" && sender.SendsUnsigned, !hasKey && sender.SendsUnsigned:
		return finding{verdict: Unsigned}
	case e.Signature == "":
		return finding{verdict: Missing, outdated: true}
	case !hasKey:
		return finding{verdict: NoKey, outdated: true}
	}
	f := finding{verdict: Verified, fingerprint: signature.Fingerprint(key)}
	var err error
	// The signature names the destination, so a message signed for another desk proves nothing here.
	if f.form, err = signature.Verify(e, key); err != nil || e.Destination != d.cfg.OID {
		f.verdict, f.form, f.outdated = Wrong, "", errors.Is(err, signature.ErrOtherKey)
	}
	return f
}
