package catalogue_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"leitpult/engine/catalogue"
	. "leitpult/engine/enginetest"
	"leitpult/engine/table"
)

// entries takes each as "code=description".
func entries(pairs ...string) (all []catalogue.Entry) {
	for _, pair := range pairs {
		code, description, _ := strings.Cut(pair, "=")
		all = append(all, catalogue.Entry{Abbreviation: code, Description: description})
	}
	return all
}

func codes(all []catalogue.Entry) (text string) {
	for _, e := range all {
		text = strings.TrimSpace(text + " " + e.Abbreviation)
	}
	return text
}

func TestSuggestRanksCodesBeforeWords(t *testing.T) {
	c := catalogue.New(catalogue.Keywords, entries("K=Kellerbrand", "G=Großer Brand", "B10=Wald", "B1=Tonne", "T=Türöffnung"))
	for typed, want := range map[string]string{"b 1": "B1 B10", "brand": "G K", "TUROFF": "T", "brand gross": "G", "": "K G B10", "x": ""} {
		if got := codes(c.Suggest(typed, 3)); got != want {
			t.Errorf("%q suggests %q, want %q", typed, got, want)
		}
	}
}

func TestFindNeverGuessesBetweenTwo(t *testing.T) {
	c := catalogue.New(catalogue.Resources, entries("RTW=Rettungswagen", "LF10=Löschfahrzeug", "LF20=Löschfahrzeug", "Ab=x", "AB=y"))
	for code, want := range map[string]string{"rtw": "RTW", "rettungswagen": "RTW", "Löschfahrzeug": "", "AB": "AB", "ab": ""} {
		if got, _ := c.Find(code); got.Abbreviation != want {
			t.Errorf("%q finds %q, want %q", code, got.Abbreviation, want)
		}
	}
}

func TestTheSamplesGiveEqualResults(t *testing.T) {
	var read [][]catalogue.Entry
	for _, name := range []string{"keywords.csv", "keywords-excel-de.csv"} {
		raw, err := os.ReadFile("../../../shared/samples/" + name)
		if err != nil {
			t.Skipf("the samples are not beside the repository: %v", err)
		}
		file, err := catalogue.Read(catalogue.Keywords, raw, "")
		Must(t, err)
		read = append(read, file.Entries)
	}
	if len(read[0]) != 5 || read[0][3].Abbreviation != "007" || !slices.Equal(read[0], read[1]) {
		t.Errorf("read %q", read)
	}
}

func TestAnExportReadsBack(t *testing.T) {
	for _, kind := range catalogue.Kinds() {
		for _, style := range []table.Style{table.Plain, table.Excel} {
			var out bytes.Buffer
			want := entries("007==1+1", `-=Łódź; "a", b`)
			Must(t, catalogue.Write(&out, kind, want, style))
			if file, err := catalogue.Read(kind, out.Bytes(), ""); err != nil || !reflect.DeepEqual(file.Entries, want) {
				t.Errorf("%q reads as %q, %v", &out, file.Entries, err)
			}
		}
	}
}

func longFile(rows int, description string) []byte {
	file := []byte("Kürzel;Bedeutung\n")
	for i := range rows {
		file = fmt.Appendf(file, "K%d;%s %[1]d\n", i, description)
	}
	return file
}

func TestACatalogueThatCouldNotBeSentIsRefused(t *testing.T) {
	for cause, raw := range map[table.Cause][]byte{
		table.TooManyRows: longFile(catalogue.MaxEntries+1, "x"),
		table.TooLarge:    longFile(catalogue.MaxEntries, strings.Repeat("x", 400)),
	} {
		_, err := catalogue.Read(catalogue.Keywords, raw, "")
		if fault, ok := errors.AsType[*table.Error](err); !ok || fault.Cause != cause {
			t.Errorf("%v, want %s", err, cause)
		}
	}
}

func BenchmarkSuggest(b *testing.B) {
	file, err := catalogue.Read(catalogue.Keywords, longFile(3000, "Gebäudebrand mit Menschenleben in Gefahr"), "")
	Must(b, err)
	c := catalogue.New(catalogue.Keywords, file.Entries)
	for b.Loop() {
		c.Suggest("brand gef", 8)
	}
}
