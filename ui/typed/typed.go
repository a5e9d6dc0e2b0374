// Package typed reads times, dates, numbers and codes as people type them, in German or English. What could mean two
// things is refused or handed back as both, never guessed. All functions are pure.
package typed

import (
	"regexp"
	"strings"
	"unicode"
)

// Problem says why a text cannot be read. The values are stable, so they can be keys of translations.
type Problem string

// The problems.
const (
	NotTime    Problem = "not_time"
	NotDate    Problem = "not_date"
	NoSuchDay  Problem = "no_such_day"
	ShortYear  Problem = "short_year" // two digits that fit two centuries
	Skipped    Problem = "skipped"    // in the hour that the clock change leaves out
	Twice      Problem = "twice"      // in the hour that the clock change repeats
	NotNumber  Problem = "not_number"
	NotInteger Problem = "not_integer"
)

func (p Problem) Error() string { return strings.ReplaceAll(string(p), "_", " ") }

// Trim removes the spaces around a text, also the invisible ones that come with a paste.
func Trim(text string) string { return strings.TrimFunc(text, blank) }

func blank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// tidy leaves one plain space between words.
func tidy(text string) string { return strings.Join(strings.FieldsFunc(text, blank), " ") }

// Code returns text in the form that a regular expression asks for, if other spacing or letter case gives it that
// form: "de" becomes "DE", and "01 234" becomes "01234". Any other text is only trimmed.
func Code(text, pattern string) string {
	text = Trim(text)
	rule, err := regexp.Compile(pattern)
	if err != nil {
		return text
	}
	joined := strings.Join(strings.FieldsFunc(text, blank), "")
	for _, form := range []string{text, joined, strings.ToUpper(text), strings.ToUpper(joined), strings.ToLower(joined)} {
		if rule.MatchString(form) {
			return form
		}
	}
	return text
}
