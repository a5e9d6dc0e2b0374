// Package signer is the screen on which any envelope's signature is checked step by step, or made.
package signer

import (
	"cmp"
	"context"
	"crypto/rsa"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/route"
	"leitpult/ui/words"
)

// Page is the signer and verifier.
func Page() kit.Page {
	return kit.Page{ID: route.Signer, Group: kit.Tools, Title: "signer.title", Icon: theme.SearchIcon(), Key: fyne.Key8, New: newSigner}
}

type signer struct {
	*kit.Env
	editor          *kit.Editor
	keys            *kit.Choice[keySource]
	own             *kit.Choice[string] // by fingerprint; "" is the key in use
	form            *kit.Choice[signature.Form]
	result, problem *kit.Slot
	load            func(question)
	asked           question
	shown           *finding
}

func newSigner(env *kit.Env) kit.Screen {
	s := &signer{Env: env, result: kit.NewSlot(), problem: kit.NewSlot(), form: kit.NewChoice[signature.Form]("", nil)}
	s.editor = kit.NewEditor(env.Words, env.T("signer.paste_here"), s.check)
	s.keys = kit.NewChoice("", func(keySource) { s.check() })
	s.load = kit.Loader(env.Work, s.examine, s.show)
	s.own = kit.NewChoice[string]("", nil)
	loadOwn := kit.Loader(env.Work, func(_ context.Context, oid ucri.OID) ([]engine.OwnKey, error) { return env.Node.OwnKeys(oid) }, s.offerOwnKeys)
	s.offerKey(keySource{})
	var forms []kit.Option[signature.Form]
	for _, form := range signature.Forms() {
		forms = append(forms, kit.Option[signature.Form]{Value: form, Label: string(form)})
	}
	s.form.Offer(forms)
	s.form.Choose(signature.JCS)

	signing := kit.NewField(env.T("signer.sign_as", words.With{"Name": env.Desk.Name()}), "",
		container.NewBorder(nil, nil, nil, widget.NewButtonWithIcon(env.T("signer.sign"), theme.DocumentCreateIcon(), s.sign), kit.Halves(s.own.Select, s.form.Select)))
	keys := kit.NewField(env.T("signer.check_with"), "",
		container.NewBorder(nil, nil, nil, widget.NewButtonWithIcon(env.T("signer.open_key"), theme.FolderOpenIcon(), s.openKey), s.keys.Select))
	body := kit.Halves(
		kit.Above(kit.Column(0, kit.Space(kit.Gap), signing), kit.Captioned(env.T("signer.envelope"), s.editor)),
		kit.Under(kit.Column(0, keys, kit.Space(kit.Gap)), s.result))
	return kit.Screen{
		Content: kit.Titled(env.T("signer.heading"), kit.Under(s.problem, kit.Inset(kit.Margin, kit.Gap+kit.Tight, body)),
			widget.NewButtonWithIcon(env.T("signer.open"), theme.FolderOpenIcon(), s.openEnvelope),
			widget.NewButtonWithIcon(env.T("signer.paste"), theme.ContentPasteIcon(), func() { s.replace(fyne.CurrentApp().Clipboard().Content()) }),
			widget.NewButtonWithIcon(env.T("signer.copy"), theme.ContentCopyIcon(), func() { fyne.CurrentApp().Clipboard().SetContent(s.editor.Value()) })),
		Focus: s.editor,
		Refresh: func() { // keys may have changed
			loadOwn(env.Desk.OID())
			s.check()
		},
		Receive: func(request kit.Request) {
			if inspect, ok := request.(route.Inspect); ok {
				s.offerKey(s.storedKey(inspect.Sender, inspect.Fingerprint))
				s.set(inspect.Envelope)
			}
		},
		Commands: []kit.Command{
			{Title: env.T("signer.open"), Key: fyne.KeyO, Run: s.openEnvelope},
			{Title: env.T("signer.sign"), Key: fyne.KeyReturn, Run: s.sign},
		},
	}
}

// offerKey offers the sender's known keys and source, and chooses source.
func (s *signer) offerKey(source keySource) {
	options := []kit.Option[keySource]{{Label: s.T("signer.registry_key")}}
	if source.key != nil {
		options = append(options, kit.Option[keySource]{Value: source, Label: source.origin})
	}
	s.keys.Offer(options)
	s.keys.Choose(source)
}

// replace shows another envelope, to which a stored message's key no longer applies.
func (s *signer) replace(envelope string) {
	if !s.keys.Value().fromFile {
		s.offerKey(keySource{})
	}
	s.set(envelope)
}

func (s *signer) set(envelope string) {
	s.problem.Set(nil)
	s.editor.Load(envelope)
	s.check()
}

func (s *signer) check() {
	s.asked = question{s.editor.Value(), s.keys.Value()}
	s.load(s.asked)
}

// failed shows err, if there is one.
func (s *signer) failed(title string, err error) bool {
	s.problem.Set(nil)
	if err != nil {
		s.problem.Set(kit.Inset(kit.Margin, kit.Gap, kit.Problem(title, err)))
	}
	return err != nil
}

func (s *signer) openEnvelope() {
	s.OpenText(ucri.MaxRequestBytes, func(file kit.File, err error) {
		if !s.failed(s.T("signer.open_failed"), err) {
			s.replace(string(file.Content))
		}
	})
}

func (s *signer) openKey() {
	title := s.T("signer.key_failed")
	s.OpenRaw(signature.MaxKeyFile, func(file kit.File, err error) {
		if s.failed(title, err) {
			return
		}
		kit.Fetch(s.Work, func(context.Context) (*rsa.PublicKey, error) { return signature.ParsePublicKey(file.Content) },
			func(key *rsa.PublicKey, err error) {
				if !s.failed(title, err) {
					s.offerKey(keySource{origin: s.T("signer.origin.file", words.With{"Name": kit.OneLine(file.Name)}), key: key, fromFile: true})
					s.check()
				}
			})
	})
}

func (s *signer) sign() {
	text, form := s.editor.Value(), s.form.Value()
	fingerprint := cmp.Or(s.own.Value(), signature.Fingerprint(s.Desk.PublicKey()))
	kit.Fetch(s.Work, func(context.Context) (string, error) {
		envelope, err := ucri.ParseEnvelope([]byte(text))
		if err != nil {
			return "", err
		}
		key, err := s.Node.PrivateKey(s.Desk.OID(), fingerprint)
		if err != nil {
			return "", err
		}
		if envelope.Signature, err = signature.Sign(envelope, key, form); err != nil {
			return "", err
		}
		return kit.Indent(envelope.JSON()), nil
	}, func(signed string, err error) {
		if !s.failed(s.T("signer.sign_failed"), err) && s.editor.Value() == text {
			s.replace(signed)
		}
	})
}
