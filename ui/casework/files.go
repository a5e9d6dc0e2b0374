package casework

import (
	"context"
	"errors"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/engine/gateway/files/attach"
	"leitpult/ui/attachment"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// toldByFile reports whether a file's entry says all that a message does. One that is doubtful or lost keeps its own.
func (d *dossier) toldByFile(m desk.Summary) bool {
	if m.Type.App != attach.App || m.Verdict.Doubtful() || m.State.Failed() {
		return false
	}
	return slices.ContainsFunc(d.files, func(f attach.File) bool { return m.Type == attach.ReceiptType() || f.Name == m.Subject })
}

// fileEvent tells a file in place of its announcement, which is zero while there is none.
func fileEvent(env *kit.Env, d *dossier, f attach.File, announcement desk.Summary) event {
	if announcement.ID == 0 {
		announcement.At, announcement.Direction = f.ChangedAt, desk.Outbound
	}
	e := eventOf(env, d, announcement)
	if e.fileID, e.file = f.ID, attachment.StandingOf(env.Words, f, announcement.State.Failed()); !f.Outbound {
		e.who = words.Join(e.who, e.status.Word)
	}
	e.what, e.status, e.text = env.T("attachment.named", words.With{"File": f.Name}), e.file.Status, env.Size(f.Size)
	return e
}

// onlyProgressed reports whether bytes have moved since an earlier look at the case, and nothing else has happened.
func (d *dossier) onlyProgressed(env *kit.Env, before *dossier) bool {
	if before == nil || slices.Equal(before.files, d.files) {
		return false
	}
	rest := *d
	rest.files = before.files
	return reflect.DeepEqual(&rest, before) && slices.Equal(eventsOf(env, d), eventsOf(env, before))
}

func (p *pane) advanceFiles(d *dossier) {
	for _, f := range d.files {
		if card := p.cards[f.ID]; card != nil {
			card.Advance(f.Progress)
		}
	}
}

// drawFiles names the files above the sheet, since the timeline is mostly out of view.
func (p *pane) drawFiles(d *dossier) {
	var names []string
	var pressing kit.Status
	for _, e := range slices.Backward(eventsOf(p.Env, d)) {
		if e.fileID == 0 {
			continue
		}
		names = append(names, e.file.Name)
		if pressing.Word == "" || urgency(e.status) > urgency(pressing) {
			pressing = e.status
		}
	}
	text := p.T("attachment.list", words.With{"Files": strings.Join(names, ", ")})
	p.files.show(notice{pressing, text}, func() fyne.CanvasObject {
		if len(names) == 0 {
			return nil
		}
		side := kit.Row(kit.NewBadge(pressing), link(p.T("attachment.show"), p.showFiles))
		return container.NewBorder(nil, nil, widget.NewIcon(theme.MailAttachmentIcon()), side, kit.Middle(kit.Line(text).Bold()))
	})
}

func urgency(s kit.Status) int {
	return slices.Index([]look.Tone{look.Good, look.Info, look.Warning, look.Bad}, s.Tone)
}

// showFiles brings the newest file's entry into view.
func (p *pane) showFiles() {
	if p.shown == nil {
		return
	}
	for i, e := range slices.Backward(eventsOf(p.Env, p.shown)) {
		if e.fileID != 0 {
			p.view.eventPage = (len(eventsOf(p.Env, p.shown)) - 1 - i) / eventsPerPage
			p.draw()
			top := p.timeline.slot.Position().Y + p.cards[e.fileID].Content.Position().Y
			p.scroll.ScrollToOffset(fyne.NewPos(0, max(0, min(top, p.scroll.Content.Size().Height-p.scroll.Size().Height))))
			return
		}
	}
}

// attachable returns the shown case if files can be attached to it, and else says why not.
func (p *pane) attachable() (c desk.CaseSummary, ok bool) {
	switch d := p.shown; {
	case d == nil:
		p.Inform(p.T("attachment.cannot"), p.T("attachment.no_case"))
	case d.noFiles != nil:
		p.say(kit.Notice(kit.Status{Tone: look.Warning, Word: p.T("attachment.cannot")}, attachment.WhyNot(p.Words, partnerName(p.Env, d.CaseSummary), d.noFiles)))
	default:
		return d.CaseSummary, true
	}
	return c, false
}

func (p *pane) chooseFile() {
	c, ok := p.attachable()
	if !ok {
		return
	}
	p.ChoosePath(p.T("attachment.attach_title", named(p.Env, c)), func(path string, err error) {
		if err != nil {
			p.say(kit.Notice(kit.Status{Tone: look.Bad, Word: p.T("attachment.unreadable")}, err.Error()))
			return
		}
		p.attach(c, path)
	})
}

// drop asks first, since a slip of the mouse must not send a file to another centre.
func (p *pane) drop(paths []string) {
	const mostNames = 10
	c, ok := p.attachable()
	if !ok {
		return
	}
	var names []string
	for _, path := range paths[:min(len(paths), mostNames)] {
		names = append(names, kit.OneLine(filepath.Base(path)))
	}
	if len(paths) > mostNames {
		names = append(names, p.T("attachment.more", words.With{"Count": strconv.Itoa(len(paths) - mostNames)}))
	}
	p.Confirm(p.T("attachment.drop_title", named(p.Env, c)), c.Subject+"\n\n"+strings.Join(names, "\n"), p.T("attachment.drop_confirm"), func() { p.attach(c, paths...) })
}

// attach copies files in the background, one after the other. The dispatcher works on meanwhile.
func (p *pane) attach(c desk.CaseSummary, paths ...string) {
	if p.say(nil); c.ID == p.wanted {
		p.view.awaitsFile = true
	}
	kit.Fetch(p.Work, func(ctx context.Context) (failures []error, _ error) {
		for _, path := range paths {
			_, err := p.Node.Attachments().AttachPath(ctx, p.Desk, c, path)
			failures = append(failures, err)
		}
		return failures, nil
	}, func(failures []error, _ error) {
		const mostNotices = 3
		notices := kit.Column(kit.Tight)
		for i, err := range failures {
			if err != nil && !errors.Is(err, context.Canceled) && len(notices.Objects) < mostNotices {
				title := p.T("attachment.attach_failed", words.With{"File": filepath.Base(paths[i])})
				notices.Add(kit.Notice(kit.Status{Tone: look.Bad, Word: title}, attachment.WhyNot(p.Words, partnerName(p.Env, c), err)))
			}
		}
		if len(notices.Objects) > 0 {
			p.view.awaitsFile = false
			p.say(notices)
		}
	})
}
