package setup

import (
	"cmp"
	"context"
	"crypto/x509"
	"path/filepath"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/gateway/ebms/cpa"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/outside"
)

func (s *screen) newOutsideEditor() *editor {
	e := s.newEditor()
	e.wording = wording{"outside.label.", "outside.hint.", "outside.fault."}
	return e
}

// outsiderEditor has the inputs that the partners of all protocols share. They write into a protocol's draft.
type outsiderEditor struct {
	*editor
	oid     *ucri.OID
	draft   *settings.Outsider
	isNew   bool
	hadUser bool
	secret  string
	gateway settings.Gateway
	// imported is the agreement that is previewed, if any. Its certificates are in no file yet.
	imported cpa.Proposal
}

func (s *screen) newOutsiderEditor(oid *ucri.OID, draft *settings.Outsider) *outsiderEditor {
	e := &outsiderEditor{editor: s.newOutsideEditor(), oid: oid, draft: draft, isNew: *oid == "", hadUser: draft.User != "", gateway: s.gatewayDraft()}
	for n := 1; *oid == ""; n++ {
		if free := e.gateway.OID.Below(n); !s.Declares(free) {
			*oid = free
		}
	}
	return e
}

func (e *outsiderEditor) title(whenNew string) string {
	if e.isNew {
		return whenNew
	}
	return kit.OneLine(e.draft.Name)
}

func (e *outsiderEditor) identity(exampleURL string) fyne.CanvasObject {
	names := container.NewGridWithColumns(3, e.text("name", &e.draft.Name, ""), e.text("phone", &e.draft.Phone, ""), e.text("email", &e.draft.Email, ""))
	oid := e.entry("oid", string(*e.oid), "", func(text string) { *e.oid = ucri.OID(text) })
	if !e.isNew { // its messages are filed under it
		oid.Disable()
	}
	return kit.Column(kit.Gap+kit.Tight, names, kit.Halves(e.text("url", &e.draft.URL, exampleURL), e.field("oid", oid)))
}

func (e *outsiderEditor) certificates() fyne.CanvasObject {
	current, currentEntry := e.certificate("partner_cert_file", &e.draft.PartnerCertFile)
	next, nextEntry := e.certificate("next_partner_cert_file", &e.draft.NextPartnerCertFile)
	ca, _ := e.certificate("ca_file", &e.draft.CAFile)
	finish := kit.Row()
	if e.draft.NextPartnerCertFile != "" {
		finish.Add(widget.NewButton(e.T("outside.finish_roll_over"), func() {
			if nextEntry.Text != "" {
				currentEntry.SetText(nextEntry.Text)
				nextEntry.SetText("")
			}
		}))
	}
	// With the first partner the port opens, so that is the moment to choose it.
	listen := kit.Space(0)
	if e.GatewayListener() == nil {
		listen = kit.Column(0, e.text("listen", &e.gateway.Listen, ""))
	}
	return kit.Section(e.T("outside.certificates"), kit.Halves(current, kit.Column(kit.Tight, next, finish)), kit.Halves(ca, listen))
}

// certificate is file, with what the file holds shown below it.
func (e *outsiderEditor) certificate(key string, value *string) (fyne.CanvasObject, *widget.Entry) {
	field, entry := e.fileEntry(key, value)
	card := kit.NewSlot()
	load := kit.Loader(e.Work, func(_ context.Context, name string) ([]*x509.Certificate, error) {
		return e.certificatesIn(name)
	}, func(name string, found []*x509.Certificate, _ error) { // a half-typed path is no fault; saving tells
		if card.Set(nil); name == *value && len(found) > 0 {
			card.Set(kit.Card(outside.Certificate(e.Env, engine.Describe(found[0]))))
		}
		e.body.Refresh()
	})
	typed := entry.OnChanged
	entry.OnChanged = func(text string) { typed(text); load(*value) }
	load(*value)
	return kit.Column(kit.Tight, field, card), entry
}

// certificatesIn returns what a file holds or, for one of the agreement's, is to hold.
func (e *outsiderEditor) certificatesIn(name string) ([]*x509.Certificate, error) {
	if chain := e.imported.Chain(name); chain != nil || name == "" {
		return chain, nil
	}
	return pki.LoadCertificates(e.Node.Path(name))
}

