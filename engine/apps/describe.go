package apps

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/santhosh-tekuri/jsonschema/v6"
)

// maxFields bounds the tree of a schema whose definitions multiply; the rest becomes KindAny.
const maxFields = 2000

// form is what a schema tells people.
type form struct {
	root     *Field
	appLabel Label
	examples []jsontext.Value
}

// layer is one of the schemas that apply to a value: its own, or one reached by $ref or allOf.
// Where layers disagree about a label, the first wins.
type layer struct {
	*jsonschema.Schema
	notes annotations
}

type describer struct {
	schema *schema
	notes  map[*jsonschema.Schema]annotations
	open   []*jsonschema.Schema // the schemas of the fields being described, to notice recursion
	fields int
	err    error
}

func describe(s *schema, name string) (*form, error) {
	d := &describer{schema: s, notes: map[*jsonschema.Schema]annotations{}}
	f := &form{root: d.field(untranslated(name), s.root)}
	f.root.Required = true
	for _, l := range d.addLayers(nil, s.root, nil) {
		f.appLabel = cmp.Or(f.appLabel, l.notes.AppLabel)
		f.examples = append(f.examples, l.notes.Examples...)
	}
	return f, d.err
}

// addLayers appends s and all that it includes; via holds the schemas that included s.
func (d *describer) addLayers(layers []layer, s *jsonschema.Schema, via []*jsonschema.Schema) []layer {
	if slices.Contains(via, s) {
		d.err = cmp.Or(d.err, fmt.Errorf("%s refers to itself in a circle", s.Location))
	}
	if s == nil || slices.ContainsFunc(layers, func(l layer) bool { return l.Schema == s }) {
		return layers
	}
	notes, known := d.notes[s]
	if !known {
		var err error
		notes, err = d.schema.annotationsOf(s)
		d.notes[s], d.err = notes, cmp.Or(d.err, err)
	}
	layers, via = append(layers, layer{s, notes}), append(via, s)
	layers = d.addLayers(layers, s.Ref, via)
	for _, part := range s.AllOf {
		layers = d.addLayers(layers, part, via)
	}
	return layers
}

// field describes the value to which all of schemas apply.
func (d *describer) field(fallback Label, schemas ...*jsonschema.Schema) *Field {
	var layers []layer
	for _, s := range schemas {
		layers = d.addLayers(layers, s, nil)
	}
	f := &Field{Kind: kindOf(layers), Choices: choicesOf(layers)}
	for _, l := range layers {
		f.absorb(l)
	}
	f.Label = cmp.Or(f.Label, fallback)
	d.fields++
	switch {
	case len(f.Choices) > 0:
		f.Kind = KindChoice
	case f.Kind == KindObject || f.Kind == KindList:
		d.descend(f, layers)
	}
	return f
}

// descend describes what f contains, unless that would never end.
func (d *describer) descend(f *Field, layers []layer) {
	outer := d.open
	defer func() { d.open = outer }()
	recursive := false
	for _, l := range layers {
		if len(l.Properties) > 0 || itemsOf(l) != nil {
			recursive = recursive || slices.Contains(outer, l.Schema)
			d.open = append(d.open, l.Schema)
		}
	}
	switch {
	case recursive || d.fields > maxFields || len(d.open) == len(outer):
		f.Kind = KindAny
	case f.Kind == KindList:
		items := make([]*jsonschema.Schema, len(layers))
		for i, l := range layers {
			items[i] = itemsOf(l)
		}
		f.Item = d.field(f.Label, items...)
	default:
		f.Children = d.children(layers)
	}
}

func (d *describer) children(layers []layer) []*Field {
	var required []string
	schemas := map[string][]*jsonschema.Schema{}
	for _, l := range layers {
		required = append(required, l.Required...)
		for name, s := range l.Properties {
			schemas[name] = append(schemas[name], s)
		}
	}
	// The fullest layer sets the order, so that a layer that refines one member does not move it.
	layers = slices.Clone(layers)
	slices.SortStableFunc(layers, func(a, b layer) int { return len(b.Properties) - len(a.Properties) })
	var children []*Field
	for _, l := range layers {
		for name := range entries(l.notes.Properties) {
			if len(schemas[name]) == 0 {
				continue
			}
			child := d.field(untranslated(name), schemas[name]...)
			child.Name, child.Required = name, slices.Contains(required, name)
			children = append(children, child)
			delete(schemas, name)
		}
	}
	return children
}

// absorb takes from l what earlier layers left open.
func (f *Field) absorb(l layer) {
	f.Label = cmp.Or(f.Label, l.notes.label())
	f.Hint = cmp.Or(f.Hint, l.notes.hint())
	f.Essential = f.Essential || l.notes.Essential
	f.Multiline = f.Multiline || l.notes.Multiline
	f.Automatic = f.Automatic || l.notes.Automatic
	if l.Pattern != nil {
		f.Pattern = cmp.Or(f.Pattern, l.Pattern.String())
	}
	if l.Minimum != nil {
		f.Minimum = cmp.Or(f.Minimum, decimal(l.Minimum))
	}
	if l.Maximum != nil {
		f.Maximum = cmp.Or(f.Maximum, decimal(l.Maximum))
	}
	if l.MinLength != nil {
		f.MinLength = max(f.MinLength, *l.MinLength)
	}
	if l.MinItems != nil {
		f.MinItems = max(f.MinItems, *l.MinItems)
	}
	for _, alternative := range slices.Concat(l.AnyOf, l.OneOf) {
		if len(alternative.Required) == 1 {
			f.Alternatives = append(f.Alternatives, alternative.Required[0])
		}
	}
}

func kindOf(layers []layer) Kind {
	var jsonType, format string
	for _, l := range layers {
		if l.Format != nil {
			format = cmp.Or(format, l.Format.Name)
		}
		if l.Types != nil {
			// A form leaves out what is empty, so a nullable value is just that value.
			types := slices.DeleteFunc(l.Types.ToStrings(), func(t string) bool { return t == "null" })
			if len(types) == 1 {
				jsonType = cmp.Or(jsonType, types[0])
			}
		} else if len(l.Properties) > 0 {
			jsonType = cmp.Or(jsonType, "object")
		}
	}
	switch jsonType {
	case "object", "number", "integer", "boolean":
		return Kind(jsonType)
	case "array":
		return KindList
	case "string":
		if kind := Kind(format); kind == KindDateTime || kind == KindDate || kind == KindUUID {
			return kind
		}
		return KindText
	default:
		return KindAny
	}
}

func choicesOf(layers []layer) []Choice {
	var values []any
	for _, l := range slices.Backward(layers) {
		if l.Const != nil {
			values = []any{*l.Const}
		} else if l.Enum != nil {
			values = l.Enum.Values
		}
	}
	var choices []Choice
	for _, value := range values {
		choice := newChoice(value)
		for _, l := range slices.Backward(layers) {
			choice.Label = cmp.Or(l.notes.Choices[choice.Value], choice.Label)
		}
		choices = append(choices, choice)
	}
	return choices
}

// itemsOf returns the schema of a list whose items are all alike, or nil.
func itemsOf(l layer) *jsonschema.Schema {
	if len(l.PrefixItems) > 0 {
		return nil
	}
	beforeDraft2020, _ := l.Items.(*jsonschema.Schema)
	return cmp.Or(l.Items2020, beforeDraft2020)
}
