package directory

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"leitpult/engine/search"
	"leitpult/engine/ucri"
)

// spelt is search.Fold with umlauts written out, as in "Sued".
func spelt(text string) string {
	return search.Fold(strings.ReplaceAll(norm.NFD.String(text), "\u0308", "e"))
}

// dialled returns a phone number's digits, and a German one also as it is dialled at home.
func dialled(phone string) string {
	digits := strings.Map(func(r rune) rune {
		if r == '+' || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, phone)
	return digits + " " + strings.Replace(digits, "+49", "0", 1)
}

// searchText is all by which an entry of a UCRM can be found. appNames holds the folded name of each app.
func searchText(p, ucrm ucri.Participant, appNames map[string]string) string {
	names := strings.Join([]string{p.OperatorName, p.OperatorShortName, p.SystemName, ucrm.OperatorName}, " ")
	parts := []string{search.Fold(names), spelt(names), string(p.ID), search.Fold(p.Support.Phone), dialled(p.Support.Phone)}
	for _, app := range p.Apps[:min(len(p.Apps), maxApps)] {
		if app.ID != ucri.TransportApp {
			parts = append(parts, strings.ToLower(app.ID), appNames[app.ID])
		}
	}
	return strings.Join(parts, " ")
}

// query is the words that were typed, each in both spellings.
type query [][2]string

func parseQuery(text string) query {
	var q query
	for word := range strings.FieldsSeq(text) {
		q = append(q, [2]string{search.Fold(word), spelt(word)})
	}
	return q
}

func (q query) matches(text string) bool {
	for _, word := range q {
		if !strings.Contains(text, word[0]) && !strings.Contains(text, word[1]) {
			return false
		}
	}
	return true
}

// found reports whether an entry answers q. The texts are made when first needed, since most looks need none.
func (d *directory) found(q query, p, ucrm ucri.Participant) bool {
	if len(q) == 0 {
		return true
	}
	if d.texts == nil {
		d.texts, d.appNames = map[ucri.OID]string{}, map[string]string{}
		for _, t := range d.Node.Apps().Types() {
			name, _ := d.Type(d.Node.Apps(), t)
			d.appNames[t.App] = search.Fold(name) + " " + spelt(name)
		}
	}
	if d.texts[p.ID] == "" {
		d.texts[p.ID] = searchText(p, ucrm, d.appNames)
	}
	return q.matches(d.texts[p.ID])
}
