// Package table reads the tables that people bring, as CSV or xlsx and however they were saved, and writes CSV that a
// spreadsheet takes as text. What it cannot read without guessing gives an *Error. Its functions are safe for concurrent use.
package table

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// The limits of a file.
const (
	MaxBytes    = 8 << 20
	MaxUnpacked = 64 << 20 // of the parts of a workbook that are read
	MaxRows     = 50_000   // that are not empty
	MaxColumns  = 256
)

// Column is one that a Layout looks for.
type Column struct {
	// Headers name the column. Letter case, accents, spaces and punctuation mean nothing.
	Headers []string
	// Fallbacks name it if none of Headers is there and no earlier column has taken them.
	Fallbacks []string
	// Required columns must be there, and have a value in each row.
	Required bool
	// Key marks codes: no two are equal, and none may be what a spreadsheet has made a date or a fraction of.
	Key bool
	// MaxLength counts characters; 0 means any number.
	MaxLength int
}

// Layout says what to read. Columns that it does not name are ignored.
type Layout struct {
	Columns []Column
	MaxRows int    // 0 means MaxRows
	Sheet   string // needed only where several sheets have the columns
	OneLine bool   // makes one space of each run of spaces and line breaks in a value
}

// Table is what was read.
type Table struct {
	Sheet   string     // empty for CSV
	Headers []string   // as the file has them, one for each Column; empty for one that is not there
	Ignored []string   // the other headers
	Rows    [][]string // one value for each Column
}

// cell is a value, with what a workbook says against taking it as it stands.
type cell struct {
	text  string
	doubt Cause
}

// record is a row that is not empty.
type record struct {
	line  int
	cells []cell
}

func (r record) at(i int) cell {
	if i < 0 || i >= len(r.cells) {
		return cell{}
	}
	return r.cells[i]
}

func (r record) empty() bool {
	return !slices.ContainsFunc(r.cells, func(c cell) bool { return c != cell{} })
}

// Read returns the table in a file's bytes, whatever the file is called. Every error is an *Error.
func Read(raw []byte, layout Layout) (Table, error) {
	switch {
	case len(raw) > MaxBytes:
		return Table{}, &Error{Cause: TooLarge, Limit: MaxBytes >> 20}
	case bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")): // also how a password-protected xlsx starts
		return Table{}, &Error{Cause: OldExcel}
	case bytes.HasPrefix(raw, []byte("PK\x03\x04")):
		return readWorkbook(raw, layout)
	default:
		return readCSV(raw, layout)
	}
}

// Clean returns text as Read gives it: composed, with plain spaces, and without invisible characters or outer spaces.
func Clean(text string) string {
	return strings.TrimSpace(norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case r == '\n':
			return r
		case r == '\r', r == '\u00AD', r == '\u200B', r == '\u2060', r == '\uFEFF', unicode.Is(unicode.Bidi_Control, r):
			return -1
		case unicode.IsSpace(r), unicode.IsControl(r):
			return ' '
		default:
			return r
		}
	}, text)))
}

// is reports whether err has the cause.
func is(err error, cause Cause) bool {
	fault, ok := errors.AsType[*Error](err)
	return ok && fault.Cause == cause
}
