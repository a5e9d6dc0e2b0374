package apps

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"leitpult/engine/ucri"
)

// maxNumberSize bounds a number's length and its exponent. Numbers are compared exactly, so
// 1e999999999 would otherwise be written out in full. Every float64 fits.
const maxNumberSize = 400

// SyntaxError says where and why a text is not JSON.
type SyntaxError struct {
	Line, Column int // from 1; columns count characters
	Cause        string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("not JSON: line %d, column %d: %s", e.Line, e.Column, e.Cause)
}

// decode reads strict JSON into the untyped values that the validator takes.
// Its error is a *SyntaxError or Faults.
func decode(data []byte) (any, error) {
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	// Repeats show in our own maps, which spares the tokeniser a second set of names.
	d := decoder{tokens: jsontext.NewDecoder(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true))}
	value, err := d.value()
	if errors.Is(err, errTooDeep) {
		return nil, Faults{{Rule: RuleDepth, Want: []string{strconv.Itoa(ucri.MaxDepth)}}}
	}
	if err != nil {
		return nil, explainSyntax(data, err)
	}
	if rest := bytes.TrimLeft(data[d.tokens.InputOffset():], " \t\r\n"); len(rest) > 0 {
		return nil, syntaxErrorAt(data, len(data)-len(rest), "more text follows the value")
	}
	if len(d.faults) > 0 {
		return nil, d.faults
	}
	return value, nil
}

var errTooDeep = errors.New("nested too deep")

type decoder struct {
	tokens *jsontext.Decoder
	faults Faults
}

func (d *decoder) value() (any, error) {
	token, err := d.tokens.ReadToken()
	if err != nil {
		return nil, err
	}
	if d.tokens.StackDepth() > ucri.MaxDepth {
		return nil, errTooDeep
	}
	switch token.Kind() {
	case '{':
		return d.object()
	case '[':
		return d.list()
	case '"':
		return token.String(), nil
	case '0':
		number := token.String()
		if oversized(number) {
			d.fault(RuleNumberSize, strconv.Itoa(maxNumberSize))
		}
		return json.Number(number), nil
	case 't', 'f':
		return token.Bool(), nil
	default:
		return nil, nil
	}
}

func (d *decoder) object() (map[string]any, error) {
	object := map[string]any{}
	for {
		token, err := d.tokens.ReadToken()
		if err != nil || token.Kind() == '}' {
			return object, err
		}
		name := token.String()
		if _, repeated := object[name]; repeated {
			d.fault(RuleRepeated)
		}
		if object[name], err = d.value(); err != nil {
			return nil, err
		}
	}
}

func (d *decoder) list() ([]any, error) {
	list := []any{}
	for d.tokens.PeekKind() != ']' {
		item, err := d.value()
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	_, err := d.tokens.ReadToken()
	return list, err
}

// fault notes the first fault only: a path costs as much as the names in it are long.
func (d *decoder) fault(rule Rule, want ...string) {
	if len(d.faults) == 0 {
		d.faults.add(slices.Collect(d.tokens.StackPointer().Tokens()), rule, want...)
	}
}

func oversized(number string) bool {
	if len(number) > maxNumberSize {
		return true
	}
	e := strings.IndexAny(number, "eE")
	if e < 0 {
		return false
	}
	exponent, err := strconv.Atoi(number[e+1:])
	return err != nil || exponent > maxNumberSize || exponent < -maxNumberSize
}

func explainSyntax(data []byte, err error) *SyntaxError {
	syntactic, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok || errors.Is(err, io.ErrUnexpectedEOF) {
		return syntaxErrorAt(data, len(data), "the text ends too early")
	}
	return syntaxErrorAt(data, int(syntactic.ByteOffset), syntactic.Err.Error())
}

func syntaxErrorAt(data []byte, offset int, cause string) *SyntaxError {
	before := data[:min(offset, len(data))]
	lineStart := bytes.LastIndexByte(before, '\n') + 1
	return &SyntaxError{
		Line:   1 + bytes.Count(before, []byte("\n")),
		Column: 1 + utf8.RuneCount(before[lineStart:]),
		Cause:  cause,
	}
}
