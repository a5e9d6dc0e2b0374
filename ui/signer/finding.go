package signer

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// maxStep is how many characters of a step are shown.
const maxStep = 400

// question is whether a text is an envelope signed with a key.
type question struct {
	text   string
	source keySource
}

// finding is the answer in words. It is the zero value for an empty text.
type finding struct {
	verdict                                kit.Status
	form                                   signature.Form // of hash
	meaning, detail                        string
	sender, recipient                      string
	origin, fingerprint                    string
	fields, canonical, hash, header, proof string
}

// examine runs in the background.
func (s *signer) examine(_ context.Context, q question) (finding, error) {
	if strings.TrimSpace(q.text) == "" {
		return finding{}, nil
	}
	envelope, err := ucri.ParseEnvelope([]byte(q.text))
	if err != nil {
		return finding{verdict: kit.Status{Tone: look.Bad, Word: s.T("signer.no_envelope")}, detail: err.Error()}, nil
	}
	source := q.source
	if source.key == nil {
		source = s.sendersKey(envelope)
	}
	report := signature.Explain(envelope, source.key)
	f := finding{
		sender: s.name(envelope.Source), recipient: s.name(envelope.Destination),
		fields: kit.Indent([]byte(report.SignedFields)), canonical: report.Canonical, header: report.Header, proof: report.SignedHash,
	}
	if source.key != nil {
		f.origin, f.fingerprint = source.origin, signature.Fingerprint(source.key)
	}
	f.form = cmp.Or(report.Form, signature.JCS)
	f.hash = report.Hashes[f.form]
	outcome, tone := outcomeOf(report.Err)
	switch _, listed := s.Desk.Lookup(envelope.Source); {
	case report.Err == nil && source.doubtful:
		outcome, tone = "doubtful", look.Warning
	case errors.Is(report.Err, signature.ErrNoKey) && !listed:
		outcome, tone = "unknown", look.Bad
	}
	f.verdict = kit.Status{Tone: tone, Word: s.T("signer.verdict." + outcome)}
	f.meaning = s.T("signer.meaning."+outcome, words.With{"Form": string(report.Form)})
	if outcome == "malformed" {
		f.detail = report.Err.Error()
	}
	return f, nil
}

func outcomeOf(err error) (name string, tone look.Tone) {
	switch {
	case err == nil:
		return "good", look.Good
	case errors.Is(err, signature.ErrMissing):
		return "missing", look.Warning
	case errors.Is(err, signature.ErrNoKey):
		return "no_key", look.Warning
	case errors.Is(err, signature.ErrChanged):
		return "changed", look.Bad
	case errors.Is(err, signature.ErrOtherKey):
		return "other_key", look.Bad
	case errors.Is(err, signature.ErrWeakKey):
		return "weak_key", look.Bad
	case errors.Is(err, signature.ErrAlgorithm):
		return "algorithm", look.Bad
	default:
		return "malformed", look.Bad
	}
}

func (s *signer) name(oid ucri.OID) string {
	for _, p := range s.Desk.Registry() {
		if p.ID == oid {
			return words.Join(p.Name(), string(oid))
		}
	}
	return string(oid)
}

func (s *signer) show(q question, f finding, _ error) {
	if q != s.asked || s.shown != nil && *s.shown == f {
		return
	}
	if s.shown = &f; f == (finding{}) {
		s.result.Set(kit.Empty(theme.SearchIcon(), s.T("signer.empty"), s.T("signer.empty_hint")))
		return
	}
	steps := kit.Column(kit.Gap)
	for _, step := range []struct{ key, value string }{
		{"signer.sender", f.sender},
		{"signer.recipient", f.recipient},
		{"signer.key_origin", f.origin},
		{"signer.fingerprint", f.fingerprint},
		{"signer.fields", f.fields},
		{"signer.canonical", f.canonical},
		{"signer.hash", f.hash},
		{"signer.signed_hash", f.proof},
		{"signer.header", f.header},
	} {
		if step.value != "" {
			steps.Add(s.step(s.T(step.key, words.With{"Form": string(f.form)}), step.value))
		}
	}
	s.result.Set(kit.Under(kit.Column(0, kit.Notice(f.verdict, f.meaning, f.detail), kit.Space(kit.Gap)), kit.ScrollPane(steps)))
}

// step shows the beginning of a long value, and hands out all of it.
func (s *signer) step(label, value string) fyne.CanvasObject {
	shown := ucri.Shorten(value, maxStep)
	step := kit.Column(2, kit.Line(label).Muted().Small(), kit.Copyable(shown, fyne.TextStyle{}))
	if shown != value {
		step.Add(kit.Row(widget.NewButtonWithIcon(s.T("signer.copy_step"), theme.ContentCopyIcon(), func() { fyne.CurrentApp().Clipboard().SetContent(value) })))
	}
	return step
}
