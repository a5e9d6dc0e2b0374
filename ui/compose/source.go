package compose

import (
	"context"
	"path/filepath"

	"fyne.io/fyne/v2"

	"leitpult/engine/apps"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/form"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/sheet"
	"leitpult/ui/words"
)

// source is the message's data as JSON, and beside it either its faults or how the recipient will read it.
type source struct {
	*kit.Env
	view   fyne.CanvasObject
	editor *kit.Editor
	result *kit.Slot
	doc    *form.Document
	check  func(version)
	latest version
}

type version struct {
	schema *apps.Message
	data   string
}

// newSource calls edited after each change by a person.
func newSource(env *kit.Env, edited func()) *source {
	s := &source{Env: env, result: kit.NewSlot()}
	s.editor = kit.NewEditor(env.Words, "", func() {
		s.doc.SetJSON(s.editor.Value())
		s.recheck()
		edited()
	})
	s.check = kit.Loader(env.Work, s.read, s.report)
	s.view = kit.Inset(kit.Margin, kit.Tight, kit.Halves(s.editor, kit.ScrollPane(s.result)))
	return s
}

func (s *source) show(doc *form.Document) {
	s.doc = doc
	s.result.Set(nil)
	s.editor.Load(kit.Indent([]byte(doc.JSON())))
	s.recheck()
}

func (s *source) recheck() {
	s.latest = version{s.doc.Schema(), s.doc.JSON()}
	s.check(s.latest)
}

// read runs in the background.
func (s *source) read(_ context.Context, v version) (sheet.Sheet, error) {
	if err := v.schema.Validate([]byte(v.data)); err != nil {
		return sheet.Sheet{}, err
	}
	return sheet.Read(s.Words, v.schema.Fields(), []byte(v.data)), nil
}

func (s *source) report(v version, preview sheet.Sheet, err error) {
	switch {
	case v != s.latest:
	case err != nil:
		s.result.Set(kit.Column(0, sheet.Faults(s.Words, v.schema, err)))
	default:
		s.result.Set(kit.Column(kit.Margin, kit.Notice(kit.Status{Tone: look.Good, Word: s.T("compose.valid")}), preview.View(s.Words)))
	}
}

func (c *composer) openFile() { c.OpenText(ucri.MaxRequestBytes, c.takeFile) }

// takeFile starts a message from a file, so that what was typed before stays a draft.
func (c *composer) takeFile(file kit.File, err error) {
	if err != nil {
		c.tell(look.Bad, c.T("compose.file_not_opened"), kit.OneLine(err.Error()))
		return
	}
	c.begin(desk.Outgoing{To: c.address.to, Type: c.address.kind}, func(doc *form.Document) { doc.SetJSON(string(file.Content)) })
	c.showTab(jsonTab)
	c.edited()
}

func (c *composer) saveFile() {
	c.settle()
	content := kit.Indent([]byte(c.doc.JSON())) + "\n"
	c.SaveBytes(c.address.kind.Schema+".json", []byte(content), func(path string, err error) {
		if err != nil {
			c.tell(look.Bad, c.T("compose.file_not_saved"), kit.OneLine(err.Error()))
			return
		}
		c.state.Set(c.T("compose.file_saved", words.With{"Name": filepath.Base(path)}))
	})
}
