package ucri

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"sync"

	"github.com/go-json-experiment/json/jsontext"
)

// ErrNotJSON marks input that is not JSON at all, as against JSON of the wrong shape.
var ErrNotJSON = errors.New("not JSON")

// Member is a member of a JSON object that this version does not know, kept so that it travels on.
type Member struct {
	Name  string
	Value jsontext.Value
}

// TooDeep reports whether the JSON text nests deeper than MaxDepth. It does not check the syntax.
func TooDeep(text []byte) bool {
	if bytes.Count(text, []byte("{"))+bytes.Count(text, []byte("[")) <= MaxDepth {
		return false
	}
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case inString && c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '{' || c == '[':
			if depth++; depth > MaxDepth {
				return true
			}
		case c == '}' || c == ']':
			depth--
		}
	}
	return false
}

// reader reads JSON as the protocol means it: names are case-sensitive and may not repeat, null is no
// stand-in for an absent member, and 30.0 is an integer. encoding/json does none of that.
type reader struct {
	dec jsontext.Decoder
	buf bytes.Buffer
}

var readers = sync.Pool{New: func() any { return new(reader) }}

// parse runs read over text, which must hold one JSON value and may start with a byte-order mark.
func parse(text []byte, read func(*reader) error) error {
	text = trimBOM(text)
	if TooDeep(text) {
		return fmt.Errorf("nested deeper than %d levels", MaxDepth)
	}
	r, _ := readers.Get().(*reader)
	defer func() {
		r.buf = bytes.Buffer{}
		r.dec.Reset(&r.buf)
		readers.Put(r)
	}()
	r.buf = *bytes.NewBuffer(text)
	r.dec.Reset(&r.buf)
	err := read(r)
	if err == nil {
		if _, err = r.dec.ReadToken(); errors.Is(err, io.EOF) {
			return nil
		}
	}
	// A syntax error anywhere outranks a fault of shape that came before it.
	if syntax := checkSyntax(text); syntax != nil {
		return fmt.Errorf("%w: %w", ErrNotJSON, syntax)
	}
	if repeated, ok := errors.AsType[*jsontext.SyntacticError](err); ok && errors.Is(err, jsontext.ErrDuplicateName) {
		return fmt.Errorf("%s is given twice", pathOf(repeated.JSONPointer))
	}
	return err
}

func checkSyntax(text []byte) error {
	dec := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true))
	err := dec.SkipValue()
	if errors.Is(err, io.EOF) {
		return errors.New("the text is empty")
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		line := 1 + bytes.Count(text[:min(int(syntax.ByteOffset), len(text))], []byte("\n"))
		return fmt.Errorf("line %d: %w", line, syntax.Err)
	}
	if err != nil {
		return err
	}
	if _, err := dec.ReadToken(); !errors.Is(err, io.EOF) {
		return errors.New("more text follows the first value")
	}
	return nil
}

func pathOf(pointer jsontext.Pointer) string {
	if pointer == "" {
		return "the text"
	}
	return Shorten(string(pointer[1:]), 200)
}

// must reports that the value just read breaks a rule.
func (r *reader) must(rule string, args ...any) error {
	return fmt.Errorf("%s must be %s", pathOf(r.dec.StackPointer()), fmt.Sprintf(rule, args...))
}

func (r *reader) token(kind jsontext.Kind, what string) (jsontext.Token, error) {
	token, err := r.dec.ReadToken()
	if err == nil && token.Kind() != kind {
		err = r.must("%s", what)
	}
	return token, err
}

// object calls member for each member, which must read its value, and then checks that none of required is missing.
func (r *reader) object(member func(name string) error, required ...string) error {
	if _, err := r.token('{', "an object"); err != nil {
		return err
	}
	var seen uint64
	for r.dec.PeekKind() != '}' {
		token, err := r.dec.ReadToken()
		if err != nil {
			return err
		}
		name := token.String()
		for i := range required {
			if required[i] == name {
				seen |= 1 << i
			}
		}
		if err := member(name); err != nil {
			return err
		}
	}
	if _, err := r.dec.ReadToken(); err != nil {
		return err
	}
	for i, name := range required {
		if seen&(1<<i) == 0 {
			return fmt.Errorf("%s is missing", pathOf(r.dec.StackPointer().AppendToken(name)))
		}
	}
	return nil
}

// list reads an array into a slice that is not nil.
func list[T any](r *reader, into *[]T, item func(*T) error) error {
	if _, err := r.token('[', "a list"); err != nil {
		return err
	}
	*into = []T{}
	for r.dec.PeekKind() != ']' {
		var value T
		if err := item(&value); err != nil {
			return err
		}
		*into = append(*into, value)
	}
	_, err := r.dec.ReadToken()
	return err
}

func (r *reader) text(into *string) error {
	token, err := r.token('"', "a string")
	if err == nil {
		*into = token.String()
	}
	return err
}

// textThat reads a string that satisfies ok.
func textThat[T ~string](r *reader, into *T, ok func(T) bool, what string) error {
	var text string
	if err := r.text(&text); err != nil {
		return err
	}
	if *into = T(text); !ok(*into) {
		return r.must("%s", what)
	}
	return nil
}

func (r *reader) oid(into *OID) error {
	return textThat(r, into, OID.Valid, "an OID: numbers joined by dots, at most 256 characters")
}

func (r *reader) boolean(into *bool) error {
	token, err := r.dec.ReadToken()
	if err != nil {
		return err
	}
	if kind := token.Kind(); kind != 't' && kind != 'f' {
		return r.must("true or false")
	}
	*into = token.Bool()
	return nil
}

// integer reads a whole number within the bounds. One beyond the range of int64 counts as the nearest within it.
func (r *reader) integer(into *int64, least, most int64) error {
	token, err := r.token('0', "a whole number")
	if err != nil {
		return err
	}
	text := token.String()
	if *into, err = strconv.ParseInt(text, 10, 64); err != nil {
		number, _ := strconv.ParseFloat(text, 64) // out of range gives an infinity
		switch {
		case number != math.Trunc(number):
			return r.must("a whole number")
		case number >= math.MaxInt64:
			*into = math.MaxInt64
		case number <= math.MinInt64:
			*into = math.MinInt64
		default:
			*into = int64(number)
		}
	}
	switch {
	case least <= *into && *into <= most:
		return nil
	case most == math.MaxInt64:
		return r.must("at least %d", least)
	default:
		return r.must("from %d to %d", least, most)
	}
}

func (r *reader) raw(into *jsontext.Value) error {
	value, err := r.dec.ReadValue()
	*into = value.Clone()
	return err
}

func (r *reader) keep(name string, into *[]Member) error {
	member := Member{Name: name}
	err := r.raw(&member.Value)
	*into = append(*into, member)
	return err
}

func (r *reader) skip() error { return r.dec.SkipValue() }

// appendText appends a member with a string value, preceded by a comma.
func appendText(out []byte, name, value string) []byte {
	return appendQuoted(appendName(out, name), value)
}

func appendName(out []byte, name string) []byte {
	return append(appendQuoted(append(out, ','), name), ':')
}

func appendQuoted(out []byte, text string) []byte {
	out, _ = jsontext.AppendQuote(out, text) // invalid UTF-8 becomes U+FFFD, and is reported needlessly
	return out
}

func appendMembers(out []byte, members []Member) []byte {
	for _, member := range members {
		out = append(appendName(out, member.Name), member.Value...)
	}
	return out
}

func trimBOM(text []byte) []byte { return bytes.TrimPrefix(text, []byte("\uFEFF")) }
