package apps

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"net/url"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/santhosh-tekuri/jsonschema/v6"
)

// annotations are the parts of a schema that speak to people. docs/apps.md describes the x- keywords.
type annotations struct {
	Title       string           `json:"title"`
	Description string           `json:"description"`
	Label       Label            `json:"x-label"`
	AppLabel    Label            `json:"x-app-label"`
	Hint        Label            `json:"x-hint"`
	Choices     map[string]Label `json:"x-choices"`
	Essential   bool             `json:"x-essential"`
	Multiline   bool             `json:"x-multiline"`
	Automatic   bool             `json:"x-automatic"`
	Examples    []jsontext.Value `json:"examples"`
	Properties  jsontext.Value   `json:"properties"` // for their order
}

func (a annotations) label() Label { return cmp.Or(a.Label, untranslated(a.Title)) }

func (a annotations) hint() Label { return cmp.Or(a.Hint, untranslated(a.Description)) }

// source returns a part of the schema as its file has it, or nil if it is from no file of ours.
func (s *schema) source(part *jsonschema.Schema) jsontext.Value {
	address, fragment, _ := strings.Cut(part.Location, "#")
	pointer, err := url.PathUnescape(fragment)
	if err != nil {
		return nil
	}
	value := jsontext.Value(s.documents[address])
	for step := range jsontext.Pointer(pointer).Tokens() {
		value = entry(value, step)
	}
	return value
}

func (s *schema) annotationsOf(part *jsonschema.Schema) (annotations, error) {
	value := s.source(part)
	var notes annotations
	if value.Kind() != '{' { // true, false, or a part of JSON Schema's own metaschema
		return notes, nil
	}
	if err := json.Unmarshal(value, &notes); err != nil {
		return notes, fmt.Errorf("annotations at %s: %w", part.Location, err)
	}
	return notes, nil
}

// entries yields, in the order written, the members of a well-formed object or the items of a
// list under their positions. Other values have none.
func entries(container jsontext.Value) iter.Seq2[string, jsontext.Value] {
	return func(yield func(string, jsontext.Value) bool) {
		tokens := jsontext.NewDecoder(bytes.NewBuffer(container))
		if _, err := tokens.ReadToken(); err != nil {
			return
		}
		for position := 0; ; position++ {
			key := strconv.Itoa(position)
			if container.Kind() == '{' {
				name, err := tokens.ReadToken()
				if err != nil {
					return
				}
				key = name.String()
			}
			value, err := tokens.ReadValue()
			if err != nil || !yield(key, value.Clone()) {
				return
			}
		}
	}
}

func entry(container jsontext.Value, key string) jsontext.Value {
	for name, value := range entries(container) {
		if name == key {
			return value
		}
	}
	return nil
}
