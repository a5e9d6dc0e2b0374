package form

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// button is a quiet button that scrolls into view with the focus.
type button struct {
	widget.Button
	form *Form
}

func (f *Form) button(label string, icon fyne.Resource, tapped func()) *button {
	b := &button{form: f}
	b.Text, b.Icon, b.OnTapped, b.Importance = kit.OneLine(label), icon, tapped, widget.LowImportance
	b.ExtendBaseWidget(b)
	return b
}

func (b *button) FocusGained() {
	b.Button.FocusGained()
	b.form.reveal(b)
}

func (b *button) TypedKey(event *fyne.KeyEvent) {
	if event.Name == fyne.KeySpace || event.Name == fyne.KeyReturn || event.Name == fyne.KeyEnter {
		b.OnTapped()
	}
}

// mouseButton is an icon that Tab passes over, because its action has a key of its own.
type mouseButton struct {
	widget.Icon
	tapped func()
}

func newMouseButton(icon fyne.Resource, tapped func()) *mouseButton {
	b := &mouseButton{tapped: tapped}
	b.Resource = icon
	b.ExtendBaseWidget(b)
	return b
}

func (b *mouseButton) Tapped(*fyne.PointEvent) { b.tapped() }

// fold opens and closes a part of the form, and tells what that part holds.
type fold struct {
	*button
	title  string
	hidden []*node
}

// fold returns the same button each time that the form is drawn, so that it keeps the focus.
func (f *Form) fold(owner *node, title string, hidden []*node, open bool, toggle func()) *button {
	if f.folds[owner] == nil {
		f.folds[owner] = &fold{button: f.button("", nil, func() {
			toggle()
			f.draw()
			f.env.Window.Canvas().Focus(f.folds[owner].button)
		})}
	}
	fold := f.folds[owner]
	fold.title, fold.hidden, fold.Icon = title, hidden, theme.MenuExpandIcon()
	if open {
		fold.Icon = theme.MenuDropDownIcon()
	}
	return fold.button
}

func (d *fold) describe(w *words.Words, found faults) {
	var filled, faulty int
	for _, top := range d.hidden {
		for n := range top.all() {
			if n.leaf() && n.filled() && !n.field.Automatic {
				filled++
			}
			if found[n] != "" {
				faulty++
			}
		}
	}
	text, importance := kit.Plain(d.title, 50), widget.LowImportance
	if faulty > 0 {
		text, importance = words.Join(text, w.N("form.faults", faulty)), widget.DangerImportance
	} else if filled > 0 {
		text, importance = words.Join(text, w.N("form.filled", filled)), widget.MediumImportance
	}
	if text != d.Text {
		d.Text, d.Importance = text, importance
		d.Refresh()
	}
}
