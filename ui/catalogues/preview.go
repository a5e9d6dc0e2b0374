package catalogues

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/catalogue"
	"leitpult/engine/table"
	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// preview is a file that has been read, or refused, and has changed nothing yet.
type preview struct{ main func() }

// reading is what a file would do.
type reading struct {
	catalogue.File
	catalogue.Difference
	rows []row
}

func (s *screen) chooseFile() {
	kind := s.at.kind
	s.OpenRaw(table.MaxBytes, func(file kit.File, err error) {
		s.moveTo(place{kind: kind})
		if errors.Is(err, textfile.ErrTooLarge) {
			err = &table.Error{Cause: table.TooLarge, Limit: table.MaxBytes >> 20}
		}
		if err != nil {
			s.showRefusal(file, err)
		} else {
			s.read(file, "")
		}
	})
}

func (s *screen) read(file kit.File, sheet string) {
	kind, waiting := s.at.kind, s.openPreview(func() {}, kit.Empty(theme.FileIcon(), s.T("catalogues.reading"), file.Name))
	kit.Fetch(s.Work, func(context.Context) (r reading, err error) {
		if r.File, err = catalogue.Read(kind, file.Content, sheet); err == nil {
			r.Difference, err = s.Node.Catalogues().Preview(kind, r.Entries)
			r.rows = source{s.Env}.changeRows(r.Difference)
		}
		return r, err
	}, func(r reading, err error) {
		switch {
		case s.preview != waiting:
		case err != nil:
			s.showRefusal(file, err)
		default:
			s.showReading(file.Name, r)
		}
	})
}

func (s *screen) openPreview(main func(), content fyne.CanvasObject) *preview {
	s.preview = &preview{main}
	s.show(content)
	return s.preview
}

func (s *screen) closePreview() {
	if s.preview != nil {
		s.preview = nil
		s.focus(s.centres)
		s.load(s.at)
	}
}

// changeRows puts first what is lost.
func (s source) changeRows(d catalogue.Difference) (rows []row) {
	removed, added := kit.Status{Tone: look.Bad, Word: s.T("catalogues.removed")}, kit.Status{Tone: look.Good, Word: s.T("catalogues.added")}
	changed := kit.Status{Tone: look.Info, Word: s.T("catalogues.changed")}
	before := func(now, old string) string {
		if now == old {
			return now
		}
		return s.T("catalogues.instead_of", words.With{"New": now, "Old": old})
	}
	for _, e := range d.Removed {
		rows = append(rows, entryRow(e, removed))
	}
	for _, c := range d.Changed {
		rows = append(rows, newRow(c.New.Abbreviation, before(c.New.Description, c.Old.Description), before(c.New.Group, c.Old.Group), changed))
	}
	for _, e := range d.Added {
		rows = append(rows, entryRow(e, added))
	}
	return rows
}

func (s *screen) showReading(name string, r reading) {
	if r.Same {
		s.closePreview()
		s.own.say(kit.Notice(kit.Status{Tone: look.Info, Word: s.T("catalogues.same", words.With{"File": name})}))
		return
	}
	kind, widths := s.at.kind, shares{14, 47, 23, 16}
	changes := newGrid(widths)
	changes.set(r.rows)
	apply := func() {
		running := s.openPreview(func() {}, kit.Empty(theme.FileIcon(), s.T("catalogues.reading"), name))
		s.Work.Do(func(ctx context.Context) error { return s.Node.Catalogues().Import(ctx, kind, r.Entries) }, func(err error) {
			if err != nil {
				s.failed(s.T("catalogues.not_saved"), err)
			}
			if s.preview == running {
				if s.closePreview(); err == nil {
					s.own.say(kit.Notice(kit.Status{Tone: look.Good, Word: s.T("catalogues.imported", words.With{"File": name})}))
				}
			}
		})
	}
	buttons := kit.Row(widget.NewButton(s.T("shell.cancel"), s.closePreview), kit.Primary(s.T("catalogues.apply"), theme.ConfirmIcon(), apply))
	s.openPreview(apply, kit.Under(
		head(kit.Heading(s.T("catalogues.preview."+string(kind), words.With{"File": name})), buttons, s.summary(r)),
		headed(changes, widths, kit.Line(s.T("catalogues.code")), kit.Line(s.T("catalogues.meaning")), kit.Line(s.groupTitle()))))
	s.focus(changes)
}

