package trust

import (
	"cmp"
	"context"
	"slices"

	"fyne.io/fyne/v2"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
)

// topic names a row of the list: whose keys it shows or, if empty, the certificates.
type topic ucri.OID

// subject is what a row stands for, as it was when it was loaded.
type subject interface {
	topic() topic
	item(*kit.Env) kit.Item[topic]
	view(*screen) fyne.CanvasObject
}

// survey runs in the background. Partners whose key has changed come before the others.
func (s *screen) survey(context.Context, struct{}) (all []subject, err error) {
	owners := s.Node.KeyOwners()
	for _, oid := range owners {
		o := owner{oid: oid, name: s.entry(oid).Name(), isUCRM: oid == s.Node.Settings().Node.OID}
		if o.keys, err = s.Node.OwnKeys(oid); err != nil {
			return nil, err
		}
		all = append(all, o)
	}
	all = append(all, surveyCertificates(s.Node))

	oids := slices.Concat(s.Node.Settings().Encryption.Recipients, s.Node.Pins().Owners()) // also those that have left the registry
	for _, p := range s.Desk.Registry() {
		oids = append(oids, p.ID)
	}
	var changed, others []subject
	slices.Sort(oids)
	for _, oid := range slices.Compact(oids) {
		switch p := surveyPartner(s.Env, s.entry(oid)); {
		case slices.Contains(owners, oid):
		case p.offered != nil:
			changed = append(changed, p)
		default:
			others = append(others, p)
		}
	}
	slices.SortStableFunc(others, func(a, b subject) int { return cmp.Compare(a.item(s.Env).Title, b.item(s.Env).Title) })
	return slices.Concat(all, changed, others), nil
}

func (s *screen) entry(oid ucri.OID) ucri.Participant {
	if p, listed := s.Desk.Lookup(oid); listed {
		return p
	}
	return ucri.Participant{ID: oid, OperatorName: string(oid)}
}

// fingerprint is set in two lines of equal length, so that two of them can be compared by eye.
func fingerprint(text string) fyne.CanvasObject {
	if half := len(text) / 2; half > 0 {
		text = text[:half] + "\n" + text[half+1:]
	}
	return kit.Copyable(text, fyne.TextStyle{Monospace: true})
}

func heading(title, about string) fyne.CanvasObject {
	return kit.Column(2, kit.Heading(title), kit.Paragraph(about).Muted())
}
