package store

import (
	"slices"
	"strings"
)

// The index reads the whole list of a word that is asked for by its beginning, so a common word would cost more with
// every year of history. Such a word is found sooner by reading the terms of the newest messages, and only rare words
// go to the index. A sample of the newest tells which is which.
const (
	sampleSize = 100
	commonFrom = 4 // hits in the sample
	readAtMost = 20_000
	fromSearch = `FROM desk_search s CROSS JOIN desk_message m ON m.id = s.docid `
	amongHits  = `AND +m.id IN (SELECT docid FROM desk_search WHERE terms MATCH ?) `
)

// isBeginning reports whether a word also finds longer ones. A single character would find nearly everything.
func isBeginning(word string) bool { return len(word) > 1 }

// match is the index's query for folded words of letters and digits.
func match(words []string) string {
	terms := make([]string, len(words))
	for i, word := range words {
		if isBeginning(word) {
			word += "*"
		}
		terms[i] = `"` + strings.ReplaceAll(word, `"`, "") + `"`
	}
	return strings.Join(terms, " ")
}

// needle is what terms hold, once a space is put before them, if match would find the word.
func needle(word string) string {
	if isBeginning(word) {
		return " " + word
	}
	return " " + word + " "
}

// reading returns the conditions that find words without the index, and their arguments.
func reading(words []string) (where string, args []any) {
	for _, word := range words {
		where, args = where+`AND instr(' ' || s.terms, ?) `, append(args, needle(word))
	}
	return where, args
}

// search calls page with conditions on desk_search s that find all the words, and returns its result.
func search[T any](r Reader, words []string, limit int, page func(where string, args []any) ([]T, error)) ([]T, error) {
	sample, err := all(r, value[string], `SELECT ' ' || terms FROM desk_search ORDER BY docid DESC LIMIT ?`, sampleSize)
	if err != nil {
		return nil, err
	}
	var common, rare []string
	for _, word := range words {
		missing := func(terms string) bool { return !strings.Contains(terms, needle(word)) }
		if len(slices.DeleteFunc(slices.Clone(sample), missing)) >= commonFrom {
			common = append(common, word)
		} else {
			rare = append(rare, word)
		}
	}
	where, args := reading(common)
	if len(rare) > 0 {
		return page(where+`AND s.terms MATCH ? `, append(args, match(rare)))
	}
	found, err := page(where+`AND s.docid > (SELECT max(id) FROM desk_message) - ? `, append(args, readAtMost))
	if err != nil || len(found) >= limit {
		return found, err
	}
	return page(`AND s.terms MATCH ? `, []any{match(words)})
}
