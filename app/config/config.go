// Package config reads and writes leitpult.toml. Whatever is wrong with the file is reported with its line.
// All functions are safe for concurrent use.
package config

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"leitpult/engine/settings"
)

// FileName is the name of the file in a home.
const FileName = "leitpult.toml"

const maxBytes = 4 << 20

// Load reads and checks the file at path. Faults of its content come as a *settings.FileError.
func Load(path string) (settings.Settings, error) { return NewSource(path).Load() }

// Parse reads and checks text, which errors call file.
func Parse(file string, text []byte) (settings.Settings, error) {
	var document map[string]any
	if err := toml.Unmarshal(text, &document); err != nil {
		return settings.Settings{}, syntaxError(file, text, err)
	}
	if problems := checkShape("", document, reflect.TypeFor[settings.Settings]()); len(problems) > 0 {
		return settings.Settings{}, locate(file, text, problems)
	}
	var s settings.Settings
	if err := toml.Unmarshal(text, &s); err != nil {
		return settings.Settings{}, syntaxError(file, text, err)
	}
	if problems, ok := errors.AsType[settings.Problems](s.Check()); ok {
		return settings.Settings{}, locate(file, text, problems)
	}
	return s, nil
}

func locate(file string, text []byte, problems settings.Problems) *settings.FileError {
	places := index(text)
	faults := make([]settings.Fault, len(problems))
	for i, problem := range problems {
		faults[i] = settings.Fault{Problem: problem, Line: places.line(problem.Path)}
	}
	slices.SortStableFunc(faults, func(a, b settings.Fault) int { return cmp.Compare(a.Line, b.Line) })
	return &settings.FileError{File: file, Faults: faults}
}

func syntaxError(file string, text []byte, err error) *settings.FileError {
	fault := settings.Fault{Problem: settings.Problem{Flaw: settings.Malformed, Text: strings.TrimPrefix(err.Error(), "toml: ")}}
	if decode, ok := errors.AsType[*toml.DecodeError](err); ok {
		fault.Line, _ = decode.Position()
		if lines := strings.Split(string(text), "\n"); fault.Line <= len(lines) {
			fault.Text += syntaxHint(lines[fault.Line-1])
		}
	}
	return &settings.FileError{File: file, Faults: []settings.Fault{fault}}
}

// syntaxHint names the remedy for the slips that people who do not know TOML make most.
func syntaxHint(line string) string {
	_, value, isSetting := strings.Cut(line, "=")
	switch {
	case strings.ContainsAny(value, "„“”‘’"):
		return ` (use straight quotation marks: "…")`
	case strings.Contains(line, "\u00a0"):
		return " (the line holds a no-break space; type an ordinary one)"
	case strings.Contains(value, `\`):
		return ` (write a Windows path in single quotation marks: 'C:\…')`
	case isSetting && !strings.ContainsAny(value, `"'`):
		return ` (text and OIDs stand in quotation marks: "…")`
	default:
		return ""
	}
}
