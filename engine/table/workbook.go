package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// workbook reads the few parts of an xlsx file (ECMA-376, part 1, chapter 18) that hold values. A library for the whole
// format would cost every node memory from its start, also the many that never see a workbook.
type workbook struct {
	parts   map[string]*zip.File // by name in lower case
	room    uint64               // what may still be unpacked
	sheets  []sheet              // the visible ones
	strings []string
	formats []numberFormat // by style
}

type sheet struct{ name, part string }

func readWorkbook(raw []byte, layout Layout) (Table, error) {
	t, err := readSheets(raw, layout)
	if _, typed := errors.AsType[*Error](err); err != nil && !typed {
		return Table{}, &Error{Cause: NotATable, Err: err}
	}
	return t, err
}

// readSheets returns the table of the one sheet that has the columns.
func readSheets(raw []byte, layout Layout) (Table, error) {
	w, err := openWorkbook(raw)
	if err != nil {
		return Table{}, err
	}
	sheets, err := w.chosen(layout.Sheet)
	if err != nil {
		return Table{}, err
	}
	var (
		found   Table
		fault   error
		fitting []string
	)
	for _, s := range sheets {
		t, err := w.table(s, layout)
		refusal, typed := errors.AsType[*Error](err)
		if err != nil && !typed || is(err, TooLargeInside) {
			return Table{}, err
		}
		if typed {
			refusal.Sheet = s.name
		}
		if !is(err, NoHeader) && !is(err, MissingColumn) && !is(err, NoRows) {
			found, fault, fitting = t, err, append(fitting, s.name)
		} else if len(fitting) == 0 && (fault == nil || is(fault, NoHeader) && !is(err, NoHeader)) {
			fault = err
		}
	}
	if len(fitting) > 1 {
		return Table{}, &Error{Cause: SeveralSheets, Names: fitting}
	}
	return found, fault
}

// chosen returns the sheet with a name, or without one all.
func (w *workbook) chosen(name string) ([]sheet, error) {
	if name == "" {
		return w.sheets, nil
	}
	var names []string
	for _, s := range w.sheets {
		if strings.EqualFold(s.name, Clean(name)) {
			return []sheet{s}, nil
		}
		names = append(names, s.name)
	}
	return nil, &Error{Cause: NoSuchSheet, Value: name, Names: names}
}

func (w *workbook) table(s sheet, layout Layout) (Table, error) {
	records, merges, fault := w.records(s)
	if _, typed := errors.AsType[*Error](fault); fault != nil && !typed || is(fault, TooLargeInside) {
		return Table{}, fault
	}
	h, err := layout.findHeader(records) // a sheet without the columns may be as long and wide as it likes
	if err = cmp.Or(err, fault); err != nil {
		return Table{}, err
	}
	if err := fillDown(records[h.index+1:], merges); err != nil {
		return Table{}, err
	}
	t, err := layout.collect(h, records)
	t.Sheet = s.name
	return t, err
}

func openWorkbook(raw []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, err
	}
	w := &workbook{parts: map[string]*zip.File{}, room: MaxUnpacked}
	for _, file := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(file.Name, `\`, "/"))] = file
	}
	if w.parts["mimetype"] != nil && w.parts["content.xml"] != nil {
		return nil, &Error{Cause: OpenDocument}
	}
	root, err := w.relations("")
	if err != nil {
		return nil, err
	}
	book := root.ofType("officeDocument")
	related, err := w.relations(book)
	if err != nil {
		return nil, err
	}
	for _, step := range []func() error{
		func() error { return w.readSheetNames(book, related) },
		func() error { return w.readStrings(related.ofType("sharedStrings")) },
		func() error { return w.readFormats(related.ofType("styles")) },
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// each calls visit at the start of each element of a part. archive/zip holds a part to the size that it declares.
func (w *workbook) each(part string, visit func(*xml.Decoder, xml.StartElement) error) error {
	file := w.parts[strings.ToLower(part)]
	if file == nil {
		return fmt.Errorf("it has no part %q", part)
	}
	if file.UncompressedSize64 > w.room {
		return &Error{Cause: TooLargeInside, Limit: MaxUnpacked >> 20}
	}
	w.room -= file.UncompressedSize64
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	decoder := xml.NewDecoder(&shallow{Reader: content})
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok {
			err = visit(decoder, start)
		}
		if err != nil {
			return err
		}
	}
}

// shallow refuses XML that nests without end, for each level of which encoding/xml would keep memory.
type shallow struct {
	io.Reader
	depth int
	last  byte
}

func (s *shallow) Read(p []byte) (int, error) {
	const maxDepth = 10_000 // generous, as comments and instructions count too
	n, err := s.Reader.Read(p)
	for _, b := range p[:n] {
		switch {
		case s.last == '<' && b == '/', s.last == '/' && b == '>':
			s.depth = max(s.depth-1, 0)
		case s.last == '<':
			s.depth++
		}
		if s.last = b; s.depth > maxDepth {
			return 0, errors.New("its XML nests too deeply")
		}
	}
	return n, err
}

func attribute(e xml.StartElement, name string) string {
	if i := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return e.Attr[i].Value
	}
	return ""
}

// relations lead from a part to others, by id.
type relations map[string]relation

type relation struct{ kind, part string }

func (r relations) ofType(kind string) string {
	for _, one := range r {
		if one.kind == kind {
			return one.part
		}
	}
	return ""
}

// relations returns those of a part or, without one, of the file.
func (w *workbook) relations(part string) (relations, error) {
	dir, name := path.Split(part)
	found := relations{}
	return found, w.each(dir+"_rels/"+name+".rels", func(_ *xml.Decoder, e xml.StartElement) error {
		if e.Name.Local == "Relationship" {
			target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
			if !absolute {
				target = path.Join(dir, target)
			}
			found[attribute(e, "Id")] = relation{path.Base(attribute(e, "Type")), target}
		}
		return nil
	})
}

func (w *workbook) readSheetNames(book string, related relations) error {
	err := w.each(book, func(_ *xml.Decoder, e xml.StartElement) error {
		to, state := related[attribute(e, "id")], attribute(e, "state")
		if e.Name.Local == "sheet" && to.kind == "worksheet" && (state == "" || state == "visible") {
			w.sheets = append(w.sheets, sheet{Clean(attribute(e, "name")), to.part})
		}
		return nil
	})
	if err == nil && len(w.sheets) == 0 {
		return errors.New("it has no visible sheet")
	}
	return err
}

func (w *workbook) readStrings(part string) error {
	if part == "" {
		return nil
	}
	return w.each(part, func(d *xml.Decoder, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		var text richText
		err := d.DecodeElement(&text, &e)
		w.strings = append(w.strings, text.String())
		return err
	})
}