func (e *outsiderEditor) messages() fyne.CanvasObject {
	desks := []kit.Option[ucri.OID]{{Label: e.T("outside.first_desk")}}
	for _, p := range e.Participants {
		desks = append(desks, kit.Option[ucri.OID]{Value: p.OID, Label: e.nameOf(p)})
	}
	carriage := choice(e.editor, "payload", "outside.payload.", cmp.Or(e.draft.Payload, settings.CarryData),
		func(c settings.Carriage) { e.draft.Payload = c }, settings.CarryData, settings.CarryEnvelope)
	return kit.Section(e.T("outside.messages"), container.NewGridWithColumns(3,
		e.field("desk", pick(e.editor, "desk", &e.draft.Desk, desks)), carriage,
		e.field("message_type", pick(e.editor, "message_type", &e.draft.MessageType, e.messageTypes(e.T("outside.no_type"))))),
		e.apps(&e.draft.Apps))
}

func (e *outsiderEditor) messageTypes(none string) []kit.Option[string] {
	options, catalogue := []kit.Option[string]{{Label: none}}, e.Node.Apps()
	for _, t := range catalogue.Types() {
		if app, message := e.Type(catalogue, t); t.App != ucri.TransportApp {
			options = append(options, kit.Option[string]{Value: t.String(), Label: app + " " + t.Version + ": " + message})
		}
	}
	return options
}

// pick is a drop-down list that also keeps a value which is not on offer.
func pick[T ~string](e *editor, key string, value *T, options []kit.Option[T]) *widget.Select {
	if !slices.ContainsFunc(options, func(o kit.Option[T]) bool { return o.Value == *value }) {
		options = append(options, kit.Option[T]{Value: *value, Label: string(*value)})
	}
	list := kit.NewChoice("", func(chosen T) { *value = chosen; e.changed(key) })
	list.Offer(options)
	list.Choose(*value)
	return list.Select
}

func (e *outsiderEditor) logins() fyne.CanvasObject {
	var kept string
	if e.hadUser {
		kept = e.T("setup.secret_kept")
	}
	password := e.entry("secret", "", kept, func(text string) { e.secret = text })
	password.Password = true
	clientCA, _ := e.certificate("client_ca_file", &e.draft.ClientCAFile)
	clientName := e.text("client_name", &e.draft.ClientName, "")
	e.fields[""] = clientName // the table's own fault is that nothing authenticates the partner
	return kit.Section(e.T("outside.logins"),
		kit.Halves(e.text("user", &e.draft.User, ""), e.field("secret", password)),
		kit.Halves(e.file("cert_file", &e.draft.CertFile), e.file("key_file", &e.draft.KeyFile)),
		kit.Halves(kit.Column(0, clientName), clientCA),
		kit.Halves(e.text("inbound_user", &e.draft.InboundUser, ""), e.file("inbound_secret_file", &e.draft.InboundSecretFile)))
}

// flag is a check box for a setting.
func (e *editor) flag(key string, value *bool) fyne.CanvasObject {
	return e.field(key, e.check(key, e.T("outside.check."+key), *value, func(on bool) { *value = on }))
}

// submit saves the draft, with the gateway's table if that is new. put is given the shared settings as they are to be
// saved, and runs in the background.
func (e *outsiderEditor) submit(put func(*settings.Settings, settings.Outsider) error) {
	now, oid, secret := *e.draft, *e.oid, e.secret
	was, gateway, before := e.Gateway, e.gateway, e.gatewayDraft()
	if gateway.Listen != before.Listen && gateway.URL == guessURL(before.Listen) {
		gateway.URL = guessURL(gateway.Listen)
	}
	if now.User == "" || secret != "" {
		now.SecretFile = ""
	}
	if now.User != "" && secret == "" && !e.hadUser {
		e.blame(missing("secret"))
		return
	}
	change := func(saved *settings.Settings) error {
		if err := overwrite(&saved.Gateway, was, &gateway); err != nil {
			return err
		}
		if err := e.keepCertificates(&now); err != nil {
			return err
		}
		return put(saved, now)
	}
	if now.User == "" || secret == "" {
		e.save(change)
		return
	}
	e.run(func() error { return editWithSecret(e.Node, engine.PeerSecretName(oid), secret, change) }, func() {})
}

// keepCertificates copies a partner's certificates into the home, unless they are there, and has o name the copies.
func (e *outsiderEditor) keepCertificates(o *settings.Outsider) error {
	for _, name := range []*string{&o.PartnerCertFile, &o.NextPartnerCertFile, &o.CAFile, &o.ClientCAFile} {
		if !filepath.IsAbs(*name) && e.imported.Chain(*name) == nil {
			continue
		}
		certificates, err := e.certificatesIn(*name)
		if err == nil {
			*name, err = e.Node.KeepCertificates(certificates)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// putPartner adds now to a list, or replaces was in it.
func putPartner[T any](list *[]T, isNew bool, was, now T, same func(T) bool) error {
	switch i := slices.IndexFunc(*list, same); {
	case isNew:
		*list = append(*list, now)
		return nil
	case i < 0:
		return errOvertaken
	default:
		return overwrite(&(*list)[i], was, now)
	}
}
