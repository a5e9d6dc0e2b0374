package table_test

import (
	"bytes"
	"errors"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"leitpult/engine/enginetest/property"
	"leitpult/engine/table"
)

func layout() table.Layout {
	return table.Layout{Columns: []table.Column{
		{Headers: []string{"code", "Kürzel"}, Fallbacks: []string{"Stichwort"}, Required: true, Key: true, MaxLength: 20},
		{Headers: []string{"meaning", "Beschreibung"}, Fallbacks: []string{"Stichwort"}, Required: true},
		{Headers: []string{"group", "Gruppe"}},
	}}
}

func wantRows(t *testing.T, raw []byte, want ...[]string) {
	t.Helper()
	if got, err := table.Read(raw, layout()); err != nil || !reflect.DeepEqual(got.Rows, want) {
		t.Errorf("read %q, %v\nwant %q", got.Rows, err, want)
	}
}

func wantRefusal(t *testing.T, raw []byte, cause table.Cause, line int) {
	t.Helper()
	got, err := table.Read(raw, layout())
	if fault, ok := errors.AsType[*table.Error](err); !ok || fault.Cause != cause || fault.Line != line || got.Rows != nil {
		t.Errorf("read %.5q, %v; want %s in line %d", got.Rows, err, cause, line)
	}
}

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	const clean = "code,meaning,group\n007,\"Tür, klemmt\",Hilfe\nB1,Brand,\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("code\tmeaning\tgroup\r\n007\tTür, klemmt\tHilfe\r\nB1\tBrand\t")
	for name, text := range map[string]string{
		"clean":               clean,
		"byte-order mark":     "\uFEFF" + clean,
		"UTF-16 with tabs":    wide,
		"German Excel":        "Liste, 2026;;\r\n;;\r\nK\xfcrzel;Beschreibung;Gruppe\r\n007;T\xfcr, klemmt;Hilfe\r\n;;\r\nB1;Brand;\r\n",
		"sep line":            "sep=#\ncode#meaning#group\n007#Tür, klemmt#Hilfe\nB1#Brand#\n",
		"stale sep line":      "sep=;\n" + clean,
		"order and spelling":  "GRUPPE|Nr| kuerzel: |Stichwort\nHilfe|1|007|Tür, klemmt\n|2|B1|Brand\n",
		"Stichwort as code":   strings.Replace(clean, "code", "Stichwort", 1),
		"spaces and NFD":      "code, meaning, group\n\u200B007\u00A0, \"Tu\u0308r,\u00A0klemmt\" , Hilfe \n \nB1 ,Brand,\n",
		"closing separators":  "code;meaning;group\n007;Tür, klemmt;Hilfe;\nB1;Brand;;\n",
		"zeros kept by force": "code;meaning;group\n=\"007\";Tür, klemmt;Hilfe\n\"=\"\"B1\"\"\";Brand;\n",
		"repeated header":     strings.Replace(clean, "B1", "code,meaning,group\nB1", 1),
	} {
		t.Run(name, func(t *testing.T) {
			wantRows(t, []byte(text), []string{"007", "Tür, klemmt", "Hilfe"}, []string{"B1", "Brand", ""})
		})
	}
}

func TestQuotationMarksInsideAValueStay(t *testing.T) {
	wantRows(t, []byte("code;meaning\nA;5\" hose\nB;\"Big\" fire\nC;\"two\n\"\"lines\"\"\"\n"),
		[]string{"A", `5" hose`, ""}, []string{"B", `"Big" fire`, ""}, []string{"C", "two\n\"lines\"", ""})
}

