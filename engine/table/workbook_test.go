package table_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"leitpult/engine/table"
)

func inline(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }

const header = `<row><c t="str"><v>code</v></c><c t="str"><v>meaning</v></c><c t="str"><v>group</v></c></row>`

func zipped(parts map[string]string) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		part, _ := archive.Create(name)
		_, _ = part.Write([]byte(parts[name]))
	}
	_ = archive.Close() // nothing fails on a buffer
	return out.Bytes()
}

// workbook has the sheets S0, S1 and so on. Its styles are General, 000, a built-in date, a custom one, and "B"0.
func workbook(sheets ...string) []byte {
	relation := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/%s" Target="%s"/>`, id, kind, target)
	}
	parts := map[string]string{
		"_rels/.rels":          "<Relationships>" + relation("r", "officeDocument", "xl/workbook.xml") + "</Relationships>",
		"xl/sharedStrings.xml": `<sst><si><r><t>Tür </t></r><r><t>zu_x000D_</t></r><rPh><t>no</t></rPh></si><si><t>Hilfe</t></si></sst>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/><numFmt numFmtId="165" formatCode="dd/\ mmm"/>` +
			`<numFmt numFmtId="166" formatCode="&quot;B&quot;0"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="16"/><xf numFmtId="165"/><xf numFmtId="166"/></cellXfs></styleSheet>`,
	}
	var names, relations strings.Builder
	for i, rows := range sheets {
		rows, hidden := strings.CutPrefix(rows, "hidden")
		rows, merges, _ := strings.Cut(rows, "merged")
		name := fmt.Sprint("S", i)
		fmt.Fprintf(&names, `<sheet name="%s" r:id="%[1]s" state="%s"/>`, name, map[bool]string{true: "hidden", false: "visible"}[hidden])
		relations.WriteString(relation(name, "worksheet", "/xl/"+name+".xml"))
		parts["xl/"+name+".xml"] = "<worksheet><sheetData>" + rows + "</sheetData><mergeCells>" + merges + "</mergeCells></worksheet>"
	}
	parts["xl/workbook.xml"] = `<workbook xmlns:r="r"><sheets>` + names.String() + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + relations.String() +
		relation("a", "sharedStrings", "sharedStrings.xml") + relation("b", "styles", "styles.xml") + "</Relationships>"
	return zipped(parts)
}

func TestAWorkbookReadsAsItIsShown(t *testing.T) {
	wantRows(t, workbook(
		"<row>"+inline("Notes")+"</row>",
		"hidden"+header+"<row>"+inline("old")+inline("old")+"</row>",
		"<row>"+inline("Title")+"</row>"+header+
			`<row r="5"><c r="A5" s="1"><v>7</v></c><c r="B5" t="s"><v>0</v></c><c r="C5" t="s"><v>1</v></c><c r="F5" s="2"><v>46000</v></c></row>`+
			`<row r="6"><c r="A6"><v>112.0</v></c><c r="B6" t="str"><f>A1</f><v> Notruf</v></c><c r="C6" s="1"/></row>`+
			`<row r="9"><c s="1"/></row><row>`+inline("08")+inline("Brand")+`</row>merged<mergeCell ref="C5:C9"/>`,
	), []string{"007", "Tür zu", "Hilfe"}, []string{"112", "Notruf", "Hilfe"}, []string{"08", "Brand", ""})
}

func TestACodeThatExcelHasChangedIsRefused(t *testing.T) {
	for code, cause := range map[string]table.Cause{
		`<c s="2"><v>46054</v></c>`:        table.Date,
		`<c s="3"><v>46054</v></c>`:        table.Date,
		`<c t="d"><v>2026-02-01</v></c>`:   table.Date,
		`<c><v>1.1000000000000001</v></c>`: table.Number,
		`<c s="4"><v>1</v></c>`:            table.Number,
		`<c t="e"><v>#REF!</v></c>`:        table.Formula,
		`<c><f>A1</f></c>`:                 table.Formula,
	} {
		wantRefusal(t, workbook(header+`<row r="7">`+code+inline("Brand")+"</row>"), cause, 7)
	}
}

func TestOfSeveralFittingSheetsOneMustBeChosen(t *testing.T) {
	raw := workbook(header+"<row>"+inline("A")+inline("a")+"</row>", header+"<row>"+inline("B")+inline("b")+"</row>")
	wantRefusal(t, raw, table.SeveralSheets, 0)
	l := layout()
	l.Sheet = "s1"
	if got, err := table.Read(raw, l); err != nil || got.Sheet != "S1" || got.Rows[0][0] != "B" {
		t.Errorf("read %v, %v", got, err)
	}
	l.Sheet = "S2"
	if _, err := table.Read(raw, l); err == nil || !strings.Contains(err.Error(), "only S0, S1") {
		t.Errorf("a sheet that is not there: %v", err)
	}
}

func TestOtherArchivesAndEndlessOnesAreRefused(t *testing.T) {
	wantRefusal(t, zipped(map[string]string{"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": ""}), table.OpenDocument, 0)
	wantRefusal(t, zipped(map[string]string{"a.txt": "a"}), table.NotATable, 0)
	wantRefusal(t, workbook(header+`<row><c t="s"><v>9</v></c></row>`), table.NotATable, 0)
	wantRefusal(t, workbook(header+strings.Repeat("<a>", 20_000)+strings.Repeat("</a>", 20_000)), table.NotATable, 0)
	wantRefusal(t, workbook(header+`<row><c r="XFD2"><v>1</v></c></row>`), table.TooManyColumns, 2)
	wantRefusal(t, workbook(strings.Repeat(" ", table.MaxUnpacked)), table.TooLargeInside, 0)
}
