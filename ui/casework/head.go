package casework

import (
	"cmp"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
	"leitpult/ui/words"
)

func (p *pane) drawHead(d *dossier) {
	app := appName(p.Env, d.CaseSummary)
	offered, _ := offerOf(d.Case)
	title, subtitle := cmp.Or(d.Subject, app), words.Join(direction(p.Env, d.CaseSummary), app, p.Time(offered.At))
	if d.offer != nil && d.offer.encrypted {
		subtitle = words.Join(direction(p.Env, d.CaseSummary), p.T("mail.encrypted"), app, p.Time(offered.At))
	}
	p.title.show([]string{title, subtitle, string(d.verdict())}, func() fyne.CanvasObject {
		var verdict kit.Status
		if d.verdict() != "" {
			verdict = p.VerdictStatus(d.verdict())
		}
		return kit.Column(2, kit.Heading(title), container.NewBorder(nil, nil, nil, kit.NewBadge(verdict), kit.Middle(kit.Line(subtitle).Muted())))
	})

	all := notices(p.Env, d)
	p.notices.show(all, func() fyne.CanvasObject {
		column := kit.Column(kit.Tight)
		for _, n := range all {
			column.Add(kit.Notice(n.Status, n.text))
		}
		return column
	})

	if panel := p.panels[d.ID]; panel != nil {
		p.actions.show(panel.step, func() fyne.CanvasObject { return panel.content })
		return
	}
	next, steps := d.next(), d.steps()
	steps = slices.DeleteFunc(steps, func(s step) bool { return s == next })
	type contents struct {
		steps      []step
		takesFiles bool
	}
	p.actions.show(contents{append(steps, next), d.noFiles == nil}, func() fyne.CanvasObject { return p.buttons(next, steps, d.noFiles == nil) })
}

// buttons has the next step first, and ends in a menu of what is needed less often.
func (p *pane) buttons(next step, others []step, takesFiles bool) fyne.CanvasObject {
	row := container.New(layout.NewRowWrapLayoutWithCustomPadding(kit.Gap, kit.Tight))
	if next.verb != "" {
		main := p.button(next)
		if main.Importance = widget.HighImportance; next.unit.ID != "" {
			main.Text = p.T("case.unit_step", words.With{"Unit": shortName(next), "Step": p.T("case.do." + string(next.verb))})
		}
		row.Add(main)
	}
	more := fyne.NewMenu("", fyne.NewMenuItem(p.T("case.print"), p.print), fyne.NewMenuItem(p.T("case.save"), p.save),
		fyne.NewMenuItem(p.T("case.open_offer"), p.openOffer))
	for _, s := range others {
		if s.verb == closeCase {
			more.Items = append(more.Items, fyne.NewMenuItem(p.T("case.do.close"), func() { p.take(s) }))
		} else {
			row.Add(p.button(s))
		}
	}
	if takesFiles {
		row.Add(widget.NewButtonWithIcon(p.T("attachment.attach"), theme.MailAttachmentIcon(), p.chooseFile))
	} else { // the entry says why not
		more.Items = append(more.Items, fyne.NewMenuItem(p.T("attachment.attach"), p.chooseFile))
	}
	opener := widget.NewButtonWithIcon(p.T("case.more"), theme.MenuDropDownIcon(), nil)
	opener.IconPlacement = widget.ButtonIconTrailingText
	opener.OnTapped = func() {
		widget.ShowPopUpMenuAtRelativePosition(more, p.Window.Canvas(), fyne.NewPos(0, opener.Size().Height), opener)
	}
	row.Add(opener)
	return row
}

// button hands the keyboard back to the list, since it may be gone once its step is taken.
func (p *pane) button(s step) *widget.Button {
	return widget.NewButtonWithIcon(p.T("case.do."+string(s.verb)), s.verb.icon(), func() {
		p.Window.Canvas().Focus(p.list)
		p.click(s)
	})
}
