package form

import (
	"errors"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/typed"
	"leitpult/ui/words"
)

func localNow(env *kit.Env) time.Time { return env.Node.Clock().Now().Local() }

// writtenDate is a day in a form that package typed reads back.
func writtenDate(w *words.Words, t time.Time) string {
	if w.Language() == words.German {
		return t.Format("02.01.2006")
	}
	return t.Format(time.DateOnly)
}

// writtenTime is a moment in local time, with its offset only where the clock change makes that necessary.
func writtenTime(w *words.Words, t time.Time) string {
	t = t.Local()
	text := writtenDate(w, t) + " " + strings.TrimSuffix(t.Format(time.TimeOnly), ":00")
	if len(typed.Moments(t, t.Location())) > 1 {
		text += t.Format(" -07:00")
	}
	return text
}

// whichTime asks which of two moments an entry means, if the clock change repeats its time. Otherwise it is nil.
func whichTime(env *kit.Env, entry *Entry) fyne.CanvasObject {
	moments, err := typed.Time(entry.Text, localNow(env))
	if !errors.Is(err, typed.Twice) {
		return nil
	}
	answers := kit.Column(kit.Tight, kit.Space(0))
	for i, key := range []string{"form.time_first", "form.time_second"} {
		answers.Add(kit.NewDialogButton(env.T(key, words.With{"Time": moments[i].Format("15:04")}), nil, func() {
			env.Window.Canvas().Focus(entry)
			entry.SetText(writtenTime(env.Words, moments[i]))
		}))
	}
	return answers
}

// TimeInput takes a moment as people type it. It shows its own fault, and asks about a time that occurs twice.
type TimeInput struct {
	widget.BaseWidget
	env      *kit.Env
	entry    *Entry
	question *kit.Slot
	fault    *kit.Slot
	value    time.Time
	problem  error
}

// NewTimeInput returns an empty TimeInput that calls changed, if set, after each change by a person.
func NewTimeInput(env *kit.Env, changed func()) *TimeInput {
	t := &TimeInput{env: env, question: kit.NewSlot(), fault: kit.NewSlot()}
	t.entry = NewEntry(env.Window.Canvas(), func(text string) {
		if t.read(text); changed != nil {
			changed()
		}
	})
	t.entry.PlaceHolder, t.entry.left = env.T("form.time_example"), t.settle
	t.ExtendBaseWidget(t)
	return t
}

func (t *TimeInput) read(text string) {
	t.value, t.problem = time.Time{}, nil
	if typed.Trim(text) != "" {
		var moments []time.Time
		if moments, t.problem = typed.Time(text, localNow(t.env)); t.problem == nil {
			t.value = moments[0]
		}
	}
	t.fault.Set(nil)
	t.question.Set(whichTime(t.env, t.entry))
	if errors.Is(t.problem, typed.Twice) {
		t.showProblem()
	}
}

// settle shows how the text was understood.
func (t *TimeInput) settle() {
	if t.showProblem(); !t.value.IsZero() {
		t.entry.Load(writtenTime(t.env.Words, t.value))
	}
}

func (t *TimeInput) showProblem() {
	if problem, ok := errors.AsType[typed.Problem](t.problem); ok {
		t.fault.Set(kit.Paragraph(t.env.T("form.problem." + string(problem))).Small().Bold().Coloured(look.Bad.Ink()))
	}
}

// Set shows a moment without calling back. The zero time empties the input.
func (t *TimeInput) Set(moment time.Time) {
	text := ""
	if !moment.IsZero() {
		text = writtenTime(t.env.Words, moment)
	}
	t.entry.Load(text)
	t.read(text)
}

// Value returns the moment in local time, or false while the text is empty, faulty or ambiguous.
func (t *TimeInput) Value() (time.Time, bool) { return t.value, !t.value.IsZero() }

// Entry is what takes the keyboard.
func (t *TimeInput) Entry() fyne.Focusable { return t.entry }

// CreateRenderer implements fyne.Widget.
func (t *TimeInput) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(kit.Column(kit.Tight, t.entry, t.fault, t.question))
}
