package config

import (
	"bytes"
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"text/template"
	"unicode"

	"leitpult/engine/settings"
	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
	"leitpult/store/atomicfile"
)

//go:embed first.toml.tmpl
var firstTemplate string

// First returns the commented file with which a home starts: the node, a Client API at listen and one desk.
// The values are not checked; Parse does that.
func First(node settings.Node, listen string) ([]byte, error) {
	file, err := template.New(FileName).Funcs(template.FuncMap{
		"quote": func(value any) string { return quote(fmt.Sprint(value)) },
		"below": func(oid ucri.OID, n int) string { return fmt.Sprintf("%s.%d", strings.TrimSuffix(string(oid), "."), n) },
	}).Parse(firstTemplate)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = file.Execute(&text, struct {
		settings.Node
		Listen string
	}{node, listen})
	return text.Bytes(), err
}

// Set gives key in table a text value and leaves the rest of the file, comments included, as it is.
// A change that would make the file faulty is refused.
func Set(path string, table settings.Path, key, value string) error {
	return edit(path, func(text []byte) ([]byte, error) { return with(text, table, key, value) })
}

func edit(path string, change func([]byte) ([]byte, error)) error {
	text, err := textfile.Read(path, maxBytes)
	if err != nil {
		return err
	}
	if _, err := Parse(path, text); err != nil {
		return err
	}
	if text, err = change(text); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if _, err := Parse(path, text); err != nil {
		return err
	}
	return atomicfile.Write(path, text)
}

// with returns text with a value set. A table that is not there is added at the end.
func with(text []byte, table settings.Path, key, value string) ([]byte, error) {
	places := index(text)
	if old, ok := places.strings[table.Key(key)]; ok {
		return slices.Concat(text[:old.Offset], []byte(quote(value)), text[old.Offset+old.Length:]), nil
	}
	if !bytes.HasSuffix(text, []byte("\n")) {
		text = append(slices.Clip(text), '\n')
	}
	setting := fmt.Appendf(nil, "%s = %s\n", key, quote(value))
	if _, ok := places.offsets[table]; !ok {
		return slices.Concat(text, fmt.Appendf(nil, "\n[%s]\n", table), setting), nil
	}
	lines, header := slices.Collect(bytes.Lines(text)), places.line(table)
	if !bytes.HasPrefix(bytes.TrimSpace(lines[header-1]), []byte("[")) {
		return nil, fmt.Errorf("there is no header for the table %s; set %s there by hand", table, key)
	}
	return slices.Concat(slices.Insert(lines, header, setting)...), nil
}

// quote writes a TOML basic string on one line. Go's %q will not do: TOML lacks its \a, \v and \x escapes.
func quote(text string) string {
	var out strings.Builder
	out.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteByte('\\')
			out.WriteRune(r)
		case unicode.IsControl(r):
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String() + `"`
}
