package config

import (
	"errors"
	"io/fs"

	"github.com/pelletier/go-toml/v2"

	"leitpult/engine/settings"
	"leitpult/engine/textfile"
	"leitpult/store/atomicfile"
)

// consoleFile is a file of which only the [console] table counts.
type consoleFile struct {
	Console settings.Console `toml:"console"`
}

// LoadConsole reads the [console] table alone, so that faults elsewhere can be told in the chosen language.
// A file that does not exist gives the defaults.
func LoadConsole(path string) (settings.Console, error) {
	text, err := textfile.Read(path, maxBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return settings.Console{}, nil
	} else if err != nil {
		return settings.Console{}, err
	}
	var file consoleFile
	if err := toml.Unmarshal(text, &file); err != nil {
		return settings.Console{}, syntaxError(path, text, err)
	}
	if problems, ok := errors.AsType[settings.Problems](file.Console.Check()); ok {
		return settings.Console{}, locate(path, text, problems)
	}
	return file.Console, nil
}

// WriteConsole writes a file that holds nothing but the [console] table.
func WriteConsole(path string, c settings.Console) error {
	if err := c.Check(); err != nil {
		return err
	}
	text, err := toml.Marshal(consoleFile{c})
	if err != nil {
		return err
	}
	return atomicfile.Write(path, text)
}

// SetConsole is Set for the values of c that are not empty.
func SetConsole(path string, c settings.Console) error {
	return edit(path, func(text []byte) ([]byte, error) { return WithConsole(text, c) })
}

// WithConsole is SetConsole for the text of a file that has no faults.
func WithConsole(text []byte, c settings.Console) ([]byte, error) {
	// A new key goes to the top of its table, so the last comes first.
	for _, setting := range []struct{ key, value string }{
		{"answer_within", c.AnswerWithin}, {"text_size", string(c.TextSize)}, {"theme", string(c.Theme)}, {"language", string(c.Language)},
	} {
		if setting.value == "" {
			continue
		}
		var err error
		if text, err = with(text, "console", setting.key, setting.value); err != nil {
			return nil, err
		}
	}
	return text, nil
}
