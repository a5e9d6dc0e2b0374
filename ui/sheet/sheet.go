// Package sheet turns a message's data into what a dispatcher reads: an incident as a dispatch sheet, and all else as
// labelled values in sections, with local times and choices as words. Read is safe on any goroutine; the views belong to
// the UI thread.
package sheet

import (
	"bytes"
	"strconv"
	"strings"

	"leitpult/engine/apps"
	"leitpult/ui/words"
)

// Fact is a labelled value.
type Fact struct {
	Label string
	Lead  string // what the eye should catch first, such as a name or a street; optional
	Value string
}

// Text returns the lead and the value.
func (f Fact) Text() string { return join("\n", f.Lead, f.Value) }

// Section is facts that belong together. It may have no title.
type Section struct {
	Title string
	Facts []Fact
}

// Keyword is an incident's keyword as its sender wrote it. Read sets only its Code.
type Keyword struct {
	Code     string
	Meaning  string // in the sender's catalogue
	Ours     string // the keyword of this centre that it is mapped to
	Unmapped bool
}

// Lights says whether units go with lights and siren.
type Lights int

// The values of Lights.
const (
	LightsUnstated Lights = iota
	LightsOn
	LightsOff
)

// Sheet is all of a message's data in words. Its View shows as much as opens at once, and the rest on request.
type Sheet struct {
	Keywords []Keyword
	Issue    string
	Lights   Lights
	Sections []Section
	// IDs tie the message to others. They mean nothing to a dispatcher, so the View leaves them out.
	IDs []Fact
}

// Read words data. Nothing is hidden for being unexpected: root may be nil, a member that it does not know keeps
// its name, and data that is no JSON object is shown as text.
func Read(w *words.Words, root *apps.Field, data []byte) Sheet {
	top, ok := parse(root, bytes.TrimPrefix(data, []byte("\uFEFF")))
	if !ok {
		return Sheet{Sections: []Section{{Facts: []Fact{{Label: w.T("sheet.content"), Value: string(data)}}}}}
	}
	r := reader{words: w}
	r.identifiers(top)
	r.dispatch(top)
	known := len(r.Sections) > 0

	var leading, nested, trailing []node
	for _, m := range top.members() {
		switch f := m.field; {
		case m.nested():
			nested = append(nested, m)
		case f != nil && (f.Automatic || f.Kind == apps.KindUUID || (known || len(nested) > 0) && !f.Required && !f.Essential && !f.Multiline):
			trailing = append(trailing, m)
		default:
			leading = append(leading, m)
		}
	}
	if known {
		leading, trailing = nil, append(leading, trailing...)
	}
	r.section("", leading)
	r.section("", nested)
	r.section(w.T("sheet.more"), trailing)
	return r.Sheet
}

type reader struct {
	Sheet
	words *words.Words
}

func (r *reader) add(title string, facts []Fact) {
	if len(facts) > 0 {
		r.Sections = append(r.Sections, Section{title, facts})
	}
}

// section adds the plain members under title, and then a section for each nested one.
func (r *reader) section(title string, members []node) {
	var facts []Fact
	var nested []node
	for _, m := range members {
		if m.nested() {
			nested = append(nested, m)
		} else {
			facts = append(facts, Fact{Label: r.label(m), Value: r.text(m)})
		}
	}
	r.add(title, facts)
	for _, m := range nested {
		items := m.items()
		for i, item := range items {
			r.section(join(" › ", title, numbered(r.label(m), i, len(items))), item.members())
		}
	}
}

func numbered(label string, i, of int) string {
	if of == 1 {
		return label
	}
	return label + " " + strconv.Itoa(i+1)
}

func join(separator string, parts ...string) string {
	kept := make([]string, 0, len(parts))
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}

// Head returns the keywords, the issue and the lights as facts, for a place that has only text.
func (s Sheet) Head(w *words.Words) []Fact {
	var facts []Fact
	for _, k := range s.Keywords {
		facts = append(facts, Fact{Label: w.T("sheet.keyword"), Lead: words.Join(k.Code, k.Meaning), Value: k.mapping(w)})
	}
	if s.Issue != "" {
		facts = append(facts, Fact{Label: w.T("sheet.issue"), Lead: s.Issue})
	}
	if s.Lights != LightsUnstated {
		facts = append(facts, Fact{Label: w.T("sheet.lights"), Lead: s.Lights.word(w)})
	}
	return facts
}

func (k Keyword) mapping(w *words.Words) string {
	switch {
	case k.Unmapped:
		return w.T("sheet.unmapped")
	case k.Ours != "":
		return w.T("sheet.ours", words.With{"Keyword": k.Ours})
	default:
		return ""
	}
}

func (l Lights) word(w *words.Words) string {
	if l == LightsOn {
		return w.T("sheet.lights_on")
	}
	return w.T("sheet.lights_off")
}
