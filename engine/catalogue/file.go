package catalogue

import (
	"io"

	"leitpult/engine/table"
	"leitpult/engine/ucri"
)

// The limits of this centre's catalogues.
const (
	MaxEntries = 10_000
	MaxCode    = 64  // characters of an abbreviation
	MaxText    = 500 // characters of a description or a group
	// maxEncoded lets an answer fit a message, even if the envelope escapes each of its characters.
	maxEncoded = 3 * ucri.MaxRequestBytes / 8
)

// columns returns what a file's columns may be called. The first header of each is the protocol's name.
func (k Kind) columns() []table.Column {
	code := table.Column{Required: true, Key: true, MaxLength: MaxCode, Headers: []string{
		"abbreviation", "Kürzel", "Abkürzung", "Abk", "Kurzbezeichnung", "Kurzname", "Kurzform", "Kurzzeichen", "Code", "Abbr", "Short name",
		"Stichwortkürzel", "Typkürzel", "Einsatzmitteltyp-Kürzel",
	}}
	meaning := table.Column{Required: true, MaxLength: MaxText, Headers: []string{
		"description", "Beschreibung", "Bedeutung", "Bezeichnung", "Klartext", "Langtext", "Langbezeichnung", "Meaning",
	}}
	// A column that is called after the thing itself holds codes or, beside a column of codes, their meanings.
	things := []string{"Stichwort", "Einsatzstichwort", "Alarmstichwort", "Keyword", "Classification"}
	if k == Resources {
		things = []string{"Fahrzeugtyp", "Einsatzmitteltyp", "Vehicle type", "Resource type", "Typ", "Type", "Fahrzeug", "Einsatzmittel"}
	}
	code.Fallbacks, meaning.Fallbacks = append([]string{"Schlüssel", "Key"}, things...), append([]string{"Name", "Text"}, things...)
	if k == Resources {
		return []table.Column{code, meaning}
	}
	return []table.Column{code, meaning, {
		MaxLength: MaxText,
		Headers:   []string{"classificationGroup", "Gruppe", "Stichwortgruppe", "Group", "Keyword group"},
		Fallbacks: []string{"Kategorie", "Category", "Einsatzart"},
	}}
}

// File is a catalogue as a person has brought it.
type File struct {
	Entries []Entry
	Sheet   string
	Headers []string // of the columns that gave the abbreviation, the description and any group
	Ignored []string // of the other columns
}

// Read returns the entries of a CSV or xlsx file, or a *table.Error. The sheet is needed only where several would do.
func Read(kind Kind, raw []byte, sheet string) (File, error) {
	t, err := table.Read(raw, table.Layout{Columns: kind.columns(), MaxRows: MaxEntries, Sheet: sheet, OneLine: true})
	if err != nil {
		return File{}, err
	}
	f := File{Sheet: t.Sheet, Headers: t.Headers, Ignored: t.Ignored}
	for _, row := range t.Rows {
		e := Entry{Abbreviation: row[0], Description: row[1]}
		if kind == Keywords {
			e.Group = row[2]
		}
		f.Entries = append(f.Entries, e)
	}
	if answer, err := (Catalogue{Kind: kind, Entries: f.Entries}).encode(""); err != nil || len(answer) > maxEncoded {
		return File{}, &table.Error{Cause: table.TooLarge, Limit: maxEncoded >> 20, Err: err}
	}
	return f, nil
}

// Write writes entries as CSV that Read takes back: in the Excel style with German headers, else with the protocol's names.
func Write(w io.Writer, kind Kind, entries []Entry, style table.Style) error {
	var headers []string
	for _, column := range kind.columns() {
		if style == table.Excel {
			headers = append(headers, column.Headers[1])
		} else {
			headers = append(headers, column.Headers[0])
		}
	}
	out := table.NewWriter(w, style)
	if err := out.Write(headers...); err != nil {
		return err
	}
	for _, e := range entries {
		if err := out.Write([]string{e.Abbreviation, e.Description, e.Group}[:len(headers)]...); err != nil {
			return err
		}
	}
	return out.Flush()
}
