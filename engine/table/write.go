package table

import (
	"encoding/csv"
	"io"
	"strings"
)

// Style is a way to write CSV. Read takes both.
type Style int

// The styles. Both are UTF-8.
const (
	Plain Style = iota // commas and LF, for programs
	Excel              // a byte-order mark, semicolons and CRLF, which a German Excel opens with a double click
)

// Writer writes CSV in which no text becomes a formula. Read gives back each value as Clean makes it.
// It is not safe for concurrent use.
type Writer struct {
	csv  *csv.Writer
	mark io.Writer // where the byte-order mark is still to be written
}

// NewWriter returns a Writer, whose output is complete after Flush.
func NewWriter(w io.Writer, style Style) *Writer {
	writer := &Writer{csv: csv.NewWriter(w)}
	if style == Excel {
		writer.csv.Comma, writer.csv.UseCRLF, writer.mark = ';', true, w
	}
	return writer
}

// Write adds a row.
func (w *Writer) Write(values ...string) error {
	if w.mark != nil {
		if _, err := io.WriteString(w.mark, "\uFEFF"); err != nil {
			return err
		}
		w.mark = nil
	}
	row := make([]string, len(values))
	for i, value := range values {
		row[i] = guard(Clean(value))
	}
	return w.csv.Write(row)
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}

const formulaSigns = "=+-@"

// guard puts an apostrophe before what a spreadsheet would take for a formula. One that expects another separator starts
// cells in the middle of a value, so those places count too.
func guard(text string) string {
	return atFormulas(text, func(part string) string { return "'" + part })
}

// unguard undoes guard.
func unguard(text string) string {
	return atFormulas(text, func(part string) string { return strings.TrimPrefix(part, "'") })
}

// atFormulas changes each part of text, between separators, that starts a formula after any quotation marks.
func atFormulas(text string, change func(part string) string) string {
	if !strings.ContainsAny(text, formulaSigns) {
		return text
	}
	var changed strings.Builder
	for text != "" {
		end := strings.IndexAny(text, ";,\n") + 1
		if end == 0 {
			end = len(text)
		}
		part := text[:end]
		if strings.IndexAny(strings.TrimLeft(part, `'"`), formulaSigns) == 0 {
			part = change(part)
		}
		changed.WriteString(part)
		text = text[end:]
	}
	return changed.String()
}
