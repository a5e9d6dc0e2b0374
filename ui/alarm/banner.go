package alarm

import (
	"cmp"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// mostListed is the number of alarms that the list shows without scrolling, on a small screen with the largest text.
const mostListed = 6

// banner shows the most urgent alarm. Its two main buttons never move.
type banner struct {
	content       *fyne.Container
	ground        *kit.Fill
	title, detail *kit.Text
	more          *widget.Button
	quiet         fyne.CanvasObject // what it takes the place of
}

func newBanner(b *Board) *banner {
	const ink = theme.ColorNameBackground
	n := &banner{
		ground: kit.NewFill("", 0), title: kit.Line("").Bold().Coloured(ink), detail: kit.Line("").Small().Coloured(ink),
		more: widget.NewButtonWithIcon("", theme.ListIcon(), b.List), quiet: kit.Space(0),
	}
	buttons := kit.Row(n.more,
		widget.NewButtonWithIcon(b.T("alarm.open_button"), theme.NavigateNextIcon(), b.OpenShown),
		widget.NewButtonWithIcon(b.T("alarm.acknowledge_button"), theme.ConfirmIcon(), b.Acknowledge))
	icon := kit.Picture(theme.NewColoredResource(theme.WarningIcon(), ink), 28)
	text := kit.Inset(kit.Gap, 0, kit.Middle(kit.Column(0, n.title, n.detail)))
	n.content = container.NewStack(n.ground, kit.Inset(kit.Margin, kit.Tight, container.NewBorder(nil, nil, icon, kit.Middle(buttons), text)))
	return n
}

// Over returns a strip that shows quiet, in which nothing may be clickable, and the banner in its place during an
// alarm. It is equally high in both states, so that nothing moves under the pointer. Only the latest strip works.
func (b *Board) Over(quiet fyne.CanvasObject) fyne.CanvasObject {
	b.banner.quiet = quiet
	b.Refresh()
	return container.New(reserve{}, quiet, b.banner.content)
}

// Strip is Over with a word that all is quiet.
func (b *Board) Strip() fyne.CanvasObject {
	icon := kit.Picture(theme.NewColoredResource(theme.ConfirmIcon(), look.Muted), 20)
	quiet := kit.Row(kit.Space(0), icon, kit.Middle(kit.Word(b.T("alarm.none")).Muted()))
	return b.Over(kit.On(look.Panel, kit.Inset(kit.Margin-kit.Tight, 0, quiet)))
}

// reserve is a stack that also keeps room for its hidden objects.
type reserve struct{}

func (reserve) MinSize(objects []fyne.CanvasObject) (size fyne.Size) {
	for _, object := range objects {
		size = size.Max(object.MinSize())
	}
	return size
}

func (reserve) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	for _, object := range objects {
		object.Resize(size)
	}
}

// Refresh shows the alarms as they were last read, and whether they can be heard.
func (b *Board) Refresh() {
	n := b.banner
	if len(b.alarms) == 0 && !b.unreadable {
		n.content.Hide()
		n.quiet.Show()
		return
	}
	tone, title, detail := look.Bad, b.trouble(), ""
	if len(b.alarms) > 0 {
		title, detail = b.describe(b.alarms[0])
		if detail = words.Join(b.trouble(), detail); b.alarms[0].Practice {
			tone = look.Practice
		}
	}
	n.ground.Set(tone.Ink())
	n.title.Set(title)
	n.detail.Set(detail)
	n.more.Text, n.more.Hidden = b.N("alarm.more", b.total-1), b.total < 2
	n.quiet.Hide()
	n.content.Show()
	n.content.Refresh()
}

func (b *Board) trouble() string {
	switch {
	case b.unreadable:
		return b.T("alarm.unreadable")
	case b.unacknowledged:
		return b.T("alarm.unacknowledged")
	case b.Siren.Fault() != nil:
		return b.T("alarm.silent_mark")
	default:
		return ""
	}
}

// describe puts our own words first, so that a long subject cannot push them out of view.
func (b *Board) describe(a Alarm) (title, detail string) {
	var mark, at string
	if a.Practice {
		mark = b.T("shell.practice_mark")
	} else if slices.ContainsFunc(b.sources, func(s Source) bool { return s.Practice }) {
		mark = b.T("alarm.real_mark")
	}
	if len(b.sources) > 1 {
		at = b.T("alarm.at_desk", words.With{"Name": a.Desk.Name()})
	}
	var doubt string
	if a.Message.Verdict.Doubtful() {
		doubt, _ = b.Verdict(a.Message.Verdict)
	}
	partner := cmp.Or(a.Message.PartnerName, string(a.Message.Partner), b.T("alarm.unknown_sender"))
	what := b.T("alarm.kind."+string(a.Kind), words.With{"Name": partner})
	return words.Join(mark, what), words.Join(b.Brief(a.At, time.Now()), doubt, at, a.Message.Subject)
}

// List shows the most urgent alarms in a dialog, to open one or to acknowledge those that it shows.
func (b *Board) List() {
	shown := b.alarms[:min(len(b.alarms), mostListed)]
	if len(shown) == 0 {
		return
	}
	rows := kit.Column(kit.Gap)
	list := dialog.NewCustomWithoutButtons(b.N("alarm.list_title", b.total), kit.Wide(680, kit.Column(kit.Gap, rows, kit.Space(kit.Tight))), b.Window)
	for _, a := range shown {
		title, detail := b.describe(a)
		open := kit.NewDialogButton(b.T("alarm.open_one"), theme.NavigateNextIcon(), func() { list.Hide(); b.Open(a) })
		rows.Add(container.NewBorder(nil, nil, nil, kit.Middle(open), kit.Column(0, kit.Line(title).Bold(), kit.Line(detail).Small().Muted())))
	}
	end := kit.NewDialogButton(b.N("alarm.acknowledge_these", len(shown)), theme.ConfirmIcon(), func() { list.Hide(); b.end(shown) })
	end.Importance = widget.HighImportance
	list.SetButtons([]fyne.CanvasObject{kit.NewDialogButton(b.T("shell.close"), theme.CancelIcon(), list.Hide), end})
	list.Show()
}

// SoundStatus is the part of the status bar that says when alarms cannot be heard.
func (s *Siren) SoundStatus(env *kit.Env) kit.Screen {
	badge := kit.NewBadge(kit.Status{})
	room := container.NewStack(badge)
	return kit.Screen{Content: room, Refresh: func() {
		var status kit.Status
		if s.fault != nil {
			status = kit.Status{Tone: look.Warning, Word: env.T("alarm.silent")}
		}
		badge.Set(status)
	}}
}
