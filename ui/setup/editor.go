package setup

import (
	"context"
	"errors"
	"io/fs"
	"reflect"
	"strings"
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine"
	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// errOvertaken means that what an editor shows is no longer what the file holds.
var errOvertaken = errors.New("the setting was changed meanwhile")

// overwrite replaces *saved, unless it differs from what the editor began with.
func overwrite[T any](saved *T, was, now T) error {
	if !reflect.DeepEqual(*saved, was) {
		return errOvertaken
	}
	*saved = now
	return nil
}

// wording is where an editor's texts are, each before its TOML key. A label or fault that is not there is the usual one.
type wording struct{ label, hint, fault string }

// editor takes the overview's place to change one table. Its inputs write into a draft, and are known by their TOML keys.
type editor struct {
	*screen
	wording wording
	fields  map[string]*kit.Field
	files   map[string]*string // the values of the keys that name a file
	first   fyne.Focusable
	touched bool
	blamed  bool // trouble shows something
	trouble *kit.Slot
	button  *widget.Button
}

func (s *screen) newEditor() *editor {
	return &editor{
		screen: s, wording: wording{"setup.label.", "setup.hint.", "setup.fault."},
		fields: map[string]*kit.Field{}, files: map[string]*string{}, trouble: kit.NewSlot(),
	}
}

// open shows the editor. Each row has one or two inputs.
func (e *editor) open(title string, save func(), rows ...fyne.CanvasObject) {
	e.button = kit.Primary(e.T("setup.save"), theme.ConfirmIcon(), save)
	buttons := kit.Row(e.button, widget.NewButton(e.T("shell.cancel"), e.closeEditor))
	foot := kit.Column(0, widget.NewSeparator(), kit.Inset(kit.Margin, kit.Gap, kit.Column(0, e.trouble, buttons)))
	e.editing = e
	e.body.Set(kit.Titled(title, kit.Above(foot, kit.Scroll(kit.Column(kit.Gap+kit.Tight, rows...)))))
	e.Window.Canvas().Focus(e.first)
}

func (e *editor) field(key string, input fyne.CanvasObject) *kit.Field {
	e.fields[key] = kit.NewField(e.Or(e.Or(key, "setup.label."+key), e.wording.label+key), e.Or("", e.wording.hint+key), input)
	return e.fields[key]
}

func (e *editor) changed(key string) {
	e.touched = true
	if e.blamed {
		e.blamed = false
		e.trouble.Set(nil)
		e.body.Refresh()
	}
	e.fields[key].SetFault("")
}

func (e *editor) entry(key, value, placeholder string, set func(string)) *widget.Entry {
	entry := widget.NewEntry()
	entry.Text, entry.PlaceHolder = value, kit.OneLine(placeholder)
	entry.OnChanged = func(text string) { set(strings.TrimSpace(text)); e.changed(key) }
	entry.OnSubmitted = func(string) { e.button.Tapped(nil) }
	if e.first == nil {
		e.first = entry
	}
	return entry
}

func (e *editor) text(key string, value *string, placeholder string) *kit.Field {
	return e.field(key, e.entry(key, *value, placeholder, func(text string) { *value = text }))
}

// list is text for several values, which hold no space.
func (e *editor) list(key string, values *[]string) *kit.Field {
	return e.field(key, e.entry(key, strings.Join(*values, ", "), "", func(text string) {
		*values = append([]string(nil), strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })...)
	}))
}

// file is text for a path, with a button that looks for it.
func (e *editor) file(key string, value *string) *kit.Field {
	field, _ := e.fileEntry(key, value)
	return field
}

func (e *editor) fileEntry(key string, value *string) (*kit.Field, *widget.Entry) {
	e.files[key] = value
	// Windows puts quotation marks around a path that it copies.
	entry := e.entry(key, *value, "", func(text string) { *value = strings.Trim(text, `"`) })
	browse := widget.NewButtonWithIcon(e.T("setup.browse"), theme.FolderOpenIcon(), func() {
		picker := dialog.NewFileOpen(func(chosen fyne.URIReadCloser, err error) {
			if err != nil {
				e.fields[key].SetFault(err.Error())
			} else if chosen != nil {
				_ = chosen.Close() // only its name is needed
				entry.SetText(chosen.URI().Path())
			}
		}, e.Window)
		picker.SetView(dialog.ListView)
		picker.Show()
		picker.Resize(fyne.NewSize(820, 540))
	})
	return e.field(key, container.NewBorder(nil, nil, nil, browse, entry)), entry
}

