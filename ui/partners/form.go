package partners

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/partner"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
)

// input is an entry in its field.
type input struct {
	entry *widget.Entry
	field *kit.Field
}

func (i input) text() string { return strings.TrimSpace(i.entry.Text) }

// form enters another make of UCRM, or changes any peer.
type form struct {
	*screen
	content fyne.CanvasObject
	before  settings.Peer // the zero value for a new one
	notice  *kit.Slot
	save    *widget.Button
	// inputs are named by their keys in the settings, so that a problem finds its field.
	inputs        map[string]input
	signatureForm *kit.Choice[string]
}

func newForm(s *screen, p settings.Peer) *form {
	f := &form{screen: s, before: p, notice: kit.NewSlot(), inputs: map[string]input{}, signatureForm: kit.NewChoice[string]("", nil)}
	forms := []kit.Option[string]{{Value: settings.AutoForm, Label: s.T("partners.auto")}}
	for _, known := range signature.Forms() {
		forms = append(forms, kit.Option[string]{Value: string(known), Label: string(known)})
	}
	f.signatureForm.Offer(forms)
	f.signatureForm.Choose(cmp.Or(p.SignatureForm, settings.AutoForm))
	f.save = kit.Primary(s.T("partners.save"), theme.DocumentSaveIcon(), f.submit)

	title, secretHint, caHint, actions := s.T("partners.form_title"), "", s.T("partners.ca_hint"), []fyne.CanvasObject{f.save}
	if p.OID != "" {
		title, secretHint, caHint = s.nameOf(p), s.T("partners.keeps"), s.T("partners.keeps")
		actions = []fyne.CanvasObject{
			widget.NewButton(s.T("partners.new_login"), func() { s.askForNewLogin(p) }),
			widget.NewButton(s.T("shell.cancel"), func() { s.show(rowID(p.OID)) }), f.save,
		}
	}
	body := kit.Column(kit.Gap,
		kit.Halves(f.input("name", p.Name, ""), f.input("phone", p.Phone, "")),
		kit.Halves(f.input("oid", string(p.OID), ""), f.input("url", p.URL, "")),
		kit.Halves(f.input("user", p.User, ""), f.input("secret", "", secretHint)),
		kit.Halves(f.fileInput("ca_file", "", caHint), kit.NewField(s.T("network.form"), "", f.signatureForm.Select)),
		kit.Halves(f.fileInput("cert_file", p.CertFile, s.T("partners.cert_hint")), f.fileInput("key_file", p.KeyFile, "")))
	if now := s.Node.Settings(); now.PeerAPI == nil {
		body.Add(kit.Halves(f.input("address", partner.Address(now), s.T("partners.address_hint")), kit.Space(0)))
	}
	f.inputs["secret"].entry.Password = true
	f.inputs["url"].entry.PlaceHolder = "https://ucrm.example.org:9443" + ucri.PeerBasePath
	if p.OID != "" {
		f.inputs["oid"].entry.Disable()
	}
	body.Add(kit.Row(s.saveCAButton(f.notice, func() { f.content.Refresh() })))
	f.content = kit.Titled(title, kit.Scroll(kit.Column(kit.Gap, f.notice, body)), actions...)
	return f
}

func (f *form) input(key, text, hint string, beside ...fyne.CanvasObject) *kit.Field {
	entry := widget.NewEntry()
	entry.Text, entry.OnSubmitted = text, func(string) { f.submit() }
	var row fyne.CanvasObject = entry
	if len(beside) > 0 {
		row = container.NewBorder(nil, nil, nil, kit.Row(beside...), entry)
	}
	f.inputs[key] = input{entry, kit.NewField(f.T("partners.field."+key), hint, row)}
	return f.inputs[key].field
}

func (f *form) fileInput(key, path, hint string) *kit.Field {
	return f.input(key, path, hint, widget.NewButton(f.T("partners.browse"), func() {
		picker := dialog.NewFileOpen(func(chosen fyne.URIReadCloser, err error) {
			if err != nil {
				f.inputs[key].field.SetFault(err.Error())
			} else if chosen != nil {
				_ = chosen.Close() // only its name is needed
				f.inputs[key].entry.SetText(chosen.URI().Path())
			}
		}, f.Window)
		picker.SetTitleText(f.T("partners.field." + key))
		picker.SetView(dialog.ListView)
		picker.Show()
		picker.Resize(fyne.NewSize(820, 540))
	}))
}

// complete marks what is missing, and an OID that cannot be taken.
func (f *form) complete() bool {
	f.notice.Set(nil)
	faults := map[string]string{}
	oid := ucri.OID(f.inputs["oid"].text())
	if _, taken := f.configured(oid); taken && f.before.OID == "" {
		faults["oid"] = f.T("partners.oid_taken")
	}
	for key, in := range f.inputs {
		if required := key == "oid" || key == "url" || key == "user" || key == "secret" && f.before.OID == ""; required && in.text() == "" {
			faults[key] = f.T("partners.required")
		}
		in.field.SetFault(faults[key])
	}
	f.content.Refresh()
	return len(faults) == 0
}

func (f *form) submit() {
	if f.save.Disabled() || !f.complete() {
		return
	}
	text := func(key string) string { return f.inputs[key].text() }
	c := partner.Connection{
		OID: ucri.OID(text("oid")), Name: text("name"), Phone: text("phone"), URL: text("url"), User: text("user"), Secret: text("secret"),
		Special: &partner.Special{CertFile: text("cert_file"), KeyFile: text("key_file"), SignatureForm: f.signatureForm.Value()},
	}
	if c.Special.SignatureForm == settings.AutoForm && f.before.SignatureForm == "" {
		c.Special.SignatureForm = ""
	}
	caFile, address := text("ca_file"), ""
	if _, asked := f.inputs["address"]; asked && f.Node.Settings().PeerAPI == nil {
		address = text("address")
	}
	f.save.Disable()
	kit.Fetch(f.Work, func(context.Context) (login partner.Login, err error) {
		if caFile != "" {
			c.CA, err = partner.ReadCA(f.Node.Path(caFile))
		}
		if err == nil && address != "" {
			err = partner.Publish(f.Node, address)
		}
		if err != nil {
			return login, err
		}
		return partner.AddByForm(f.Node, c)
	}, func(login partner.Login, err error) {
		if f.save.Enable(); err != nil {
			f.refused(err)
			return
		}
		if f.before.OID == "" {
			f.form = nil
		}
		f.open(rowID(c.OID))
		f.refresh()
		f.test()
		if login.Secret != "" {
			f.showLogin(login)
		}
	})
}

func (f *form) refused(err error) {
	problems, _ := errors.AsType[settings.Problems](err)
	marked := false
	for _, p := range problems {
		key := string(p.Path[strings.LastIndexByte(string(p.Path), '.')+1:])
		if in, ok := f.inputs[key]; ok && strings.HasPrefix(string(p.Path), "peer[") {
			in.field.SetFault(f.Or(p.Text, "partners.fault."+key))
			marked = true
		}
	}
	if !marked {
		f.notice.Set(f.problem("partners.not_saved", err))
	}
	f.content.Refresh()
}
