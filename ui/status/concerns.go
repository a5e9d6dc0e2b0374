package status

import (
	"fyne.io/fyne/v2"

	"leitpult/engine"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// concern is a badge that leads to where a person can see to it. Without a status it is hidden.
type concern struct {
	badge *kit.Badge
	link  *link
}

func newConcern(tapped func()) concern {
	badge := kit.NewBadge(kit.Status{})
	c := concern{badge, newLink(badge, tapped)}
	c.link.Hide()
	return c
}

func (c concern) set(s kit.Status) {
	c.badge.Set(s)
	showIf(c.link, s.Word != "")
}

func showIf(object fyne.CanvasObject, wanted bool) {
	if wanted {
		object.Show()
	} else {
		object.Hide()
	}
}

func keysConcern(w *words.Words, h engine.Health) kit.Status {
	switch {
	case len(h.Expiring) > 0 && h.At.After(h.Expiring[0].NotAfter):
		return kit.Status{Tone: look.Bad, Word: w.T("status.certificate_expired")}
	case h.KeyChanges > 0:
		return kit.Status{Tone: look.Warning, Word: w.N("status.keys_changed", h.KeyChanges)}
	case len(h.Expiring) > 0:
		return kit.Status{Tone: look.Warning, Word: w.T("status.certificate_expiring")}
	default:
		return kit.Status{}
	}
}

func settingsConcern(w *words.Words, h engine.Health) kit.Status {
	switch {
	case h.Settings.Err != nil:
		return kit.Status{Tone: look.Bad, Word: w.T("status.settings_broken")}
	case h.Backup.Err != nil:
		return kit.Status{Tone: look.Warning, Word: w.T("status.backup_failed")}
	case h.Backup.Stale:
		return kit.Status{Tone: look.Warning, Word: w.T("status.backup_stale")}
	case len(h.Settings.NeedRestart) > 0:
		return kit.Status{Tone: look.Info, Word: w.T("status.restart_pending")}
	default:
		return kit.Status{}
	}
}

// upkeepConcern is what cannot be seen to in the window, with advice in place of a page.
func upkeepConcern(w *words.Words, h engine.Health) (s kit.Status, advice string) {
	for _, p := range h.Outside {
		if p.HeldBack > 0 {
			partner := words.With{"Partner": words.Join(p.Name, p.Phone)}
			return kit.Status{Tone: look.Bad, Word: w.N("status.held_back", p.HeldBack)}, w.T("status.advice.held_back", partner)
		}
	}
	switch {
	case len(h.Stranded) > 0:
		return kit.Status{Tone: look.Warning, Word: w.T("status.stranded")}, w.T("status.advice.stranded", words.With{"Desk": string(h.Stranded[0])})
	case h.TracesLeft:
		return kit.Status{Tone: look.Warning, Word: w.T("status.traces_left")}, w.T("status.advice.traces_left")
	case h.LastCrash != "":
		return kit.Status{Tone: look.Warning, Word: w.T("status.crashed")}, w.T("status.advice.crashed", words.With{"File": h.LastCrash})
	default:
		return kit.Status{}, ""
	}
}
