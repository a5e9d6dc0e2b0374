package table

import (
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// numberFormat is what matters here of how a workbook shows a number. The zero value is "General".
type numberFormat struct {
	digits int   // to which zeros pad it, as in "000"
	doubt  Cause // Date, or Number for a format whose look is not rebuilt here
}

// builtInFormat follows ECMA-376, part 1, 18.8.30.
func builtInFormat(id int) numberFormat {
	switch {
	case id == 0, id == 1, id == 49: // General, 0 and @
		return numberFormat{}
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 45 && id <= 47, id >= 50 && id <= 58:
		return numberFormat{doubt: Date}
	default:
		return numberFormat{doubt: Number}
	}
}

// literals are the parts of a format code that stand for themselves, or for a colour or a locale.
var literals = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`) })

func customFormat(code string) numberFormat {
	const maxDigits = 64
	switch code, _, _ = strings.Cut(strings.ToLower(code), ";"); {
	case code == "general", code == "@", code == "#":
		return numberFormat{}
	case strings.Trim(code, "0") == "" && len(code) <= maxDigits:
		return numberFormat{digits: len(code)}
	case strings.ContainsAny(literals().ReplaceAllString(code, ""), "dmyhs"):
		return numberFormat{doubt: Date}
	default:
		return numberFormat{doubt: Number}
	}
}

// show returns a stored number as it was typed, as far as that can be known: 1.10 and 1,1 are stored alike.
func (f numberFormat) show(stored string) cell {
	const exactBelow = 1e15 // Excel keeps 15 digits
	number, err := strconv.ParseFloat(strings.TrimSpace(stored), 64)
	switch {
	case err != nil:
		return cell{Clean(stored), Number}
	case f.doubt == Date:
		return cell{strconv.FormatFloat(number, 'g', 15, 64), Date}
	case number != math.Trunc(number) || math.Abs(number) >= exactBelow:
		return cell{strconv.FormatFloat(number, 'g', 15, 64), Number}
	default:
		return cell{fmt.Sprintf("%.*d", max(f.digits, 1), int64(number)), f.doubt}
	}
}

func (w *workbook) readFormats(part string) error {
	if part == "" {
		return nil
	}
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := w.each(part, func(d *xml.Decoder, root xml.StartElement) error { return d.DecodeElement(&styles, &root) })
	custom := map[int]numberFormat{}
	for _, f := range styles.Custom {
		custom[f.ID] = customFormat(f.Code)
	}
	for _, style := range styles.Cells {
		f, known := custom[style.ID]
		if !known {
			f = builtInFormat(style.ID)
		}
		w.formats = append(w.formats, f)
	}
	return err
}
