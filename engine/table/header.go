package table

import (
	"slices"
	"strings"
	"unicode"

	"leitpult/engine/search"
)

// maxTitleRows is how many rows that are not empty may stand above the header.
const maxTitleRows = 50

// header is the row that names the columns.
type header struct {
	record
	index  int   // among the records
	places []int // of each Column; -1 for one that is not there
}

// nameOf returns a header without all that people spell in different ways. "Kürzel", "KUERZEL" and "Kurzel:" are one.
func nameOf(text string) string {
	if len(text) > 100 {
		return ""
	}
	letters := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, search.Fold(text))
	for _, umlaut := range [...]string{"ae", "oe", "ue"} {
		letters = strings.ReplaceAll(letters, umlaut, umlaut[:1])
	}
	return letters
}

func namesOf(texts []string) []string {
	names := make([]string, len(texts))
	for i, text := range texts {
		names[i] = nameOf(text)
	}
	return names
}

// findHeader returns the first record that names all required columns.
func (l Layout) findHeader(records []record) (header, error) {
	nearest := &Error{Cause: NoHeader}
	for _, c := range l.Columns {
		if c.Required {
			nearest.Names = append(nearest.Names, c.Headers[0])
		}
	}
	for i, r := range records[:min(len(records), maxTitleRows+1)] {
		places, double := l.place(r)
		missing := -1
		for j, c := range slices.Backward(l.Columns) {
			if c.Required && places[j] < 0 {
				missing = j
			}
		}
		switch {
		case missing < 0 && double != nil:
			return header{}, double
		case missing < 0:
			return header{r, i, places}, nil
		case nearest.Cause == NoHeader && len(r.cells) > 1 && slices.Max(places) >= 0:
			c := l.Columns[missing]
			nearest = &Error{Cause: MissingColumn, Line: r.line, Column: c.Headers[0], Names: c.Headers}
		}
	}
	return header{}, nearest
}

// place returns where r names each column, and whether it names one twice.
func (l Layout) place(r record) (places []int, double *Error) {
	names := make([]string, len(r.cells))
	for i, c := range r.cells {
		names[i] = nameOf(c.text)
	}
	take := func(headers []string) int {
		found, wanted := -1, namesOf(headers)
		for i, name := range names {
			switch {
			case !slices.Contains(wanted, name):
			case found < 0:
				found, names[i] = i, ""
			case double == nil:
				double = &Error{Cause: DoubleColumn, Line: r.line, Column: r.cells[found].text, Value: r.cells[i].text}
			}
		}
		return found
	}
	for _, c := range l.Columns {
		places = append(places, take(c.Headers))
	}
	for i, c := range l.Columns {
		for _, fallback := range c.Fallbacks {
			if places[i] < 0 {
				places[i] = take([]string{fallback})
			}
		}
	}
	return places, double
}
