package stage

import (
	"context"
	"slices"
	"time"

	"fyne.io/fyne/v2"

	"leitpult/engine/training"
	"leitpult/ui/words"
)

// offeredDelay is long enough to see, and shorter than the deadline of a call.
const offeredDelay = 5 * time.Second

// offeredBreak is so few bytes that it strikes even a photo.
const offeredBreak = 100_000

// inForce reports whether there is a fault of a kind at a centre or, with an other, on the link between the two.
func (now snapshot) inForce(kind training.FaultKind, centre, other training.CentreID) bool {
	return slices.ContainsFunc(now.faultsOn(centre, other), func(f training.Fault) bool { return f.Kind == kind })
}

func (now snapshot) faultsOn(centre, other training.CentreID) []training.Fault {
	return slices.DeleteFunc(slices.Clone(now.faults), func(f training.Fault) bool {
		return (f.Centre != centre || f.Other != other) && (f.Centre != other || f.Other != centre)
	})
}

func (s *Stage) faultItem(f training.Fault) *fyne.MenuItem {
	return fyne.NewMenuItem(faultText(s.Words, f), func() {
		s.do(func(ctx context.Context) error { return s.exercise.Inject(ctx, f) })
	})
}

// toggleItem offers a lasting fault, or its end while it is in force.
func (s *Stage) toggleItem(f training.Fault) *fyne.MenuItem {
	if end, lasts := f.End(); lasts && s.now.inForce(f.Kind, f.Centre, f.Other) {
		f = end
	}
	return s.faultItem(f)
}

func (s *Stage) centreItems(id training.CentreID) (items []*fyne.MenuItem) {
	for _, kind := range []training.FaultKind{training.Stop, training.Offline, training.Withdraw} {
		items = append(items, s.toggleItem(training.Fault{Kind: kind, Centre: id}))
	}
	return items
}

func (s *Stage) linkItems(a, b training.CentreID) []*fyne.MenuItem {
	items := []*fyne.MenuItem{
		s.toggleItem(training.Fault{Kind: training.Cut, Centre: a, Other: b}),
		s.toggleItem(training.Fault{Kind: training.Delay, Centre: a, Other: b, Delay: offeredDelay}),
		fyne.NewMenuItem(s.T("stage.retry"), func() { s.exercise.Retry(a, b) }),
	}
	for _, way := range [][2]training.CentreID{{a, b}, {b, a}} {
		items = append(items, fyne.NewMenuItemSeparator())
		for _, kind := range []training.FaultKind{training.LoseAnswer, training.Alter, training.ExpireToken, training.SendInvalid} {
			items = append(items, s.faultItem(training.Fault{Kind: kind, Centre: way[0], Other: way[1]}))
		}
		items = append(items, s.faultItem(training.Fault{Kind: training.BreakFile, Centre: way[0], Other: way[1], After: offeredBreak}))
	}
	return items
}

func (s *Stage) incidentItems() (items []*fyne.MenuItem) {
	for _, from := range training.Identities() {
		for _, to := range training.Identities() {
			if from == to {
				continue
			}
			items = append(items, fyne.NewMenuItem(s.T("stage.way", words.With{"Centre": from.ShortName, "Other": to.ShortName}), func() {
				s.do(func(ctx context.Context) error { return s.exercise.SendIncident(ctx, from.ID, to.ID) })
			}))
		}
	}
	return items
}
