// Package catalogue keeps a node's keywords and vehicle types, its partners', and the table that maps theirs to ours.
// It answers partners' requests and takes in their answers. A Service is safe for concurrent use, and a Catalogue never changes.
package catalogue

import (
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"leitpult/engine/search"
	"leitpult/engine/ucri"
)

// Kind is what a catalogue lists.
type Kind string

// The kinds.
const (
	Keywords  Kind = "keywords"
	Resources Kind = "resources" // vehicle types
)

// Kinds returns all kinds.
func Kinds() []Kind { return []Kind{Keywords, Resources} }

func (k Kind) app() string {
	if k == Resources {
		return "resource_type_catalogue"
	}
	return "classification_catalogue"
}

// RequestType is the message that asks for a catalogue of this kind.
func (k Kind) RequestType() ucri.MessageType {
	return ucri.MessageType{App: k.app(), Version: "1.0", Schema: "request"}
}

// ResponseType is the message that carries a catalogue of this kind.
func (k Kind) ResponseType() ucri.MessageType {
	return ucri.MessageType{App: k.app(), Version: "1.0", Schema: "response"}
}

// Entry is a keyword or a vehicle type. Only keywords have a group.
type Entry struct {
	Abbreviation string `json:"abbreviation"`
	Description  string `json:"description"`
	Group        string `json:"classificationGroup"`
}

// Catalogue is one centre's entries of one kind, in that centre's order. The zero value is an empty one.
type Catalogue struct {
	Kind    Kind
	Version string
	SavedAt time.Time
	Entries []Entry // must not be changed

	request int64    // the desk message that asked for a partner's
	folded  []folded // one for each entry
	byCode  map[string]int
	byLoose map[string]int // -1 where several entries share the key
}

// folded is an entry as a search sees it.
type folded struct{ code, text string }

// New returns a catalogue of entries whose abbreviations differ.
func New(kind Kind, entries []Entry) Catalogue {
	c := Catalogue{Kind: kind, Entries: entries, byCode: make(map[string]int, len(entries)), byLoose: make(map[string]int, len(entries))}
	for i, e := range entries {
		c.folded = append(c.folded, folded{squeezed(search.Fold(e.Abbreviation)), search.Fold(" " + e.Abbreviation + " " + e.Description + " " + e.Group)})
		c.byCode[e.Abbreviation] = i
		c.addLoose(e.Abbreviation, i)
		if kind == Resources { // a resource request names a type by its description
			c.addLoose(e.Description, i)
		}
	}
	return c
}

func (c Catalogue) addLoose(name string, i int) {
	key := loose(name)
	if other, taken := c.byLoose[key]; taken && other != i {
		i = -1
	}
	c.byLoose[key] = i
}

// oneLine is the form in which all text is kept and compared.
func oneLine(text string) string { return norm.NFC.String(strings.Join(strings.Fields(text), " ")) }

func squeezed(text string) string { return strings.Join(strings.Fields(text), "") }

func loose(name string) string { return strings.ToLower(oneLine(name)) }

// Find returns the entry that a message means by code: the one with that abbreviation, or else the only one that differs
// from it in letter case alone. A vehicle type is also found by its description.
func (c Catalogue) Find(code string) (Entry, bool) {
	i, found := c.byCode[oneLine(code)]
	if !found {
		i, found = c.byLoose[loose(code)]
	}
	if !found || i < 0 {
		return Entry{}, false
	}
	return c.Entries[i], true
}

// exactly returns the entry with just this abbreviation.
func (c Catalogue) exactly(code string) (Entry, bool) {
	if i, found := c.byCode[code]; found {
		return c.Entries[i], true
	}
	return Entry{}, false
}

// Suggest returns at most limit entries that hold all the typed words, whatever their case and accents: first the one with
// that code, then those whose code starts so, then those with words that do, then the rest.
func (c Catalogue) Suggest(typed string, limit int) []Entry {
	words := strings.Fields(search.Fold(typed))
	code, starts := strings.Join(words, ""), make([]string, len(words))
	for i, word := range words {
		starts[i] = " " + word
	}
	var same, byCode, byWord, within []Entry
	for i, f := range c.folded {
		switch e := c.Entries[i]; {
		case f.code == code:
			same = append(same, e)
		case strings.HasPrefix(f.code, code):
			byCode = append(byCode, e)
		case holdsAll(f.text, starts):
			byWord = append(byWord, e)
		case holdsAll(f.text, words):
			within = append(within, e)
		}
	}
	found := slices.Concat(same, byCode, byWord, within)
	return found[:min(len(found), max(limit, 0))]
}

func holdsAll(text string, parts []string) bool {
	return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
}
