package table

import (
	"errors"
	"slices"
	"strings"

	"leitpult/engine/textfile"
)

// separators are tried in this order; the one under which a row names the columns is the file's.
const separators = ";,\t|"

func readCSV(raw []byte, layout Layout) (Table, error) {
	decoded, err := textfile.Decode(raw)
	if errors.Is(err, textfile.ErrBinary) {
		return Table{}, &Error{Cause: NotATable, Err: err}
	} else if err != nil {
		return Table{}, &Error{Cause: Encoding, Err: err}
	}
	start, candidates := scanner{rest: string(decoded), line: 1}, separators
	first, rest, _ := strings.Cut(start.rest, "\n")
	if first = strings.Trim(first, `" `); len(first) > len("sep=") && strings.EqualFold(first[:4], "sep=") {
		start, candidates = scanner{rest: rest, line: 2}, first[4:5]+separators // a file that was saved again may keep a stale line
	}
	var refusal error
	for _, separator := range []byte(candidates) {
		s := start
		s.separator = separator
		records, headFault := s.records(maxTitleRows + 1)
		h, err := layout.findHeader(records)
		if err == nil && headFault != nil {
			return Table{}, headFault
		}
		if err == nil {
			return s.readBelow(h, records, layout)
		}
		if is(err, DoubleColumn) {
			return Table{}, err
		}
		if is(headFault, TooManyColumns) {
			err = headFault
		}
		if refusal == nil || is(refusal, NoHeader) {
			refusal = err
		}
	}
	return Table{}, refusal
}

// readBelow reads on from the records that hold the header.
func (s *scanner) readBelow(h header, records []record, layout Layout) (Table, error) {
	more, err := s.records(MaxRows + 1)
	if err != nil {
		return Table{}, err
	}
	records = append(records, more...)
	if len(records)-h.index-1 > MaxRows {
		return Table{}, &Error{Cause: TooManyRows, Limit: MaxRows}
	}
	if err := checkWidths(h, records[h.index+1:]); err != nil {
		return Table{}, err
	}
	return layout.collect(h, records)
}

// checkWidths refuses a row whose cells may have slipped into the wrong columns. All rows may differ from the header in
// the same way, by empty cells at the end: some programs end each row with a separator.
func checkWidths(h header, rows []record) error {
	named := len(h.cells)
	for named > 0 && h.cells[named-1].text == "" {
		named--
	}
	alike := !slices.ContainsFunc(rows, func(r record) bool {
		return len(r.cells) != len(rows[0].cells) || len(r.cells) < named || !record{cells: r.cells[named:]}.empty()
	})
	for _, r := range rows {
		if !alike && len(r.cells) != len(h.cells) {
			return &Error{Cause: Ragged, Line: r.line, Count: len(r.cells), Limit: len(h.cells)}
		}
	}
	return nil
}

// scanner splits CSV. encoding/csv either refuses the quotation marks of hand-typed files (5" hose, a space before a
// quoted cell) or, with LazyQuotes, silently joins all rows after one that is never closed.
type scanner struct {
	rest      string
	line      int
	separator byte
}

// records returns the next records that are not empty, at most limit, and with an error those before it.
func (s *scanner) records(limit int) (records []record, err error) {
	var cells []cell
	for s.rest != "" && len(records) < limit {
		r := record{line: s.line, cells: cells[:0]}
		for more := true; more; {
			text, err := s.field()
			if err != nil {
				return records, err
			}
			if text = unguard(Clean(text)); len(r.cells) < MaxColumns {
				r.cells = append(r.cells, cell{text: text})
			} else if text != "" {
				return records, &Error{Cause: TooManyColumns, Line: r.line, Limit: MaxColumns}
			}
			more = s.rest != "" && s.rest[0] == s.separator
			s.rest = s.rest[min(1, len(s.rest)):]
		}
		if s.line, cells = s.line+1, r.cells; !r.empty() {
			records = append(records, record{r.line, slices.Clone(cells)})
		}
	}
	return records, nil
}

// field returns the next cell, and leaves rest at the separator or line end after it.
func (s *scanner) field() (string, error) {
	if quoted, ok := strings.CutPrefix(s.skipSpaces(s.rest), `"`); ok {
		end := closingQuote(quoted)
		if end < 0 {
			return "", &Error{Cause: OpenQuote, Line: s.line}
		}
		text, after := quoted[:end], s.skipSpaces(quoted[end+1:])
		if s.end(after) == 0 {
			s.rest, s.line = after, s.line+strings.Count(text, "\n")
			return unwrapText(strings.ReplaceAll(text, `""`, `"`)), nil
		}
		if s.end(text) < len(text) { // else the marks are part of the text: "Big" fire
			return "", &Error{Cause: OpenQuote, Line: s.line}
		}
	}
	end := s.end(s.rest)
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return unwrapText(text), nil
}

func (s *scanner) skipSpaces(text string) string {
	return strings.TrimLeftFunc(text, func(r rune) bool { return r != rune(s.separator) && (r == ' ' || r == '\t' || r == '\u00A0') })
}

// end returns where the first separator or line end of text is, or its length.
func (s *scanner) end(text string) int {
	for i := range len(text) {
		if text[i] == s.separator || text[i] == '\n' {
			return i
		}
	}
	return len(text)
}

// closingQuote returns where the first quotation mark that is not doubled is, or -1.
func closingQuote(text string) int {
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			if !strings.HasPrefix(text[i+1:], `"`) {
				return i
			}
			i++
		}
	}
	return -1
}

// unwrapText reads ="007", which exports write so that Excel keeps the zeros.
func unwrapText(text string) string {
	if inner, ok := strings.CutPrefix(text, `="`); ok && closingQuote(inner) == len(inner)-1 && inner != "" {
		return strings.ReplaceAll(inner[:len(inner)-1], `""`, `"`)
	}
	return text
}
