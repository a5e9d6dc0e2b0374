// Package preferences is the dialog for language, theme, text size, the time to answer and the alarm's sound.
package preferences

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/settings"
	"leitpult/ui/alarm"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// Dialog has no button to save: each change is in force at once.
type Dialog struct {
	*words.Words
	siren   *alarm.Siren
	values  settings.Console
	changed func(settings.Console)

	dialog       *dialog.CustomDialog
	sound, fault *kit.Slot
	closed       bool
}

// Show opens the dialog, which calls changed with all values whenever a person has changed one.
func Show(w *words.Words, frame fyne.Window, siren *alarm.Siren, values settings.Console, changed func(settings.Console)) *Dialog {
	d := &Dialog{Words: w, siren: siren, values: values, changed: changed, sound: kit.NewSlot(), fault: kit.NewSlot()}
	language := choose(d, &d.values.Language, cmp.Or(values.Language, settings.SystemLanguage),
		func(l settings.Language) string { return d.T("preferences.language." + string(l)) },
		settings.SystemLanguage, settings.German, settings.English)
	colours := choose(d, &d.values.Theme, cmp.Or(values.Theme, settings.SystemTheme),
		func(t settings.Theme) string { return d.T("preferences.theme." + string(t)) },
		settings.SystemTheme, settings.Light, settings.Dark)
	size := choose(d, &d.values.TextSize, cmp.Or(values.TextSize, settings.NormalText),
		func(s settings.TextSize) string { return d.T("preferences.size." + string(s)) },
		settings.NormalText, settings.LargeText, settings.LargestText)
	answer := choose(d, &d.values.AnswerWithin, spell(values.AnswerTime()),
		func(text string) string { return d.Duration(settings.Console{AnswerWithin: text}.AnswerTime()) },
		answerTimes(values.AnswerTime())...)
	test := kit.NewDialogButton(d.T("preferences.test_sound"), theme.VolumeUpIcon(), d.testSound)

	body := kit.Column(kit.Gap+kit.Tight,
		kit.Halves(kit.NewField(d.T("preferences.language_label"), "", language), kit.NewField(d.T("preferences.theme_label"), "", colours)),
		kit.Halves(kit.NewField(d.T("preferences.size_label"), "", size), kit.NewField(d.T("preferences.answer_label"), "", answer)),
		kit.NewField(d.T("preferences.sound_label"), "", kit.Row(test)), d.sound, d.fault)
	d.dialog = dialog.NewCustomWithoutButtons(d.T("preferences.title"), kit.Wide(600, body), frame)
	d.dialog.SetButtons([]fyne.CanvasObject{kit.NewDialogButton(d.T("shell.close"), nil, d.Hide)})
	d.dialog.SetOnClosed(func() { d.closed = true })
	d.dialog.Show()
	if siren.Fault() != nil {
		d.showSound(siren.Fault())
	}
	frame.Canvas().Focus(language)
	return d
}

// Showing reports whether the dialog is still open.
func (d *Dialog) Showing() bool { return !d.closed }

// Hide closes the dialog.
func (d *Dialog) Hide() { d.dialog.Hide() }

// ShowSaved says so if the values could not be kept for the next start.
func (d *Dialog) ShowSaved(err error) {
	var problem fyne.CanvasObject
	if err != nil {
		problem = kit.Problem(d.T("preferences.unsaved"), err)
	}
	d.put(d.fault, problem)
}

func (d *Dialog) testSound() { d.siren.Test(d.showSound) }

func (d *Dialog) showSound(err error) {
	if err == nil {
		d.put(d.sound, kit.Notice(kit.Status{Tone: look.Good, Word: d.T("preferences.played")}, d.T("preferences.played_hint")))
		return
	}
	notice := kit.Notice(kit.Status{Tone: look.Warning, Word: d.T("alarm.silent")}, d.T("preferences.silent_hint"))
	details := kit.NewDialogButton(d.T("mail.technical"), nil, func() {
		d.put(d.sound, kit.Column(kit.Tight, notice, kit.Paragraph(err.Error()).Small().Muted()))
	})
	d.put(d.sound, kit.Column(kit.Tight, notice, kit.Row(details)))
}

// put fits the dialog to new content. Text wraps only once it has a width, so that takes two rounds.
func (d *Dialog) put(slot *kit.Slot, content fyne.CanvasObject) {
	slot.Set(content)
	for range 2 {
		d.dialog.Refresh()
		d.dialog.Resize(d.dialog.MinSize())
	}
}

// answerTimes lists the usual times, and the current one if the file has another.
func answerTimes(current time.Duration) []string {
	times := []time.Duration{current, 30 * time.Second}
	for _, minutes := range []time.Duration{1, 2, 3, 5, 10, 15, 30} {
		times = append(times, minutes*time.Minute)
	}
	slices.Sort(times)
	var texts []string
	for _, t := range slices.Compact(times) {
		texts = append(texts, spell(t))
	}
	return texts
}

// spell writes a time as a person would in leitpult.toml.
func spell(d time.Duration) string {
	if d%time.Minute == 0 {
		return strconv.Itoa(int(d/time.Minute)) + "m"
	}
	return strconv.Itoa(int(d/time.Second)) + "s"
}

// choice is a drop-down list that lets Escape close the dialog.
type choice struct{ widget.Select }

func (c *choice) TypedKey(event *fyne.KeyEvent) {
	if !kit.PassEscape(c, event) {
		c.Select.TypedKey(event)
	}
}

// choose returns a list of values that sets one of d's.
func choose[T comparable](d *Dialog, target *T, current T, label func(T) string, values ...T) *choice {
	c := &choice{}
	for _, value := range values {
		c.Options = append(c.Options, label(value))
	}
	c.Selected = label(current)
	c.OnChanged = func(string) {
		*target = values[c.SelectedIndex()]
		d.changed(d.values)
	}
	c.ExtendBaseWidget(c)
	return c
}
