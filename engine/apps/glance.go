package apps

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"sync"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"leitpult/engine/ucri"
)

// A glance passes plainly valid data in one reading, without building its values, which is most of what validation costs.
// It never refuses: whatever it is not sure of goes to the full validator. A nil glance is sure of nothing.
type glance struct {
	*jsonschema.Schema
	kind         string
	members      map[string]knownMember
	required     uint64   // a set of members
	alternatives []uint64 // one of these sets is required too
	item         *glance
	least, most  float64
}

type knownMember struct {
	bit    uint64
	glance *glance
}

// understood names the parts of a compiled schema that a glance checks, or that check nothing. The two on further
// members are among them, since a glance is never sure of an object that has any.
func understood(part string) bool {
	return slices.Contains([]string{
		"Types", "Enum", "Format", "Pattern", "MinLength", "MaxLength", "Minimum", "Maximum", "Items2020", "MinItems",
		"Properties", "Required", "MinProperties", "AnyOf", "AdditionalProperties", "UnevaluatedProperties",
	}, part)
}

func onlyHas(s *jsonschema.Schema, allowed func(part string) bool) bool {
	notes := []string{"DraftVersion", "Location", "ID", "Title", "Description", "Comment", "Default", "Examples"}
	for part, value := range reflect.ValueOf(*s).Fields() {
		if part.IsExported() && !value.IsZero() && !slices.Contains(notes, part.Name) && !allowed(part.Name) {
			return false
		}
	}
	return true
}

func newGlance(s *jsonschema.Schema, made map[*jsonschema.Schema]*glance) *glance {
	if g, seen := made[s]; seen || s == nil {
		return g // nil while it is being made, so recursion is left to the full validator
	}
	made[s] = nil
	if !onlyHas(s, understood) || s.Types == nil || len(s.Types.ToStrings()) != 1 || len(s.Properties) > 64 {
		return nil
	}
	g := &glance{
		Schema: s, kind: s.Types.ToStrings()[0], members: map[string]knownMember{}, item: newGlance(s.Items2020, made),
		least: floatOr(s.Minimum, math.Inf(-1)), most: floatOr(s.Maximum, math.Inf(1)),
	}
	for name, property := range s.Properties {
		g.members[name] = knownMember{bit: 1 << len(g.members), glance: newGlance(property, made)}
	}
	sure := (s.Enum == nil && s.Format == nil || g.kind == "string") && (s.AnyOf == nil || g.kind == "object")
	setOf := func(names []string) (set uint64) {
		for _, name := range names {
			set, sure = set|g.members[name].bit, sure && g.members[name].bit != 0
		}
		return set
	}
	g.required = setOf(s.Required)
	for _, alternative := range s.AnyOf {
		g.alternatives = append(g.alternatives, setOf(alternative.Required))
		sure = sure && onlyHas(alternative, func(part string) bool { return part == "Required" })
	}
	if sure {
		made[s] = g
	}
	return made[s]
}

func floatOr(limit *big.Rat, none float64) float64 {
	if limit != nil {
		none, _ = limit.Float64()
	}
	return none
}

var glanceDecoders = sync.Pool{New: func() any { return new(jsontext.Decoder) }}

func (g *glance) passes(data []byte) bool {
	dec, _ := glanceDecoders.Get().(*jsontext.Decoder)
	defer glanceDecoders.Put(dec)
	defer dec.Reset(new(bytes.Buffer))
	dec.Reset(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true)) // object notices them
	if !g.value(dec) {
		return false
	}
	_, err := dec.ReadToken()
	return errors.Is(err, io.EOF)
}

func (g *glance) value(dec *jsontext.Decoder) bool {
	token, err := dec.ReadToken()
	if g == nil || err != nil || dec.StackDepth() > ucri.MaxDepth {
		return false
	}
	switch token.Kind() {
	case '{':
		return g.kind == "object" && g.object(dec)
	case '[':
		return g.kind == "array" && g.list(dec)
	case '"':
		free := g.Enum == nil && g.Format == nil && g.Pattern == nil && g.MinLength == nil && g.MaxLength == nil
		return g.kind == "string" && (free || g.text(token.String()))
	case '0':
		return g.number(token.String())
	case 't', 'f':
		return g.kind == "boolean"
	default:
		return false
	}
}

func (g *glance) object(dec *jsontext.Decoder) bool {
	var seen uint64
	count := 0
	for ; dec.PeekKind() != '}'; count++ {
		name, err := dec.ReadValue()
		if err != nil || bytes.IndexByte(name, '\\') >= 0 {
			return false
		}
		m := g.members[string(name[1:len(name)-1])]
		if seen&m.bit != 0 || !m.glance.value(dec) {
			return false
		}
		seen |= m.bit
	}
	_, err := dec.ReadToken()
	has := func(set uint64) bool { return seen&set == set }
	return err == nil && has(g.required) && atLeast(count, g.MinProperties) && (g.alternatives == nil || slices.ContainsFunc(g.alternatives, has))
}

func (g *glance) list(dec *jsontext.Decoder) bool {
	count := 0
	for ; dec.PeekKind() != ']'; count++ {
		if !g.item.value(dec) {
			return false
		}
	}
	_, err := dec.ReadToken()
	return err == nil && atLeast(count, g.MinItems)
}

func (g *glance) text(text string) bool {
	length := utf8.RuneCountInString(text)
	isText := func(choice any) bool { word, ok := choice.(string); return ok && word == text }
	return atLeast(length, g.MinLength) && (g.MaxLength == nil || length <= *g.MaxLength) &&
		(g.Enum == nil || slices.ContainsFunc(g.Enum.Values, isText)) &&
		(g.Pattern == nil || g.Pattern.MatchString(text)) && (g.Format == nil || g.Format.Validate(text) == nil)
}

// number is not sure at a bound itself, where rounding could hide an excess.
func (g *glance) number(text string) bool {
	if _, err := strconv.ParseInt(text, 10, 64); g.kind != "number" && (g.kind != "integer" || err != nil) {
		return false
	}
	value, err := strconv.ParseFloat(text, 64)
	return err == nil && !oversized(text) && g.least < value && value < g.most
}

func atLeast(count int, least *int) bool { return least == nil || count >= *least }
