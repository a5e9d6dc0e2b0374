package setup

import (
	"errors"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// OIDButton opens a dialog that builds the OID of a UCRM, or of a participant, from the municipality key.
func OIDButton(w *words.Words, window fyne.Window, forParticipant bool, take func(oid string)) *widget.Button {
	return widget.NewButton(w.T("setup.oid.build"), func() { newOIDHelper(w, forParticipant).show(window, take) })
}

type oidHelper struct {
	*words.Words
	key, root, ucrm, participant *oidPart
	test                         *widget.Check
	result, state                *kit.Text
}

type oidPart struct {
	*kit.Field
	entry *widget.Entry
}

func newOIDHelper(w *words.Words, forParticipant bool) *oidHelper {
	h := &oidHelper{Words: w, result: kit.Line("").Mono().Bold(), state: kit.Line("").Muted()}
	part := func(name, value string) *oidPart {
		entry := widget.NewEntry()
		entry.Text, entry.OnChanged = value, func(string) { h.build(false) }
		return &oidPart{kit.NewField(w.T("setup.oid."+name), w.Or("", "setup.oid."+name+"_hint"), entry), entry}
	}
	h.key, h.root, h.ucrm, h.participant = part("key", ""), part("root", "1.2.3"), part("ucrm", "1"), part("participant", "1")
	h.participant.Hidden = !forParticipant
	h.test = widget.NewCheck(w.T("setup.oid.test"), func(bool) { h.build(false) })
	return h
}

func (h *oidHelper) show(window fyne.Window, take func(string)) {
	box := dialog.NewCustomWithoutButtons(h.T("setup.oid.title"), kit.Wide(560, kit.Column(kit.Gap+kit.Tight,
		h.key.Field, h.root.Field, kit.Halves(h.ucrm.Field, h.participant.Field), h.test,
		kit.Card(kit.Column(kit.Tight, h.result, h.state)), kit.Space(0))), window)
	use := kit.NewDialogButton(h.T("setup.oid.use"), nil, func() {
		if oid := h.build(true); oid != "" {
			box.Hide()
			take(string(oid))
		}
	})
	use.Importance = widget.HighImportance
	for _, part := range []*oidPart{h.key, h.root, h.ucrm, h.participant} {
		part.entry.OnSubmitted = func(string) { use.OnTapped() }
	}
	box.SetButtons([]fyne.CanvasObject{kit.NewDialogButton(h.T("shell.cancel"), nil, box.Hide), use})
	h.build(false)
	box.Show()
	window.Canvas().Focus(h.key.entry)
}

// build shows and returns the OID, or "" while there is none. Faults are shown only if complain is set, so not while typing.
func (h *oidHelper) build(complain bool) ucri.OID {
	sound := true
	judge := func(part *oidPart, ok bool, fault string) {
		if sound = sound && ok; ok || !complain {
			fault = ""
		}
		part.SetFault(fault)
	}
	number := func(part *oidPart) int {
		n, err := strconv.ParseUint(strings.TrimSpace(part.entry.Text), 10, 31)
		judge(part, err == nil, h.T("setup.oid.bad_number"))
		return int(n)
	}
	place, err := ucri.ParseMunicipality(h.key.entry.Text)
	if judge(h.key, err == nil, h.T("setup.oid.bad_digits")); errors.Is(err, ucri.ErrKeyState) {
		judge(h.key, false, h.T("setup.oid.bad_state"))
	}
	sector := ucri.NonPolice
	if h.test.Checked {
		sector = ucri.TestSector
	}
	oid := place.UCRM(ucri.OID(strings.TrimSpace(h.root.entry.Text)), sector, number(h.ucrm))
	if !h.participant.Hidden {
		oid = oid.Below(number(h.participant))
	}
	if judge(h.root, oid.Valid(), h.T("setup.fault.oid_malformed")); !sound {
		h.result.Set("…")
		h.state.Set(h.T("setup.oid.waiting"))
		return ""
	}
	h.result.Set(string(oid))
	h.state.Set(h.T("setup.state." + strconv.Itoa(place.State)))
	return oid
}
