package casework

import (
	"context"
	"reflect"
	"slices"

	"leitpult/engine/apps"
	"leitpult/engine/cases"
	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/outside"
	"leitpult/ui/sheet"
)

// dossier is a case with all that takes time to work out. It does not change once it is read.
type dossier struct {
	desk.Case
	offer      *offer      // nil in a stray case
	sheet      sheet.Sheet // the offer's, with its keywords explained
	vehicles   catalogue.Mapping
	catalogues error // why keywords and vehicle types could not be looked up
	partner    ucri.Participant
	registered bool
	files      []attach.File
	receipts   map[desk.ID]outside.Receipt // the latest of each message that crossed the gateway
	noFiles    error                       // why none can be attached
	whole      bool                        // no text is cut short: it is for paper
}

// offer is the message that a case is about. It is read once, however often the case changes.
type offer struct {
	id        desk.ID
	data      string
	sheet     sheet.Sheet
	encrypted bool
}

// lookup asks for a dossier.
type lookup struct {
	id    desk.CaseID
	known *offer // may be nil
}

// readDossier runs in the background.
func readDossier(ctx context.Context, env *kit.Env, l lookup) (*dossier, error) {
	c, err := env.Desk.Case(ctx, l.id)
	if err != nil {
		return nil, err
	}
	d := &dossier{Case: c}
	d.partner, d.registered = env.Desk.Lookup(c.Partner)
	d.noFiles = env.Node.Attachments().CanAttach(env.Desk, c.CaseSummary)
	if d.files, err = env.Node.Attachments().OfCase(c.ID); err != nil {
		return nil, err
	}
	if d.receipts, err = readReceipts(env, c.Timeline); err != nil {
		return nil, err
	}
	offered, ok := offerOf(c)
	if !ok {
		return d, nil
	}
	if d.offer = l.known; d.offer == nil || d.offer.id != offered.ID {
		if d.offer, err = readOffer(ctx, env, offered.ID); err != nil {
			return nil, err
		}
	}
	// An incident is never held back for a catalogue.
	d.sheet, d.catalogues = d.offer.sheet.Explained(env.Node.Catalogues(), offered)
	if len(c.Standing.Units) > 0 && d.catalogues == nil {
		d.vehicles, d.catalogues = env.Node.Catalogues().Mapping(c.Partner, catalogue.Resources)
	}
	return d, nil
}

func readReceipts(env *kit.Env, timeline []desk.Summary) (map[desk.ID]outside.Receipt, error) {
	latest := map[desk.ID]outside.Receipt{}
	for _, m := range timeline {
		receipts, err := outside.Receipts(env, m)
		if err != nil {
			return nil, err
		}
		if len(receipts) > 0 {
			latest[m.ID] = receipts[0]
		}
	}
	return latest, nil
}

func readOffer(ctx context.Context, env *kit.Env, id desk.ID) (*offer, error) {
	m, err := env.Desk.Message(ctx, id)
	if err != nil {
		return nil, err
	}
	var fields *apps.Field
	if schema, err := env.Node.Apps().Lookup(m.Type); err == nil {
		fields = schema.Fields()
	}
	return &offer{id: id, data: m.Data, encrypted: m.Encrypted, sheet: sheet.Read(env.Words, fields, []byte(m.Data))}, nil
}

// unabridged returns a copy with all of each text that a case keeps only the start of. It runs in the background.
func (d *dossier) unabridged(ctx context.Context, from *desk.Desk) (*dossier, error) {
	c := *d
	c.whole, c.Timeline, c.Standing.Units = true, slices.Clone(d.Timeline), slices.Clone(d.Standing.Units)
	for i, s := range d.Timeline {
		if !s.Fact.Shortened() {
			continue
		}
		m, err := from.Message(ctx, s.ID)
		if err != nil {
			return nil, err
		}
		fact, _ := cases.ReadWhole(m.Type, m.Data)
		if c.Timeline[i].Fact.Text = fact.Text; s.Verdict.Doubtful() || fact.Kind == cases.Remark {
			continue // it has no say in the standing
		}
		if d.Standing.Reason == s.Fact.Text {
			c.Standing.Reason = fact.Text
		}
		for j, u := range d.Standing.Units {
			if u.ID == fact.RequestID && u.Comment == s.Fact.Text {
				c.Standing.Units[j].Comment = fact.Text
			}
		}
	}
	return &c, nil
}

// offerOf returns the message that a case is about. A stray case has none.
func offerOf(c desk.Case) (desk.Summary, bool) {
	if c.Standing.Offer < 0 {
		return desk.Summary{}, false
	}
	return c.Timeline[c.Standing.Offer], true
}

// sameFooting reports whether an answer that was decided on with one look at a case still fits another.
func sameFooting(a, b desk.Case) bool {
	return a.ID == b.ID && a.State == b.State && a.Standing.Offer == b.Standing.Offer && reflect.DeepEqual(a.Standing.Units, b.Standing.Units)
}

// can reports whether the case allows an action and the partner takes its message. Of a partner that has left the
// registry nothing is known, so the attempt must tell.
func (d *dossier) can(a cases.Action) bool {
	return d.Allows(a) && (!d.registered || d.partner.Takes(a.Type(d.App)))
}

func (d *dossier) closed() bool { return !d.ClosedAt.IsZero() }

func (d *dossier) borrows() bool { return d.App.ID == cases.ResourceApp }

func (d *dossier) doubtfulOffer() bool {
	offered, _ := offerOf(d.Case)
	return offered.Verdict.Doubtful()
}

// verdict is that of the offer if it was received, and else of the last message that was.
func (d *dossier) verdict() desk.Verdict {
	if offered, _ := offerOf(d.Case); offered.Direction == desk.Inbound {
		return offered.Verdict
	}
	for _, m := range slices.Backward(d.Timeline) {
		if m.Direction == desk.Inbound {
			return m.Verdict
		}
	}
	return ""
}

// lost returns this centre's messages that did not arrive and still matter. Each offer of a resource request may ask for
// other units, so there an earlier one matters too.
func (d *dossier) lost() []desk.Summary {
	var lost []desk.Summary
	for i, m := range d.Timeline {
		matters := i >= d.Standing.Offer
		if m.Fact.Kind == cases.Offer {
			matters = d.State == cases.Failed && (matters || d.borrows() && d.stillAsksFor(m.Fact.Requests))
		}
		if matters && m.State.Failed() {
			lost = append(lost, m)
		}
	}
	return lost
}

func (d *dossier) stillAsksFor(requests []cases.Request) bool {
	return slices.ContainsFunc(d.Standing.Units, func(u cases.Unit) bool {
		return u.State == cases.UnitRequested && slices.Contains(requests, u.Request)
	})
}

// passedOn returns the related case in which another centre has taken the incident from this one, or else has been asked to.
func (d *dossier) passedOn() (other desk.CaseSummary, ok bool) {
	if d.borrows() || d.Responsible() != cases.Us {
		return other, false
	}
	offered, _ := offerOf(d.Case)
	for _, c := range d.Related {
		switch {
		case c.Role != cases.Asking || c.App.ID == cases.ResourceApp:
		case d.Role == cases.Answering && (c.Partner == d.Partner || c.UpdatedAt.Before(offered.At)): // it has come back since
		case c.State == cases.Accepted || c.State == cases.Completed:
			return c, true
		case c.Open && c.State.Unanswered():
			other, ok = c, true
		}
	}
	return other, ok
}
