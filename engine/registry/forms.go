package registry

import (
	"cmp"
	"fmt"
	"log/slog"
	"sync"

	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// Forms knows in which form to sign for each partner.
type Forms struct {
	store  *store.Store
	log    *slog.Logger
	ucrmOf func(ucri.OID) ucri.OID

	mu         sync.RWMutex
	configured map[ucri.OID]signature.Form
	learnt     map[ucri.OID]signature.Form
}

// NewForms loads the forms learnt so far. ucrmOf names the UCRM whose form stands in for a partner's, or returns "".
func NewForms(db *store.Store, log *slog.Logger, ucrmOf func(ucri.OID) ucri.OID) (*Forms, error) {
	rows, err := db.LearntForms()
	if err != nil {
		return nil, fmt.Errorf("read the signature forms: %w", err)
	}
	f := &Forms{store: db, log: log, ucrmOf: ucrmOf, learnt: map[ucri.OID]signature.Form{}}
	for _, row := range rows {
		f.learnt[ucri.OID(row.OID)] = signature.Form(row.Form)
	}
	return f, nil
}

// Configure sets the forms that the settings fix.
func (f *Forms) Configure(configured map[ucri.OID]signature.Form) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.configured = configured
}

// Choice is a form and why it was chosen. If it is neither configured nor learnt, it is the default.
type Choice struct {
	Form               signature.Form
	Configured, Learnt bool
}

// For returns the form configured for a partner or its UCRM, else the one that either was last found to use, else jcs.
func (f *Forms) For(partner ucri.OID) Choice {
	ucrm := f.ucrmOf(partner)
	f.mu.RLock()
	defer f.mu.RUnlock()
	if form := cmp.Or(f.configured[partner], f.configured[ucrm]); form != "" {
		return Choice{Form: form, Configured: true}
	}
	if form := cmp.Or(f.learnt[partner], f.learnt[ucrm]); form != "" {
		return Choice{Form: form, Learnt: true}
	}
	return Choice{Form: signature.JCS}
}

// Candidates returns the forms to try for a partner, the likeliest first. A configured form has no alternatives.
func (f *Forms) Candidates(partner ucri.OID) []signature.Form {
	choice := f.For(partner)
	forms := []signature.Form{choice.Form}
	for _, form := range signature.Forms() {
		if form != choice.Form && !choice.Configured {
			forms = append(forms, form)
		}
	}
	return forms
}

// Learn remembers that a partner signed in, or accepted, a form.
func (f *Forms) Learn(partner ucri.OID, form signature.Form) {
	f.mu.Lock()
	known := f.learnt[partner] == form
	f.learnt[partner] = form
	f.mu.Unlock()
	if known {
		return
	}
	err := f.store.Write(func(tx *store.Tx) error {
		f.mu.RLock()
		defer f.mu.RUnlock()
		return tx.SaveLearntForm(store.LearntForm{OID: string(partner), Form: string(f.learnt[partner])})
	})
	if err != nil { // it holds until the next start, and is then learnt again
		f.log.Warn("cannot save a signature form", "partner", partner, "error", err)
	}
}

// LearnFromUCRM is Learn for the sender of a transport message, whose form also stands in for its participants'.
func (f *Forms) LearnFromUCRM(source ucri.OID, form signature.Form) {
	if ucrm := f.ucrmOf(source); ucrm != "" {
		f.Learn(ucrm, form)
	}
}
