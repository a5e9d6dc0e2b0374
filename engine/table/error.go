package table

import (
	"fmt"
	"strings"

	"leitpult/engine/ucri"
)

// Cause is why a file was refused.
type Cause string

// The causes. The comments name the fields of Error that each sets, besides Sheet and Line.
const (
	TooLarge       Cause = "too_large"        // Limit, in MiB
	TooLargeInside Cause = "too_large_inside" // Limit, in MiB
	TooManyRows    Cause = "too_many_rows"    // Limit
	TooManyColumns Cause = "too_many_columns" // Limit
	OldExcel       Cause = "old_excel"
	OpenDocument   Cause = "open_document"
	NotATable      Cause = "not_a_table"    // Err
	Encoding       Cause = "encoding"       // Err
	SeveralSheets  Cause = "several_sheets" // Names
	NoSuchSheet    Cause = "no_such_sheet"  // Value, Names
	NoHeader       Cause = "no_header"      // Names: a header for each required column
	MissingColumn  Cause = "missing_column" // Column, Names: its headers
	DoubleColumn   Cause = "double_column"  // Column, Value: the two headers
	NoRows         Cause = "no_rows"
	OpenQuote      Cause = "open_quote"
	Ragged         Cause = "ragged"    // Count, Limit: the cells of the row and of the header
	Missing        Cause = "missing"   // Column
	TooLong        Cause = "too_long"  // Column, Limit
	Duplicate      Cause = "duplicate" // Value, OtherLine
	Date           Cause = "date"      // Column, Value
	Number         Cause = "number"    // Column, Value
	Formula        Cause = "formula"   // Column
)

// Error says where and why a file was refused, in parts, so that it can be worded in any language.
type Error struct {
	Cause           Cause
	Sheet           string
	Line, OtherLine int // as an editor or a spreadsheet counts; 0 if it is about the whole file
	Column, Value   string
	Names           []string
	Count, Limit    int
	Err             error
}

const maxQuoted = 60

func (e *Error) Error() string {
	var place string
	if e.Sheet != "" {
		place = fmt.Sprintf("sheet %q: ", ucri.Shorten(e.Sheet, maxQuoted))
	}
	if e.Line > 0 {
		place += fmt.Sprintf("line %d: ", e.Line)
	}
	return place + e.explain()
}

func (e *Error) Unwrap() error { return e.Err }

func (e *Error) explain() string {
	const asText = "format the column as text and type the value again"
	column, value := ucri.Shorten(e.Column, maxQuoted), ucri.Shorten(e.Value, maxQuoted)
	names := ucri.Shorten(strings.Join(e.Names, ", "), 5*maxQuoted)
	switch e.Cause {
	case TooLarge:
		return fmt.Sprintf("the table is larger than %d MiB", e.Limit)
	case TooLargeInside:
		return fmt.Sprintf("the workbook unpacks to more than %d MiB", e.Limit)
	case TooManyRows:
		return fmt.Sprintf("the table has more than %d rows", e.Limit)
	case TooManyColumns:
		return fmt.Sprintf("the table has more than %d columns", e.Limit)
	case OldExcel:
		return "this is an old Excel file (.xls) or one with a password; save it as .xlsx or CSV, without a password"
	case OpenDocument:
		return "this is an OpenDocument file (.ods); save it as .xlsx or CSV"
	case NotATable:
		return fmt.Sprintf("this is neither CSV nor a readable xlsx workbook: %v", e.Err)
	case SeveralSheets:
		return "several sheets have the columns; choose one of " + names
	case NoSuchSheet:
		return fmt.Sprintf("there is no sheet %q, only %s", value, names)
	case NoHeader:
		return "no row names the columns; put a header such as this above the entries: " + names
	case MissingColumn:
		return fmt.Sprintf("the header has no column %q; it may be called %s", column, names)
	case DoubleColumn:
		return fmt.Sprintf("the columns %q and %q mean the same; rename or delete one", column, value)
	case NoRows:
		return "there are no rows below the header"
	case OpenQuote:
		return "a quotation mark is opened and not closed at the end of its cell"
	case Ragged:
		return fmt.Sprintf("the number of cells is %d, and %d in the header; add the missing separator, or put a text that holds one in quotation marks", e.Count, e.Limit)
	case Missing:
		return fmt.Sprintf("%q is empty; fill it in or delete the row", column)
	case TooLong:
		return fmt.Sprintf("%q is longer than %d characters", column, e.Limit)
	case Duplicate:
		return fmt.Sprintf("%q is in line %d already; keep one of the two", value, e.OtherLine)
	case Date:
		return fmt.Sprintf("a spreadsheet has made a date or time of %q (%s); %s", column, value, asText)
	case Number:
		return fmt.Sprintf("a spreadsheet has made a number of %q (%s), and its spelling is lost; %s", column, value, asText)
	case Formula:
		return fmt.Sprintf("%q holds a formula's error, or a formula without a result; %s", column, asText)
	case Encoding:
	}
	return fmt.Sprint(e.Err)
}
