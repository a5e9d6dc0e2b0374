package apps

import (
	"cmp"
	"strings"
)

// Label is a text in both of the product's languages.
type Label struct {
	DE string `json:"de"`
	EN string `json:"en"`
}

// In returns the German text for "de", "de-AT" and the like, and otherwise the English one.
// Where one of them is missing, the other stands in.
func (l Label) In(lang string) string {
	if strings.HasPrefix(strings.ToLower(lang), "de") {
		return cmp.Or(l.DE, l.EN)
	}
	return cmp.Or(l.EN, l.DE)
}

func untranslated(text string) Label {
	return Label{DE: text, EN: text}
}
