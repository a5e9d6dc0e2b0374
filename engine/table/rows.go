package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

const month = `(Jan|Feb|Mar|Mär|Mrz|Apr|May|Mai|Jun|Jul|Aug|Sep|Oct|Okt|Nov|Dec|Dez)`

// What Excel writes to CSV for codes such as 1.2, 3-4 or 1E5, once it has taken them for dates or numbers.
var (
	madeDate = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(\d\d?[.\- ]+` + month + `|` + month + `[.\- ]+\d\d|\d\d?[./]\d\d?[./](19|20)\d\d)$`)
	})
	madeNumber   = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d+$`) })
	formulaError = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^#(NAME\?|REF!|BEZUG!|VALUE!|WERT!|DIV/0!|N/A|NV)$`)
	})
)

// collect returns the values of the records below a header.
func (l Layout) collect(h header, records []record) (Table, error) {
	var t Table
	for _, place := range h.places {
		t.Headers = append(t.Headers, h.at(place).text)
	}
	for i, c := range h.cells {
		if c.text != "" && !slices.Contains(h.places, i) {
			t.Ignored = append(t.Ignored, c.text)
		}
	}
	type key struct {
		column int
		text   string
	}
	lines, limit := map[key]int{}, cmp.Or(l.MaxRows, MaxRows)
	for _, r := range records[h.index+1:] {
		if slices.Equal(r.cells, h.cells) { // repeated for a new page, or where two files were joined
			continue
		}
		if len(t.Rows) == limit {
			return Table{}, &Error{Cause: TooManyRows, Line: r.line, Limit: limit}
		}
		row := make([]string, len(l.Columns))
		for i, column := range l.Columns {
			c := r.at(h.places[i])
			if l.OneLine {
				c.text = strings.Join(strings.Fields(c.text), " ")
			}
			fault := Error{Cause: column.faultOf(c), Line: r.line, Column: t.Headers[i], Value: c.text, Limit: column.MaxLength}
			if column.Key && fault.Cause == "" {
				if fault.OtherLine = lines[key{i, c.text}]; fault.OtherLine > 0 {
					fault.Cause = Duplicate
				}
				lines[key{i, c.text}] = r.line
			}
			if fault.Cause != "" {
				return Table{}, new(fault)
			}
			row[i] = c.text
		}
		t.Rows = append(t.Rows, row)
	}
	if len(t.Rows) == 0 {
		return Table{}, &Error{Cause: NoRows, Line: h.line}
	}
	return t, nil
}

// faultOf returns why c cannot be a value of the column, if so.
func (column Column) faultOf(c cell) Cause {
	switch {
	case c.doubt == Date, c.doubt == Formula, c.doubt == Number && column.Key:
		return c.doubt
	case c.text == "" && column.Required:
		return Missing
	case column.MaxLength > 0 && utf8.RuneCountInString(c.text) > column.MaxLength:
		return TooLong
	case formulaError().MatchString(c.text):
		return Formula
	case column.Key && madeDate().MatchString(c.text):
		return Date
	case column.Key && madeNumber().MatchString(c.text):
		return Number
	default:
		return ""
	}
}