func TestWhatIsAmbiguousIsRefusedWithItsLine(t *testing.T) {
	const head = "code,meaning,group\n"
	for _, c := range []struct {
		text  string
		cause table.Cause
		line  int
	}{
		{"", table.NoHeader, 0},
		{"B1,Brand\n", table.NoHeader, 0},
		{"Title\ncode;what\nB1;Brand\n", table.MissingColumn, 2},
		{"code,meaning,Kürzel\nB1,Brand,B2\n", table.DoubleColumn, 1},
		{head, table.NoRows, 1},
		{"sep=,\n" + head + "B1,\"two\nlines\",x\n\nB1 ,Brand,x\n", table.Duplicate, 6},
		{head + "B1,Brand,x\nB2,Brand, groß,\n", table.Ragged, 3},
		{head + "B2,Brand, groß,x\n", table.Ragged, 2},
		{head + "B1,Brand\n", table.Ragged, 2},
		{head + "B1,\"Brand,x\nB2,Brand,x\n", table.OpenQuote, 2},
		{head + "B1,\"Brand,x\nB2,\"Brand\",x\n", table.OpenQuote, 2},
		{head + ",Brand,x\n", table.Missing, 2},
		{head + "01. Feb,Brand,x\n", table.Date, 2},
		{head + "Mrz 04,Brand,x\n", table.Date, 2},
		{head + "3/4/2026,Brand,x\n", table.Date, 2},
		{head + "\"1,00E+05\",Brand,x\n", table.Number, 2},
		{head + "B1,#NAME?,x\n", table.Formula, 2},
		{head + strings.Repeat("ä", 21) + ",Brand,x\n", table.TooLong, 2},
		{head + "B1,Tür,\xfcx\n", table.Encoding, 0},
		{"%PDF\x01\x02", table.NotATable, 0},
		{"PK\x03\x04 cut off", table.NotATable, 0},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", table.OldExcel, 0},
		{head + strings.Repeat("a,", table.MaxColumns+1), table.TooManyColumns, 2},
		{head + strings.Repeat("a,b,c\n", table.MaxRows+1), table.TooManyRows, 0},
		{strings.Repeat("a", table.MaxBytes+1), table.TooLarge, 0},
	} {
		t.Run(string(c.cause), func(t *testing.T) { wantRefusal(t, []byte(c.text), c.cause, c.line) })
	}
}

func written(style table.Style, rows [][]string) ([]byte, error) {
	var out bytes.Buffer
	w := table.NewWriter(&out, style)
	err := w.Write("code", "meaning", "group")
	for _, row := range rows {
		err = errors.Join(err, w.Write(row...))
	}
	err = errors.Join(err, w.Flush())
	return out.Bytes(), err
}

func TestWrittenTextStaysTextAndReadsBack(t *testing.T) {
	formula := regexp.MustCompile(`(^|[;,\t\n])"*[=+@-]`)
	text := rapid.StringOfN(rapid.RuneFrom([]rune("=+-@'\",;|\t\r\n a0ü\u0308\u00A0\x00")), 0, 8, -1)
	property.Check(t, func(t *rapid.T) {
		value := text.Draw(t, "value")
		out, err := written(rapid.SampledFrom([]table.Style{table.Plain, table.Excel}).Draw(t, "style"), [][]string{{"007", "x", value}})
		if err != nil || formula.Match(out) {
			t.Fatalf("wrote %q, %v", out, err)
		}
		got, err := table.Read(out, layout())
		if want := [][]string{{"007", "x", table.Clean(value)}}; err != nil || !reflect.DeepEqual(got.Rows, want) {
			t.Fatalf("%q reads as %q, %v", out, got.Rows, err)
		}
	})
}

// Any file is either refused with a cause, or gives rows that survive being written and read again.
func FuzzRead(f *testing.F) {
	f.Add([]byte("sep=;\nTitle\nKürzel;Beschreibung;Gruppe\n007;\"a;\"\"b\";'=1\n"))
	f.Add([]byte("code,meaning\n=\"01\",\"x\" y\n"))
	f.Add(workbook(header + `<row><c s="1"><v>7</v></c><c t="s"><v>0</v></c></row>`))
	f.Fuzz(func(t *testing.T, raw []byte) {
		first, err := table.Read(raw, layout())
		if err != nil {
			if fault, ok := errors.AsType[*table.Error](err); !ok || fault.Cause == "" {
				t.Fatalf("an error without a cause: %v", err)
			}
			return
		}
		out, err := written(table.Excel, first.Rows)
		if err != nil {
			t.Fatal(err)
		}
		wantRows(t, out, first.Rows...)
	})
}
