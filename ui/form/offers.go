package form

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/search"
	"leitpult/ui/kit"
)

// Offer is a suggestion for an Entry.
type Offer struct {
	Key    string // tells the owner which one was taken
	Text   string // what the Entry then holds
	Detail string
	Status kit.Status
}

// Matching returns the offers whose text has all the typed words: first those that it equals, then those that it
// begins, then those in which it begins a word. Letter case and accents mean nothing.
func Matching(all []Offer, typed string) []Offer {
	parts := strings.Fields(search.Fold(typed))
	whole := strings.Join(parts, " ")
	var ranks [4][]Offer
next:
	for _, offer := range all {
		text := search.Fold(offer.Text)
		for _, part := range parts {
			if !strings.Contains(text, part) {
				continue next
			}
		}
		rank := 3
		switch {
		case text == whole:
			rank = 0
		case strings.HasPrefix(text, whole):
			rank = 1
		case strings.Contains(text, " "+parts[0]):
			rank = 2
		}
		ranks[rank] = append(ranks[rank], offer)
	}
	return append(append(append(ranks[0], ranks[1]...), ranks[2]...), ranks[3]...)
}

// offers are the suggestions of one Entry.
type offers struct {
	entry  *Entry
	layer  *Layer
	source func(typed string) []Offer
	taken  func(Offer)
	// closed means that only an offer will do. The best one is then marked as one types, so that Tab takes it.
	closed bool
	// settled means that the text is an earlier choice, which typing replaces.
	settled bool
	found   []Offer
	marked  int // -1 for none
}

// NewPicker returns an Entry for choosing by typing part of a name. It calls edited for text that is no choice yet.
func NewPicker(layer *Layer, source func(typed string) []Offer, edited func(string), taken func(Offer)) *Entry {
	e := NewEntry(layer.env.Window.Canvas(), edited)
	e.suggest(layer, true, source, taken)
	return e
}

func (e *Entry) suggest(layer *Layer, closed bool, source func(string) []Offer, taken func(Offer)) {
	e.offers = &offers{entry: e, layer: layer, closed: closed, source: source, taken: taken, marked: -1}
	if closed {
		e.ActionItem = widget.NewIcon(theme.MenuDropDownIcon())
	}
}

func (o *offers) enter() {
	if o.settled = o.closed && o.entry.Text != ""; o.closed && !o.settled {
		o.open("")
	}
}

func (o *offers) open(typed string) {
	o.found, o.marked = o.source(typed), -1
	o.settled = o.settled && typed == "" && o.entry.Text != ""
	if o.closed && strings.TrimSpace(typed) != "" && len(o.found) > 0 {
		o.marked = 0
	}
	o.layer.show(o)
}

func (o *offers) close() {
	o.found, o.marked = nil, -1
	o.layer.hide(o)
}

// accept takes the marked offer, if there is one.
func (o *offers) accept() {
	found, marked := o.found, o.marked
	o.close()
	if marked >= 0 {
		o.entry.Load(found[marked].Text)
		o.settled = o.closed
		o.taken(found[marked])
	}
}

// key reports whether it has dealt with a key.
func (o *offers) key(name fyne.KeyName) bool {
	switch {
	case name == fyne.KeyDown:
		if o.found == nil && o.closed {
			o.open("")
		} else if o.found == nil {
			o.open(o.entry.Text)
		}
		o.mark(o.marked + 1)
	case name == fyne.KeyUp:
		o.mark(o.marked - 1)
	case name == fyne.KeyEscape && o.found != nil:
		o.close()
	case o.settled && (name == fyne.KeyBackspace || name == fyne.KeyDelete):
		o.entry.SetText("")
	default:
		return false
	}
	return true
}

func (o *offers) mark(i int) {
	if len(o.found) > 0 {
		o.marked = max(0, min(i, len(o.found)-1))
		o.layer.show(o)
	}
}
