package form

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"leitpult/engine/apps"
	"leitpult/ui/words"
)

// Document is the content of a message in the making, valid or not.
type Document struct {
	words  *words.Words
	now    func() time.Time
	schema *apps.Message
	root   *node
	// shown is the time that stands in the JSON view and in a draft for the time of sending.
	shown time.Time
	// broken is a text from the JSON view that cannot be read. root is then the last state that could.
	broken string
	// aside is what was filled in under another message type and has no place in this one.
	aside []*node
}

// NewDocument returns an empty Document. now gives the local time.
func NewDocument(w *words.Words, schema *apps.Message, now func() time.Time) *Document {
	return &Document{words: w, now: now, schema: schema, root: newNode(schema.Fields(), nil), shown: now()}
}

// Schema returns the message type.
func (d *Document) Schema() *apps.Message { return d.schema }

// Empty reports whether d holds nothing but what it has filled in itself.
func (d *Document) Empty() bool {
	return d.broken == "" && d.root.json == "" && !slices.ContainsFunc(d.root.parts, (*node).filled)
}

// Broken reports whether the text last given to SetJSON cannot be read.
func (d *Document) Broken() bool { return d.broken != "" }

// Revert gives up a text that cannot be read, for the last state that could.
func (d *Document) Revert() { d.broken = "" }

// JSON returns the data for the JSON view and for drafts.
func (d *Document) JSON() string { return d.encode(d.shown) }

// Final returns the data to send now.
func (d *Document) Final() string { return d.encode(d.now()) }

func (d *Document) encode(now time.Time) string {
	if d.Broken() {
		return d.broken
	}
	var out bytes.Buffer
	d.root.encode(&out, now)
	return out.String()
}

// SetJSON replaces the content. What came from JSON and is still the same keeps its meaning: a time of sending
// stays one, and text that could not be read stays a fault.
func (d *Document) SetJSON(text string) { d.load(text, d.pending()) }

func (d *Document) load(text string, before pending) {
	value := jsontext.Value(text)
	if strings.TrimSpace(text) == "" {
		value = jsontext.Value("{}")
	}
	if d.broken = ""; !value.IsValid() || value.Compact(jsontext.PreserveRawStrings(true)) != nil {
		d.broken = text
		return
	}
	d.root = newNode(d.schema.Fields(), nil)
	d.root.load(d.words, value)
	d.root.visit("", func(at jsontext.Pointer, n *node) {
		if text, ok := before.Unread[at]; ok && n.json == quote(text) {
			n.set(d.words, text, d.now())
		} else if n.field.Automatic && n.json == n.stamp(before.Shown) && slices.Contains(before.Stamped, at) {
			n.reset()
		}
	})
}

// pending is what the JSON does not tell about a Document.
type pending struct {
	Shown   time.Time                   `json:"shown"`
	Stamped []jsontext.Pointer          `json:"stamped,omitempty"`
	Unread  map[jsontext.Pointer]string `json:"unread,omitempty"`
	Last    string                      `json:"last,omitempty"` // the last readable JSON, if the data is not
}

func (d *Document) pending() pending {
	p := pending{Shown: d.shown, Unread: map[jsontext.Pointer]string{}}
	d.root.visit("", func(at jsontext.Pointer, n *node) {
		if n.stamped() {
			p.Stamped = append(p.Stamped, at)
		} else if n.problem != "" {
			p.Unread[at] = n.text
		}
	})
	return p
}

// Typed returns what Restore needs besides the JSON.
func (d *Document) Typed() string {
	p := d.pending()
	if d.Broken() {
		var out bytes.Buffer
		d.root.encode(&out, d.shown)
		p.Last = out.String()
	}
	text, _ := json.Marshal(p) // strings and a time of today
	return string(text)
}

// Restore takes up a draft from its JSON and its Typed. Without a usable Typed it has the JSON alone.
func (d *Document) Restore(data, typed string) {
	var p pending
	if json.Unmarshal([]byte(typed), &p) == nil && !p.Shown.IsZero() {
		d.shown = p.Shown
	}
	d.load(p.Last, p)
	d.load(data, p)
}

// Restamp has the message's own automatic times set anew when it is sent. Those of its log entries stay.
func (d *Document) Restamp() {
	for _, n := range d.root.parts {
		if n.field.Automatic && n.is(apps.KindDateTime) {
			n.reset()
		}
	}
}

// Renew makes a new message of a template: all that is automatic is filled in anew, and the IDs that tied it to
// another message are emptied.
func (d *Document) Renew() {
	for n := range d.root.all() {
		if n.field.Automatic || n.parent == d.root && (n.is(apps.KindUUID) || n.field.Name == "resourceRequestId") {
			n.reset()
		}
	}
}

// Switch changes the message type. What the new type also has is carried over; the rest comes back with its type.
func (d *Document) Switch(schema *apps.Message) {
	for _, n := range d.root.parts {
		if n.filled() {
			d.aside = append(d.aside, n)
		}
	}
	d.schema, d.root = schema, newNode(schema.Fields(), nil)
	if !d.root.is(apps.KindObject) {
		return
	}
	for i, n := range d.root.parts {
		if j := slices.IndexFunc(d.aside, func(old *node) bool { return alike(old.field, n.field) }); j >= 0 {
			d.root.parts[i] = d.aside[j]
			d.aside[j].adopt(n.field, d.root)
			d.aside = slices.Delete(d.aside, j, j+1)
		}
	}
}

// Aside names what was filled in under another message type, and is not sent with this one.
func (d *Document) Aside() []string {
	var names []string
	for _, n := range d.aside {
		if !n.field.Automatic {
			names = append(names, d.words.Label(n.field.Label))
		}
	}
	return names
}

func alike(a, b *apps.Field) bool {
	return a.Name == b.Name && a.Kind == b.Kind && a.Automatic == b.Automatic && slices.Equal(a.Choices, b.Choices) &&
		slices.EqualFunc(a.Children, b.Children, alike) && (a.Item == nil || alike(a.Item, b.Item))
}

// adopt gives n a field that is alike to its own.
func (n *node) adopt(field *apps.Field, parent *node) {
	n.field, n.parent = field, parent
	for _, part := range n.parts {
		if n.is(apps.KindList) {
			part.adopt(field.Item, n)
		} else if member := field.Child(part.field.Name); member != nil {
			part.adopt(member, n)
		}
	}
}

// Entered returns data without what a form fills in by itself. It is safe on any goroutine.
func Entered(w *words.Words, schema *apps.Message, data string) string {
	d := NewDocument(w, schema, time.Now)
	d.SetJSON(data)
	for n := range d.root.all() {
		n.parts = slices.DeleteFunc(n.parts, func(part *node) bool { return part.field.Automatic })
	}
	return d.JSON()
}
