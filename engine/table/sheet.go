package table

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// maxCellBytes is past what Excel lets a cell hold. A longer string, used in each row, would multiply the work.
const maxCellBytes = 1 << 17

// richText is a shared or inline string. Its phonetic runs (rPh) are no part of its text.
type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

func (t richText) String() string { return unescape(t.Text + strings.Join(t.Runs, "")) }

var escaped = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`) })

// unescape returns a cell's text. A workbook writes _x000D_ for a character that XML cannot hold.
func unescape(text string) string {
	if strings.Contains(text, "_x") {
		text = escaped().ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16)
			return string(rune(uint16(code)))
		})
	}
	return Clean(text[:min(len(text), maxCellBytes)])
}

type sheetCell struct {
	Place   string   `xml:"r,attr"`
	Type    string   `xml:"t,attr"`
	Style   uint     `xml:"s,attr"`
	Formula *string  `xml:"f"`
	Value   string   `xml:"v"`
	Inline  richText `xml:"is"`
}

// merge is a column of cells that show one value.
type merge struct{ column, top, bottom int }

// records returns a sheet's rows that are not empty and, with an error, those before it.
func (w *workbook) records(s sheet) (records []record, merges []merge, err error) {
	line, column := 0, 0
	err = w.each(s.part, func(d *xml.Decoder, e xml.StartElement) error {
		switch e.Name.Local {
		case "row":
			stated, _ := strconv.Atoi(attribute(e, "r"))
			line, column = max(stated, line+1), -1
		case "mergeCell":
			from, to, _ := strings.Cut(attribute(e, "ref"), ":")
			left, top := placeOf(from)
			_, bottom := placeOf(to)
			merges = append(merges, merge{left, top, bottom})
		case "c":
			var stored sheetCell
			if err := d.DecodeElement(&stored, &e); err != nil {
				return err
			}
			if column++; stored.Place != "" {
				column, _ = placeOf(stored.Place)
			}
			c, err := w.cell(stored)
			if err != nil || c == (cell{}) {
				return err
			}
			if column < 0 || column >= MaxColumns {
				return &Error{Cause: TooManyColumns, Line: line, Limit: MaxColumns}
			}
			if len(records) == 0 || records[len(records)-1].line != line {
				if len(records) > MaxRows {
					return &Error{Cause: TooManyRows, Limit: MaxRows}
				}
				records = append(records, record{line: line})
			}
			records[len(records)-1].set(column, c)
		}
		return nil
	})
	return records, merges, err
}

func (r *record) set(column int, c cell) {
	r.cells = append(r.cells, make([]cell, max(column+1-len(r.cells), 0))...)
	r.cells[column] = c
}

// placeOf reads "B7" as column 1 and line 7. The column is -1 if there is none.
func placeOf(name string) (column, line int) {
	digits := strings.TrimLeft(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range name[:min(len(name)-len(digits), 4)] {
		column = column*26 + int(letter-'A') + 1
	}
	line, _ = strconv.Atoi(digits)
	return column - 1, line
}

func (w *workbook) cell(c sheetCell) (cell, error) {
	switch {
	case c.Type == "inlineStr":
		return cell{text: c.Inline.String()}, nil
	case c.Type == "str":
		return cell{text: unescape(c.Value)}, nil
	case c.Type == "e", c.Value == "" && c.Formula != nil:
		return cell{Clean(c.Value), Formula}, nil
	case c.Value == "":
		return cell{}, nil
	case c.Type == "s":
		i, err := strconv.Atoi(strings.TrimSpace(c.Value))
		if err != nil || i < 0 || i >= len(w.strings) {
			return cell{}, fmt.Errorf("cell %.12s names a string that is not there", c.Place)
		}
		return cell{text: w.strings[i]}, nil
	case c.Type == "d":
		return cell{Clean(c.Value), Date}, nil
	case c.Type == "b":
		return cell{strings.ToUpper(strconv.FormatBool(c.Value == "1")), Number}, nil
	case c.Style < uint(len(w.formats)):
		return w.formats[c.Style].show(c.Value), nil
	default:
		return numberFormat{}.show(c.Value), nil
	}
}

// fillDown gives each row that a merged cell spans its value, as a person reads it.
func fillDown(rows []record, merges []merge) error {
	room := MaxRows * MaxColumns
	for _, m := range merges {
		top, found := slices.BinarySearchFunc(rows, m.top, func(r record, line int) int { return cmp.Compare(r.line, line) })
		for i := top + 1; found && m.column >= 0 && m.column < MaxColumns && i < len(rows) && rows[i].line <= m.bottom; i++ {
			if room--; room < 0 {
				return errors.New("its merged cells overlap")
			}
			rows[i].set(m.column, rows[top].at(m.column))
		}
	}
	return nil
}
