package apps

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"leitpult/engine/ucri"
)

// Message is one message type of an app.
type Message struct {
	Type            ucri.MessageType
	AppLabel, Label Label

	// Each is made at its first use: a node without a window never needs the form.
	rules func() (rules, error)
	form  func() (*form, error)
}

type rules struct {
	schema *jsonschema.Schema
	glance *glance
}

func newMessage(files fs.FS, t ucri.MessageType) *Message {
	m := &Message{Type: t}
	m.rules = sync.OnceValues(func() (rules, error) {
		s, err := compile(files, schemaFile(t))
		if err != nil {
			return rules{}, err
		}
		s.shortenReferences()
		return rules{schema: s.root, glance: newGlance(s.root, map[*jsonschema.Schema]*glance{})}, nil
	})
	m.form = sync.OnceValues(func() (*form, error) {
		s, err := compile(files, schemaFile(t))
		if err != nil {
			return nil, err
		}
		return describe(s, t.Schema)
	})
	return m
}

// Validate checks a message's data. It returns nil, a *SyntaxError if data is not JSON, or Faults
// if data breaks the schema, repeats a member or passes a limit.
func (m *Message) Validate(data []byte) error {
	rules, err := m.rules()
	if err != nil {
		return fmt.Errorf("schema of %s: %w", m.Type, err)
	}
	if rules.glance.passes(data) {
		return nil
	}
	return rules.validate(data)
}

func (r rules) validate(data []byte) error {
	value, err := decode(data)
	if err != nil {
		return err
	}
	err = r.schema.Validate(r.glance.thin(value))
	if broken, ok := errors.AsType[*jsonschema.ValidationError](err); ok {
		var faults Faults
		faults.collect(broken)
		return faults
	}
	return err
}

// Fields describes the message's data. The tree is shared: callers must not change it.
func (m *Message) Fields() *Field {
	form, err := m.form()
	if err != nil { // Load has vetted what was dropped in, and Validate reports the rest.
		return &Field{Label: m.Label, Kind: KindAny}
	}
	return form.root
}

// LabelPath words the path of a Fault for people: "Meldende › 1 › Nachname". List items count
// from 1, members that the schema does not know keep their name, and the empty path is the message.
func (m *Message) LabelPath(path []string, lang string) string {
	if len(path) == 0 {
		return m.Label.In(lang)
	}
	words := make([]string, len(path))
	field := m.Fields()
	for i, step := range path {
		if index, err := strconv.Atoi(step); err == nil && field != nil && field.Kind == KindList {
			words[i], field = strconv.Itoa(index+1), field.Item
		} else if field = field.Child(step); field != nil {
			words[i] = field.Label.In(lang)
		} else {
			words[i] = printable(step)
		}
	}
	return strings.Join(words, " › ")
}
