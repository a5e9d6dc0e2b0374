package sequence

import (
	"cmp"
	"context"
	"image/png"
	"io"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/engine/trace"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// bannerRoom is left above the dialog, so that it never hides an alarm.
const bannerRoom = 85

// way is the dialog with the recorded steps of one real message.
type way struct {
	*kit.Env
	popUp   *widget.PopUp
	title   *kit.Text
	view    *View
	outcome *kit.Slot
	shown   recorded
}

type recorded struct {
	title   string
	at      string // when the message was sent or received, for a file's name
	parties []trace.Party
	rows    []Row
}

// ShowWay opens a dialog with the steps that this node saw of a message, and keeps it up to date while it is open.
func ShowWay(env *kit.Env, id desk.ID) {
	canvas := env.Window.Canvas()
	if canvas.Overlays().Top() != nil {
		return // the menu's keys work through a dialog
	}
	w := &way{Env: env, title: kit.Heading(env.T("sequence.show_way")), view: New(env.Words, false), outcome: kit.NewSlot()}
	buttons := kit.Row(
		kit.NewDialogButton(env.T("sequence.save"), theme.DocumentSaveIcon(), w.save),
		kit.NewDialogButton(env.T("sequence.close"), nil, func() { w.popUp.Hide() }))
	head := kit.Column(kit.Gap, container.NewBorder(nil, nil, nil, buttons, kit.Middle(w.title)), w.outcome)
	w.popUp = widget.NewModalPopUp(kit.On(theme.ColorNameBackground, kit.Under(kit.Inset(kit.Gap, kit.Gap, head), w.view)), canvas)
	w.popUp.Resize(fyne.NewSize(1100, 680).Min(canvas.Size().SubtractWidthHeight(2*kit.Margin, 2*bannerRoom)))
	w.popUp.Show()
	canvas.Focus(w.view)
	w.follow(id)
}

// follow loads the way, and again each second for as long as the dialog is open.
func (w *way) follow(id desk.ID) {
	if !w.popUp.Visible() {
		return
	}
	kit.Fetch(w.Work, func(ctx context.Context) (recorded, error) { return readWay(ctx, w.Env, id) }, func(r recorded, err error) {
		if err != nil {
			w.outcome.Set(kit.Problem(w.T("sequence.way_failed"), err))
			return
		}
		w.shown = r
		w.title.Set(r.title)
		w.view.Set(r.parties, r.rows)
		w.NewTimer().Set(time.Second, func() { w.follow(id) })
	})
}

// readWay runs in the background.
func readWay(ctx context.Context, env *kit.Env, id desk.ID) (recorded, error) {
	m, err := env.Desk.Message(ctx, id)
	if err != nil {
		return recorded{}, err
	}
	parties, steps, err := trace.Recorded(env.Node, env.Desk, m)
	what := cmp.Or(words.Join(env.Deed(env.Node.Apps(), m.Summary), m.Subject), env.T("mail.unreadable"))
	r := recorded{
		title: words.Join(env.T("sequence.way_of", words.With{"What": what}), env.Time(m.At)),
		at:    m.At.Local().Format("20060102-150405"), parties: parties,
		rows: []Row{{Note: env.T("sequence.recorded_only")}},
	}
	day := env.Date(m.At.Local())
	for _, step := range steps {
		if date := env.Date(step.At.Local()); date != day { // a row has only the time of day
			day, r.rows = date, append(r.rows, Row{Key: len(r.rows), Note: date})
		}
		r.rows = append(r.rows, Row{Key: len(r.rows), At: step.At, Step: &step})
	}
	return r, err
}

func (w *way) save() {
	r := w.shown
	if r.rows == nil {
		return
	}
	write := func(_ context.Context, to io.Writer) error {
		return png.Encode(to, Picture(w.Words, r.title, r.parties, r.rows))
	}
	w.SaveFile(w.T("sequence.file_name")+"-"+r.at+".png", write, func(path string, err error) {
		if err != nil {
			w.outcome.Set(kit.Problem(w.T("sequence.save_failed"), err))
			return
		}
		w.outcome.Set(kit.Notice(kit.Status{Tone: look.Good, Word: w.T("sequence.saved", words.With{"Path": path})}))
	})
}
