package audit

import (
	"context"
	"fmt"
	"io"
	"iter"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/journal"
	"leitpult/engine/table"
	"leitpult/store"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// format writes records into a file.
type format func(io.Writer, iter.Seq2[store.Record, error]) error

func writeCSV(w io.Writer, records iter.Seq2[store.Record, error]) error {
	return journal.WriteCSV(w, table.Excel, records)
}

// setNotice also moves the list, since Fyne lays out only the nearest container anew.
func (s *screen) setNotice(notice fyne.CanvasObject) {
	s.notice.Set(notice)
	s.body.Refresh()
}

// say shows how a check or an export has ended, until it is closed.
func (s *screen) say(notice fyne.CanvasObject, actions ...fyne.CanvasObject) {
	dismiss := widget.NewButton(s.T("journal.close"), func() { s.setNotice(nil) })
	s.setNotice(kit.Inset(kit.Margin, kit.Gap, kit.Column(kit.Tight, notice, kit.Row(append(actions, dismiss)...))))
}

// export saves all that the search and the filters select, also what is not listed yet.
func (s *screen) export(extension string, write format) {
	v, count := s.view, 0
	name := s.T("journal.title") + "-" + s.Node.Clock().Now().Local().Format(time.DateOnly) + extension
	s.SaveFile(name, func(ctx context.Context, w io.Writer) error {
		q := v.query(newTeller(s.Env))
		q.OldestFirst = true
		return write(w, func(yield func(store.Record, error) bool) {
			for r, err := range s.Node.Journal().Records(ctx, q, 0) {
				if count++; !yield(r, err) {
					return
				}
			}
		})
	}, func(path string, err error) {
		if err != nil {
			s.say(kit.Problem(s.T("journal.not_saved"), err))
			return
		}
		s.say(kit.Notice(kit.Status{Tone: look.Good, Word: s.N("journal.saved", count)}, path))
	})
}

func (s *screen) verify() {
	if s.verifying {
		return
	}
	s.verifying = true
	s.say(kit.Notice(kit.Status{Tone: look.Info, Word: s.T("journal.verifying")}))
	kit.Fetch(s.Work, s.Node.Journal().Verify, func(check store.JournalCheck, err error) {
		s.verifying = false
		switch {
		case err != nil:
			s.say(kit.Problem(s.T("journal.not_verified"), err))
		case check.BrokenAt != 0:
			broken := s.T("journal.broken", words.With{"Number": fmt.Sprint(check.BrokenAt)})
			s.say(kit.Notice(kit.Status{Tone: look.Bad, Word: broken}, s.T("journal.broken_hint")))
		default:
			head := s.T("journal.head", words.With{"Number": fmt.Sprint(check.LastID), "Hash": grouped(check.Hash)})
			s.say(kit.Notice(kit.Status{Tone: look.Good, Word: s.N("journal.whole", check.Records)}, head, s.T("journal.head_hint")),
				widget.NewButtonWithIcon(s.T("journal.copy"), theme.ContentCopyIcon(), func() {
					fyne.CurrentApp().Clipboard().SetContent(fmt.Sprintf("%x", check.Hash))
				}))
		}
	})
}
