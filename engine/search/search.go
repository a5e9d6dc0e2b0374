// Package search turns text into the terms that the store indexes and looks up. Letter case and accents mean nothing,
// a word is found by its beginning, and a compound by any of its parts: "brand" finds "Kellerbrand".
// It is safe for concurrent use.
package search

import (
	"bytes"
	"strings"
	"unicode"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/unicode/norm"
)

const (
	// maxIndexed is how many bytes of a message's text can be found.
	maxIndexed = 32 << 10
	// A word of compoundLength letters is also indexed by each of its endings of at least partLength.
	compoundLength = 7
	partLength     = 4
	maxWord        = 40
	maxQueryWords  = 8
)

// Fold returns text without capitals and accents.
func Fold(text string) string {
	var folded strings.Builder
	for _, r := range norm.NFD.String(text) {
		switch r = unicode.ToLower(r); {
		case unicode.Is(unicode.Mn, r):
		case r == 'ß':
			folded.WriteString("ss")
		case r == 'ł':
			folded.WriteByte('l')
		case r == 'ı':
			folded.WriteByte('i')
		case r == 'ø':
			folded.WriteByte('o')
		default:
			folded.WriteRune(r)
		}
	}
	return folded.String()
}

func words(text string) []string {
	all := strings.FieldsFunc(Fold(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for i, word := range all {
		if letters := []rune(word); len(letters) > maxWord {
			all[i] = string(letters[:maxWord])
		}
	}
	return all
}

// Query returns the words of what a person typed, each of letters and digits only.
func Query(typed string) []string {
	all := words(typed)
	return all[:min(len(all), maxQueryWords)]
}

// Terms returns the terms under which a message is found, joined by spaces: those of the strings in its JSON data, but for
// ids and times, and those of the further texts.
func Terms(data string, further ...string) string {
	var terms strings.Builder
	seen := map[string]bool{}
	add := func(term string) {
		if !seen[term] {
			seen[term] = true
			terms.WriteString(term + " ")
		}
	}
	for _, text := range append(further, stringsIn(data)...) {
		for _, word := range words(text) {
			add(word)
			if letters := []rune(word); len(letters) >= compoundLength {
				for start := 1; start <= len(letters)-partLength; start++ {
					add(string(letters[start:]))
				}
			}
		}
	}
	return terms.String()
}

func stringsIn(data string) (texts []string) {
	dec := jsontext.NewDecoder(bytes.NewBufferString(strings.TrimPrefix(data, "\uFEFF")))
	for room := maxIndexed; room > 0; {
		token, err := dec.ReadToken()
		if err != nil {
			break
		}
		parent, read := dec.StackIndex(dec.StackDepth())
		if token.Kind() != '"' || parent == '{' && read%2 == 1 { // a member's name
			continue
		}
		if text := token.String(); !isIDOrTime(text) {
			texts = append(texts, text[:min(len(text), room)])
			room -= len(text)
		}
	}
	return texts
}

func isIDOrTime(text string) bool {
	isID := len(text) == 36 && text[8] == '-' && text[13] == '-' && text[23] == '-'
	isTime := len(text) >= 20 && len(text) <= 35 && text[4] == '-' && text[10] == 'T' && text[13] == ':'
	return isID || isTime
}
