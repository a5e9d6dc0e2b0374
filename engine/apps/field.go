package apps

import "encoding/json"

// Kind says what a Field holds, and so which control edits it.
type Kind string

// The kinds of field.
const (
	KindObject   Kind = "object"
	KindList     Kind = "list"
	KindText     Kind = "text"
	KindNumber   Kind = "number"
	KindInteger  Kind = "integer"
	KindBoolean  Kind = "boolean"
	KindChoice   Kind = "choice"
	KindDateTime Kind = "date-time"
	KindDate     Kind = "date"
	KindUUID     Kind = "uuid"
	KindAny      Kind = "any" // what a form cannot express; edited as JSON
)

// Field describes one value of a message. It guides a form; Message.Validate has the last word.
type Field struct {
	Name        string // the member's name; empty for the root and for a list's Item
	Label, Hint Label
	Kind        Kind

	Required  bool // whenever its parent is present
	Essential bool // optional, but worth showing up front
	Multiline bool
	Automatic bool // the composer fills it in, with a new ID or the present time

	Choices          []Choice // of a KindChoice
	Pattern          string   // the regular expression that a text must match, if any
	MinLength        int      // of a text
	Minimum, Maximum string   // of a number, in decimal; empty if unbounded

	Children     []*Field // of a KindObject, in reading order
	Alternatives []string // the children of which one is needed, if there is such a rule
	Item         *Field   // of a KindList
	MinItems     int
}

// Child returns the member of that name, or nil. A nil field has no members.
func (f *Field) Child(name string) *Field {
	if f == nil {
		return nil
	}
	for _, child := range f.Children {
		if child.Name == name {
			return child
		}
	}
	return nil
}

// Choice is one of the values that a KindChoice allows.
type Choice struct {
	Value string // as text: accepted, 200
	JSON  string // as it is sent: "accepted", 200
	Label Label
}

func newChoice(value any) Choice {
	literal, _ := json.Marshal(value) // It was decoded from JSON.
	text, isString := value.(string)
	if !isString {
		text = string(literal)
	}
	return Choice{Value: text, JSON: string(literal), Label: untranslated(text)}
}
