package trust

import (
	"context"
	"encoding/json"
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// owner is a desk or the UCRM, with its signing keys.
type owner struct {
	oid    ucri.OID
	name   string
	isUCRM bool
	keys   []engine.OwnKey // the one in use first
}

func (o owner) topic() topic { return topic(o.oid) }

func (o owner) item(env *kit.Env) kit.Item[topic] {
	if o.isUCRM {
		return kit.Item[topic]{Key: o.topic(), Title: o.name, Detail: env.T("keys.of_ucrm")}
	}
	return kit.Item[topic]{Key: o.topic(), Title: o.name, Detail: env.T("keys.of_desk")}
}

func (o owner) fromFile() bool { return o.keys[0].File != "" }

func (o owner) view(s *screen) fyne.CanvasObject {
	about := s.T("keys.about_desk")
	if o.isUCRM {
		about = s.T("keys.about_ucrm")
	}
	view := kit.Column(kit.Margin, heading(words.Join(o.name, string(o.oid)), about))
	actions := kit.Row()
	switch cancel := s.postponed[o.oid]; {
	case o.fromFile():
		view.Add(kit.Notice(kit.Status{Tone: look.Info, Word: s.T("keys.in_file", words.With{"File": o.keys[0].File})}, s.T("keys.in_file_hint")))
	case cancel != nil:
		view.Add(kit.Notice(kit.Status{Tone: look.Info, Word: s.T("keys.postponed")}, s.T("keys.postponed_hint")))
		actions.Add(widget.NewButton(s.T("keys.call_off"), cancel))
	default:
		actions.Add(widget.NewButtonWithIcon(s.T("keys.rotate"), theme.ViewRefreshIcon(), func() { s.askToRotate(o, "") }))
	}
	actions.Add(widget.NewButtonWithIcon(s.T("keys.generate"), theme.ContentAddIcon(), func() {
		s.do(s.T("keys.added"), func() error { _, err := s.Node.GenerateKey(o.oid); return err })
	}))
	actions.Add(widget.NewButtonWithIcon(s.T("keys.import"), theme.FolderOpenIcon(), func() { s.importKey(o.oid) }))
	view.Add(actions)
	for _, key := range o.keys {
		view.Add(o.card(s, key))
	}
	return view
}

func (o owner) card(s *screen, key engine.OwnKey) fyne.CanvasObject {
	status := kit.Status{Tone: look.Good, Word: s.T("keys.use." + string(key.Use))}
	actions := kit.Row(
		widget.NewButton(s.T("keys.export_jwk"), func() {
			text, err := json.MarshalIndent(signature.PublicJWK(key.Public), "", "  ")
			s.save(string(o.oid)+".jwk.json", append(text, '\n'), err)
		}),
		widget.NewButton(s.T("keys.export_pem"), func() {
			text, err := signature.PublicPEM(key.Public)
			s.save(string(o.oid)+".pem", text, err)
		}))
	if key.Use != engine.KeyInUse {
		status.Tone = look.Info
		if !o.fromFile() && s.postponed[o.oid] == nil {
			actions.Add(widget.NewButton(s.T("keys.put_to_use"), func() { s.askToRotate(o, key.Fingerprint) }))
		}
		actions.Add(widget.NewButtonWithIcon(s.T("keys.delete"), theme.DeleteIcon(), func() {
			s.Confirm(s.T("keys.delete_title"), s.T("keys.delete_question"), s.T("keys.delete_confirm"), func() {
				s.do(s.T("keys.deleted"), func() error { return s.Node.DeleteKey(o.oid, key.Fingerprint) })
			})
		}))
	}
	facts := words.Join(s.N("keys.bits", key.Public.N.BitLen()), s.since(key.Since))
	return kit.Card(kit.Column(kit.Gap, kit.Row(kit.NewBadge(status), kit.Middle(kit.Word(facts).Muted())), fingerprint(key.Fingerprint), actions))
}

// save offers content as a file, unless making it failed.
func (s *screen) save(name string, content []byte, err error) {
	if err != nil {
		s.report("", err)
		return
	}
	s.SaveBytes(name, content, func(path string, err error) { s.report(s.T("keys.saved", words.With{"File": path}), err) })
}

func (s *screen) importKey(oid ucri.OID) {
	s.openProtected(signature.MaxKeyFile, func(file kit.File, password string) error {
		_, err := s.Node.ImportKey(oid, file.Content, password)
		return err
	}, func(err error) { s.report(s.T("keys.added"), err) })
}

// askToRotate explains a change to the key with the given fingerprint or, without one, to a new key.
func (s *screen) askToRotate(o owner, next string) {
	kit.Fetch(s.Work, func(context.Context) (int, error) { return s.Node.UnderWay(o.oid) }, func(underWay int, err error) {
		if err != nil {
			s.report("", err)
			return
		}
		now := answer{s.T("keys.rotate_now"), func() { s.do(s.T("keys.rotated"), func() error { return s.Node.RotateKey(o.oid, next) }) }}
		title, what := s.T("keys.rotate_title", words.With{"Name": kit.OneLine(o.name)}), kit.Paragraph(s.T("keys.rotate_question"))
		if underWay == 0 {
			s.ask(title, kit.Column(kit.Gap, what, kit.Paragraph(s.T("keys.none_under_way"))), nil, now)
			return
		}
		warning := kit.Notice(kit.Status{Tone: look.Warning, Word: s.N("keys.under_way", underWay)}, s.T("keys.under_way_hint"))
		body := kit.Column(kit.Gap, what, warning, kit.Paragraph(s.T("keys.rotate_later_hint")))
		s.ask(title, body, nil, now, answer{s.T("keys.rotate_later"), func() { s.postpone(o.oid, next) }})
	})
}

func (s *screen) postpone(oid ucri.OID, next string) {
	wanted, callOff := context.WithCancel(context.Background())
	s.postponed[oid] = callOff
	s.outcome.Set(nil)
	s.redraw()
	s.Work.Do(func(ctx context.Context) error {
		defer context.AfterFunc(ctx, callOff)()
		if err := s.Node.AwaitNoneUnderWay(wanted, oid); err != nil {
			return err
		}
		return s.Node.RotateKey(oid, next)
	}, func(err error) {
		callOff()
		delete(s.postponed, oid)
		if s.redraw(); !errors.Is(err, context.Canceled) {
			s.report(s.T("keys.rotated"), err)
		}
	})
}
