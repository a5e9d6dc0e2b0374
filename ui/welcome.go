package ui

import (
	"net/mail"
	"regexp"
	"strings"
	"unicode/utf8"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/setup"
	"leitpult/ui/words"
)

// showWelcome shows the first start. The form keeps what was typed through failures and practice.
func (w *Window) showWelcome() {
	if w.form == nil {
		w.form = newCentreForm(w)
	}
	title := func(key string) fyne.CanvasObject {
		return kit.Line(w.T(key)).Bold().Sized(theme.SizeNameSubHeadingText)
	}
	centre := kit.Card(kit.Column(kit.Gap+kit.Tight, title("start.centre"), w.form.content))
	practice := kit.Card(kit.Column(kit.Gap+kit.Tight,
		title("start.practice"),
		kit.Paragraph(w.T("start.practice_hint")),
		kit.Paragraph(w.T("start.practice_apart")).Muted(),
		widget.NewButtonWithIcon(w.T("start.practise"), theme.MediaPlayIcon(), w.openPractice)))
	head := container.NewBorder(nil, nil, logo(56), nil, kit.Inset(kit.Gap+kit.Tight, 0,
		kit.Middle(kit.Column(2, kit.Heading(w.T("start.welcome")), kit.Line(w.T("start.tagline")).Muted()))))
	w.showPlain(centred(900, kit.Column(kit.Margin+kit.Gap, head, kit.Halves(centre, kit.Column(0, practice)))), w.showWelcome)
	w.frame.Canvas().Focus(w.form.name.entry)
}

// centred puts a column of the given width in the middle of the window.
func centred(width float32, content fyne.CanvasObject) fyne.CanvasObject {
	return kit.Scroll(container.NewCenter(kit.Wide(width, content)))
}

// centreForm asks for what leitpult.toml needs.
type centreForm struct {
	window                  *Window
	content                 fyne.CanvasObject
	name, oid, phone, email *question
}

// question is a field of the form with its rule.
type question struct {
	*kit.Field
	entry *widget.Entry
	valid func(string) bool
	fault string
}

func (q *question) answer() string { return strings.TrimSpace(q.entry.Text) }

func newCentreForm(w *Window) *centreForm {
	f := &centreForm{window: w}
	ask := func(name, example string, valid func(string) bool) *question {
		q := &question{entry: widget.NewEntry(), valid: valid, fault: w.T("start.fault." + name)}
		q.Field = kit.NewField(w.T("start.label."+name), w.T("start.hint."+name), q.entry)
		q.entry.PlaceHolder = w.T("start.for_example", words.With{"Value": example})
		q.entry.OnChanged = func(string) { q.SetFault("") }
		q.entry.OnSubmitted = func(string) { f.submit() }
		return q
	}
	f.name = ask("name", w.T("start.example_name"), isName)
	f.oid = ask("oid", "1.2.3.10", isOID)
	f.oid.Field = kit.NewField(f.oid.Label, w.T("start.hint.oid"),
		container.NewBorder(nil, nil, nil, setup.OIDButton(w.Words, w.frame, false, f.oid.entry.SetText), f.oid.entry))
	f.phone = ask("phone", "+49 30 23125 001", isPhone)
	f.email = ask("email", "technik@example.org", isEmail)
	f.content = kit.Column(kit.Gap+kit.Tight, f.name.Field, f.oid.Field, f.phone.Field, f.email.Field,
		kit.Primary(w.T("start.create"), theme.ConfirmIcon(), f.submit))
	return f
}

func (f *centreForm) questions() []*question { return []*question{f.name, f.oid, f.phone, f.email} }

// translated returns the form in the window's new language, with the same answers.
func (f *centreForm) translated() *centreForm {
	next := newCentreForm(f.window)
	for i, q := range next.questions() {
		q.entry.SetText(f.questions()[i].entry.Text)
	}
	return next
}

func (f *centreForm) submit() {
	var first *widget.Entry
	for _, q := range f.questions() {
		if !q.valid(q.answer()) {
			if q.SetFault(q.fault); first == nil {
				first = q.entry
			}
		}
	}
	if first != nil {
		f.window.frame.Canvas().Focus(first)
		return
	}
	f.window.create(Centre{
		Name: f.name.answer(), OID: ucri.OID(strings.TrimSuffix(f.oid.answer(), ".")),
		Phone: f.phone.answer(), Email: f.email.answer(), Keystore: settings.Keyring,
	})
}

func isName(text string) bool { return text != "" && utf8.RuneCountInString(text) <= 120 }

// isOID also leaves room for the desk's OID below it.
func isOID(text string) bool {
	return ucri.OID(text).Valid() && ucri.OID(strings.TrimSuffix(text, ".")+".1").Valid()
}

var phoneNumber = regexp.MustCompile(`^\+?[ ()/.–-]*(\d[ ()/.–-]*){3,30}$`)

// isPhone lets any kind of space through, as numbers copied from documents have them.
func isPhone(text string) bool {
	return phoneNumber.MatchString(strings.Join(strings.Fields(text), " "))
}

func isEmail(text string) bool {
	address, err := mail.ParseAddress(text)
	return err == nil && address.Address == text
}
