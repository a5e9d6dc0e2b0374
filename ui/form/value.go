package form

import (
	"bytes"
	"errors"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"leitpult/engine/apps"
	"leitpult/engine/search"
	"leitpult/ui/typed"
	"leitpult/ui/words"
)

const (
	notOffered typed.Problem = "not_offered"
	notJSON    typed.Problem = "not_json"
)

// choices returns the values that a field is limited to, or nil.
func choices(w *words.Words, field *apps.Field) []Offer {
	if field.Kind == apps.KindBoolean {
		return []Offer{{Key: "true", Text: w.T("form.yes")}, {Key: "false", Text: w.T("form.no")}}
	}
	var all []Offer
	for _, choice := range field.Choices {
		all = append(all, Offer{Key: choice.JSON, Text: w.Label(choice.Label)})
	}
	return all
}

// set takes what a person has typed into a leaf.
func (n *node) set(w *words.Words, text string, now time.Time) {
	n.touch()
	n.text, n.json, n.problem, n.made = text, "", "", false
	if text = typed.Trim(text); text == "" {
		return
	}
	value, err := parse(w, n.field, text, now)
	if n.problem, _ = errors.AsType[typed.Problem](err); err == nil {
		n.json = value
	}
}

func parse(w *words.Words, field *apps.Field, text string, now time.Time) (string, error) {
	switch field.Kind {
	case apps.KindNumber:
		return typed.Number(text)
	case apps.KindInteger:
		return typed.Integer(text)
	case apps.KindDate:
		day, err := typed.Date(text, now)
		return quote(day.Format(time.DateOnly)), err
	case apps.KindDateTime:
		moments, err := typed.Time(text, now)
		if err != nil {
			return "", err
		}
		return quote(moments[0].Format(time.RFC3339)), nil
	case apps.KindBoolean, apps.KindChoice:
		for _, choice := range choices(w, field) {
			if search.Fold(choice.Text) == search.Fold(text) {
				return choice.Key, nil
			}
		}
		return "", notOffered
	case apps.KindAny:
		value := jsontext.Value(text)
		if !value.IsValid() || value.Compact() != nil {
			return "", notJSON
		}
		return string(value), nil
	default:
		return quote(typed.Code(text, field.Pattern)), nil
	}
}

// written returns a leaf's JSON as a person would type it.
func written(w *words.Words, field *apps.Field, value string) string {
	for _, choice := range choices(w, field) {
		if choice.Key == value {
			return choice.Text
		}
	}
	unquoted, err := jsontext.AppendUnquote(nil, value)
	if err != nil || field.Kind == apps.KindAny {
		if field.Kind == apps.KindNumber && w.Language() == words.German {
			return strings.Replace(value, ".", ",", 1)
		}
		return value
	}
	text := string(unquoted)
	if t, err := time.Parse(time.RFC3339, text); err == nil && field.Kind == apps.KindDateTime {
		return writtenTime(w, t)
	}
	if t, err := time.Parse(time.DateOnly, text); err == nil && field.Kind == apps.KindDate {
		return writtenDate(w, t)
	}
	return text
}

// load fills an empty node from valid, compact JSON. Each value stays exactly as it is until a person changes it.
func (n *node) load(w *words.Words, value jsontext.Value) {
	kind := value.Kind()
	switch {
	case n.is(apps.KindObject) && kind == '{', n.is(apps.KindList) && kind == '[':
		n.loadParts(w, value)
	case !n.leaf(), len(value) > textLimit, !n.is(apps.KindAny) && (kind == '{' || kind == '['):
		n.hold(string(value))
	default:
		n.json, n.text, n.made = string(value), written(w, n.field, string(value)), false
	}
}

func (n *node) hold(json string) { *n = node{field: n.field, parent: n.parent, json: json, held: true} }

func (n *node) loadParts(w *words.Words, container jsontext.Value) {
	n.given = true
	tokens := jsontext.NewDecoder(bytes.NewBuffer(container))
	_, err := tokens.ReadToken()
	for i := 0; err == nil && tokens.PeekKind() != '}' && tokens.PeekKind() != ']'; i++ {
		var part *node
		switch {
		case n.is(apps.KindObject):
			name, _ := tokens.ReadToken() // an error comes again with the value
			part = n.memberFor(name.String())
		case i == 0:
			part = n.parts[0]
		default:
			part = n.add()
		}
		var value jsontext.Value
		if value, err = tokens.ReadValue(); err == nil {
			part.load(w, value)
		}
	}
}

// memberFor returns the member of that name, and makes one if the schema does not know it.
func (n *node) memberFor(name string) *node {
	if n.field.Child(name) != nil {
		return n.member(name)
	}
	stranger := newNode(&apps.Field{Name: name, Label: apps.Label{DE: name, EN: name}, Kind: apps.KindAny}, n)
	n.parts = append(n.parts, stranger)
	return stranger
}
