package typed

import (
	"cmp"
	"regexp"
	"strings"
)

const degrees = `([+-]?\d+(?:[.,]\d+)?) ?°? ?`

var (
	decimal = regexp.MustCompile(`^([+-]?) ?(\d*)(?:[.,](\d+))?([eE][+-]?\d+)? ?°?$`)
	pair    = regexp.MustCompile(`^[(\[]? ?` + degrees + `([NS]?)( ?[,;/] ?| )` + degrees + `([EOW]?) ?[)\]]?$`)
)

func plainMinus(text string) string { return strings.ReplaceAll(tidy(text), "−", "-") }

// Number returns a number as JSON, digit for digit. A comma is a decimal point; thousands are not grouped.
func Number(text string) (string, error) {
	m := decimal.FindStringSubmatch(plainMinus(text))
	if m == nil || m[2]+m[3] == "" {
		return "", NotNumber
	}
	number := strings.TrimPrefix(m[1], "+") + cmp.Or(strings.TrimLeft(m[2], "0"), "0")
	if m[3] != "" {
		number += "." + m[3]
	}
	return number + m[4], nil
}

// Integer is Number for whole numbers. It refuses "1.000", which is one in English and a thousand in German.
func Integer(text string) (string, error) {
	number, err := Number(text)
	if err != nil || strings.ContainsAny(number, ".eE") {
		return "", NotInteger
	}
	return number, nil
}

// Pair splits decimal coordinates, as maps copy them, into two JSON numbers. "51,2971" is one number and no pair.
func Pair(text string) (lat, lon string, ok bool) {
	m := pair.FindStringSubmatch(strings.ToUpper(plainMinus(text)))
	if m == nil || m[3] == "," && (!strings.Contains(m[1], ".") || !strings.Contains(m[4], ".")) && !sameCommas(m[1], m[4]) {
		return "", "", false
	}
	lat, latErr := Number(signed(m[1], m[2] == "S"))
	lon, lonErr := Number(signed(m[4], m[5] == "W"))
	return lat, lon, latErr == nil && lonErr == nil
}

func sameCommas(a, b string) bool { return strings.Contains(a, ",") && strings.Contains(b, ",") }

func signed(number string, negative bool) string {
	if negative {
		return "-" + number
	}
	return number
}