// summary says what an import would change, and which columns it has read.
func (s *screen) summary(r reading) fyne.CanvasObject {
	status := kit.Status{Tone: look.Info, Word: s.T("catalogues.counts", words.With{
		"Added": strconv.Itoa(len(r.Added)), "Changed": strconv.Itoa(len(r.Changed)), "Removed": strconv.Itoa(len(r.Removed)), "Kept": strconv.Itoa(r.Kept),
	})}
	if len(r.Removed) > 0 {
		status.Tone = look.Warning
	}
	sentences := []string{s.T("catalogues.replaces")}
	if r.Orphaned > 0 {
		sentences = append(sentences, s.N("catalogues.orphaned", r.Orphaned))
	}
	var read []string
	if r.Sheet != "" {
		read = append(read, s.T("catalogues.sheet", words.With{"Sheet": r.Sheet}))
	}
	for i, header := range r.Headers {
		if header != "" {
			as := [...]string{s.T("catalogues.code"), s.T("catalogues.meaning"), s.T("catalogues.group")}[i]
			read = append(read, s.T("catalogues.read_from", words.With{"As": as, "Column": header}))
		}
	}
	if len(r.Ignored) > 0 {
		read = append(read, s.T("catalogues.ignored", words.With{"Columns": kit.OneLine(strings.Join(r.Ignored, ", "))}))
	}
	return kit.Column(kit.Gap, kit.Notice(status, sentences...), kit.Paragraph(words.Join(read...)).Muted().Small())
}

func (s *screen) showRefusal(file kit.File, err error) {
	body := kit.Column(kit.Gap)
	if fault, typed := errors.AsType[*table.Error](err); !typed {
		body.Add(kit.Problem(s.T("catalogues.refused"), err))
	} else if fault.Cause != table.SeveralSheets {
		body.Add(kit.Notice(kit.Status{Tone: look.Bad, Word: s.T("catalogues.refused")}, explain(s.Words, fault)...))
	} else {
		body.Add(kit.Notice(kit.Status{Tone: look.Info, Word: s.T("catalogues.cause." + string(fault.Cause))}))
		for _, sheet := range fault.Names {
			body.Add(kit.Row(widget.NewButtonWithIcon(kit.Plain(sheet, maxQuoted), theme.GridIcon(), func() { s.read(file, sheet) })))
		}
	}
	buttons := kit.Row(widget.NewButton(s.T("shell.cancel"), s.closePreview), kit.Primary(s.T("catalogues.another_file"), theme.FolderOpenIcon(), s.chooseFile))
	s.openPreview(s.chooseFile, kit.Under(head(kit.Heading(file.Name), buttons), kit.Scroll(body)))
	s.focus(s.centres)
}

const maxQuoted = 60

// explain says where and why a file was refused.
func explain(w *words.Words, e *table.Error) (sentences []string) {
	with := words.With{
		"Sheet": ucri.Shorten(e.Sheet, maxQuoted), "Column": ucri.Shorten(e.Column, maxQuoted), "Value": ucri.Shorten(e.Value, maxQuoted),
		"Line": strconv.Itoa(e.Line), "OtherLine": strconv.Itoa(e.OtherLine), "Count": strconv.Itoa(e.Count), "Limit": strconv.Itoa(e.Limit),
		"Names": strings.Join(e.Names, ", "),
	}
	var sheet, line, detail string
	if e.Sheet != "" {
		sheet = w.T("catalogues.sheet", with)
	}
	if e.Line > 0 {
		line = w.T("catalogues.line", with)
	}
	if e.Err != nil {
		detail = w.T("catalogues.detail", words.With{"Detail": e.Err.Error()})
	}
	return []string{words.Join(sheet, line), w.Or(e.Error(), "catalogues.cause."+string(e.Cause), with), detail}
}
