package setup

import (
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"leitpult/engine/gateway/ebms"
	"leitpult/engine/gateway/ebms/cpa"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// importAgreement reads a CPA file into the ebMS editor, which is its preview.
func (s *screen) importAgreement() {
	s.OpenRaw(cpa.MaxBytes, func(file kit.File, err error) {
		if err != nil {
			s.refuseAgreement(err)
			return
		}
		kit.Fetch(s.Work, func(context.Context) (cpa.Agreement, error) { return cpa.Read(file.Content) }, func(a cpa.Agreement, err error) {
			if err != nil {
				s.refuseAgreement(err)
				return
			}
			s.askForParty(a)
		})
	})
}

func (s *screen) refuseAgreement(err error) {
	tell(s.Env, s.T("outside.import_title"), kit.Notice(kit.Status{Tone: look.Bad, Word: s.T("outside.unfit_agreement")},
		s.T("outside.unfit_agreement_hint"), s.T("outside.technical", words.With{"Text": err.Error()})))
}

func (s *screen) askForParty(a cpa.Agreement) {
	content := kit.Column(kit.Gap, kit.Paragraph(s.T("outside.which_party")).Bold(), kit.Line(a.ID).Muted())
	box := dialog.NewCustomWithoutButtons(s.T("outside.import_title"), kit.Wide(560, content), s.Window)
	for i, party := range a.Parties {
		choose := kit.NewDialogButton(s.T("outside.that_is_us"), nil, func() {
			box.Hide()
			s.propose(a, i)
		})
		content.Add(kit.Card(row(party.Name, party.ID, choose)))
	}
	content.Add(kit.Space(0))
	box.SetButtons([]fyne.CanvasObject{kit.NewDialogButton(s.T("shell.cancel"), nil, box.Hide)})
	box.Show()
}

// propose tries the agreement on a copy of the settings. A renewal reads the certificate in force.
func (s *screen) propose(a cpa.Agreement, own int) {
	proposal, err := a.For(own, s.Node.Clock().Now())
	if err != nil {
		s.refuseAgreement(err)
		return
	}
	trial := s.Clone()
	trial.Gateway = new(s.gatewayDraft())
	kit.Fetch(s.Work, func(context.Context) (ucri.OID, error) { return proposal.Into(&trial, "", s.Node.Path) }, func(oid ucri.OID, err error) {
		if err != nil {
			s.refuseAgreement(err)
			return
		}
		s.preview(proposal, trial, oid)
	})
}

func (s *screen) preview(proposal cpa.Proposal, trial settings.Settings, oid ucri.OID) {
	isIt := func(p settings.EBMSPartner) bool { return p.OID == oid }
	var was settings.EBMSPartner
	if i := slices.IndexFunc(s.EBMSPartners, isIt); i >= 0 {
		was = s.EBMSPartners[i]
	}
	draft := trial.EBMSPartners[slices.IndexFunc(trial.EBMSPartners, isIt)]
	e := s.newOutsiderEditor(&draft.OID, &draft.Outsider)
	e.isNew, e.imported, e.touched = was.OID == "", proposal, true
	e.openEBMS(s.T("outside.import_title"), was, &draft, e.importNotices()...)
}

func (e *outsiderEditor) importNotices() []fyne.CanvasObject {
	effect := e.T("outside.import_adds")
	if !e.isNew {
		effect = e.T("outside.import_renews")
	}
	notices := []fyne.CanvasObject{kit.Notice(kit.Status{Tone: look.Info, Word: e.T("outside.preview")}, effect)}
	var concerns []string
	for _, w := range e.imported.Warnings {
		concerns = append(concerns, e.Or(w.String(), "outside.concern."+string(w.Concern), words.With{"Detail": w.Detail}))
	}
	if ours := e.imported.OwnSigning; ours != nil && !ours.Equal(e.Node.GatewayCertificate()) {
		concerns = append(concerns, e.T("outside.other_own_certificate", words.With{"Name": kit.OneLine(ours.Subject.CommonName)}))
	}
	if url := e.imported.OwnURL; url != "" && url != urlAt(e.gateway, ebms.Path) {
		concerns = append(concerns, e.T("outside.other_own_url", words.With{"URL": kit.OneLine(url)}))
	}
	if len(concerns) > 0 {
		notices = append(notices, kit.Notice(kit.Status{Tone: look.Warning, Word: e.T("outside.concerns")}, concerns...))
	}
	return notices
}