// choice offers values whose wording is under prefix.
func choice[T ~string](e *editor, key, prefix string, value T, set func(T), values ...T) *kit.Field {
	list := kit.NewChoice("", func(value T) { set(value); e.changed(key) })
	var options []kit.Option[T]
	for _, v := range values {
		options = append(options, kit.Option[T]{Value: v, Label: e.T(prefix + string(v))})
	}
	list.Offer(options)
	list.Choose(value)
	return e.field(key, list.Select)
}

func (e *editor) check(key, label string, on bool, set func(bool)) *widget.Check {
	return &widget.Check{Text: kit.OneLine(label), Checked: on, OnChanged: func(on bool) { set(on); e.changed(key) }}
}

// save has the node make a change, and closes the editor if that works.
func (e *editor) save(change func(*settings.Settings) error) {
	e.run(func() error { return e.Node.Edit(change) }, func() {})
}

// run is save for work that does more than Edit. It runs in the background, and so must not read the draft itself.
func (e *editor) run(work func() error, saved func()) {
	e.button.Disable()
	e.trouble.Set(nil)
	e.Work.Do(func(context.Context) error { return work() }, func(err error) {
		e.button.Enable()
		switch left := e.editing != e; {
		case err == nil:
			if !left {
				e.closeEditor()
			}
			saved()
		case left:
			e.report(err)
		default:
			e.blame(err)
		}
	})
}

// blame puts each fault beside its field, and above the buttons what has none.
func (e *editor) blame(err error) {
	e.blamed = true
	rest := e.place(err)
	text := []string{e.T("setup.see_fields")}
	if _, broken := errors.AsType[*settings.FileError](rest); broken {
		text = e.faultsOfFile(rest)
	} else if errors.Is(rest, errOvertaken) {
		text = []string{e.T("setup.overtaken")}
	} else if rest != nil {
		text = []string{rest.Error()}
	}
	e.trouble.Set(kit.Column(0, kit.Notice(kit.Status{Tone: look.Bad, Word: e.T("setup.unsaved")}, text...), kit.Space(kit.Gap)))
	e.body.Refresh()
}

// place shows what it can of err beside the fields, and returns the rest.
func (e *editor) place(err error) error {
	if problems, ok := errors.AsType[settings.Problems](err); ok {
		var rest []error
		for _, p := range problems {
			// The file was sound before, so each problem is one of this table.
			if key := keyOf(p.Path); e.fields[key] != nil {
				e.fields[key].SetFault(e.wordProblem(key, p))
			} else {
				rest = append(rest, p)
			}
		}
		return errors.Join(rest...)
	}
	if busy, ok := errors.AsType[*engine.ListenError](err); ok && e.fields["listen"] != nil {
		e.fields["listen"].SetFault(e.T("setup.cannot_listen") + " (" + busy.Err.Error() + ")")
		return nil
	}
	for key, name := range e.files {
		if *name == "" || !strings.Contains(err.Error(), e.Node.Path(*name)) {
			continue
		}
		if errors.Is(err, fs.ErrNotExist) {
			e.fields[key].SetFault(e.T("setup.no_such_file"))
			return nil
		}
		e.fields[key].SetFault(e.T("setup.unfit_file"))
	}
	return err
}

// keyOf returns "hosts" for client_api.hosts[2].
func keyOf(path settings.Path) string {
	_, key, _ := strings.Cut(string(path), ".")
	key, _, _ = strings.Cut(key, "[")
	return key
}

// missing is the fault of a key that the editor requires.
func missing(key string) error {
	return settings.Problems{{Path: settings.Path("table").Key(key), Flaw: settings.Missing}}
}
