package words

import (
	"strconv"
	"strings"
)

// Size returns a number of bytes in decimal units, such as "12.5 MB".
func (w *Words) Size(bytes int64) string {
	amount, unit, decimals := float64(bytes), "B", 0
	for _, larger := range []string{"kB", "MB", "GB", "TB"} {
		if amount >= 999.95 { // which would be rounded to 1000.0
			amount, unit, decimals = amount/1000, larger, 1
		}
	}
	return strings.Replace(strconv.FormatFloat(amount, 'f', decimals, 64), ".", w.T("attachment.decimal_mark"), 1) + " " + unit
}
