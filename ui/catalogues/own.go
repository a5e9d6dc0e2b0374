package catalogues

import (
	"context"
	"io"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/catalogue"
	"leitpult/engine/table"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// ownPane shows this centre's catalogue.
type ownPane struct {
	*screen
	content             *fyne.Container
	title, about, group *kit.Text
	notice, empty       *kit.Slot
	finder              *kit.Finder
	grid                *grid
	full, noMatch       fyne.CanvasObject

	view view
}

func newOwnPane(s *screen) *ownPane {
	widths := shares{18, 54, 28}
	p := &ownPane{
		screen: s, title: kit.Heading(""), about: kit.Line("").Muted(), group: kit.Line(""),
		notice: kit.NewSlot(), empty: kit.NewSlot(), grid: newGrid(widths),
		noMatch: kit.Empty(theme.SearchIcon(), s.T("catalogues.no_match"), s.T("catalogues.no_match_hint")),
	}
	p.finder = s.NewFinder(s.T("catalogues.search_hint"), p.grid, func(string) { p.filter(); p.grid.pick("") })
	buttons := kit.Row(
		widget.NewButtonWithIcon(s.T("catalogues.export"), theme.DocumentSaveIcon(), s.export),
		kit.Primary(s.T("catalogues.import"), theme.FolderOpenIcon(), s.chooseFile))
	p.full = kit.Under(head(p.title, buttons, p.about, p.notice, p.finder),
		headed(container.NewStack(p.grid, p.noMatch), widths, kit.Line(s.T("catalogues.code")), kit.Line(s.T("catalogues.meaning")), p.group))
	p.content = container.NewStack(p.full, p.empty)
	p.reset()
	return p
}

func (p *ownPane) reset() {
	kind := string(p.at.kind)
	p.view, p.grid.current = view{}, ""
	p.finder.SetText("")
	p.say(nil)
	p.title.Set(p.T("catalogues.own." + kind))
	p.group.Set(p.groupTitle())
	p.empty.Set(kit.Empty(theme.ListIcon(), p.T("catalogues.own_empty."+kind), p.T("catalogues.own_empty_hint."+kind),
		widget.NewButtonWithIcon(p.T("catalogues.template"), theme.DocumentSaveIcon(), p.export),
		kit.Primary(p.T("catalogues.import"), theme.FolderOpenIcon(), p.chooseFile)))
}

func (s *screen) groupTitle() string {
	if s.at.kind == catalogue.Keywords {
		return s.T("catalogues.group")
	}
	return ""
}

func (p *ownPane) say(notice fyne.CanvasObject) {
	p.notice.Set(notice)
	showIf(notice != nil, p.notice)
	p.content.Refresh()
}

func (p *ownPane) set(v view) {
	p.view = v
	p.about.Set(source{p.Env}.about(v.mapping.Ours, "catalogues.imported_at"))
	showIf(len(v.rows) > 0, p.full)
	showIf(len(v.rows) == 0, p.empty)
	p.filter()
}

func (p *ownPane) filter() {
	p.grid.set(matching(p.view.rows, p.finder.Text))
	showIf(len(p.grid.rows) == 0, p.noMatch)
}

// export saves the catalogue in view. An empty one gives the header, to be filled in.
func (s *screen) export() {
	at := s.at
	s.SaveFile(s.kindName(at.kind)+".csv", func(_ context.Context, w io.Writer) error {
		c, err := s.Node.Catalogues().Of(at.partner, at.kind)
		if err != nil {
			return err
		}
		return catalogue.Write(w, at.kind, c.Entries, table.Excel)
	}, func(path string, err error) {
		if err != nil {
			s.failed(s.T("catalogues.not_saved"), err)
		} else if at == s.at {
			s.own.say(kit.Notice(kit.Status{Tone: look.Good, Word: s.T("catalogues.saved", words.With{"File": filepath.Base(path)})}))
		}
	})
}

// failed tells of an action that did not work, wherever the dispatcher has gone meanwhile.
func (s *screen) failed(title string, err error) {
	dialog.ShowCustom(s.T("catalogues.title"), s.T("catalogues.close"), kit.Wide(480, kit.Problem(title, err)), s.Window)
}
