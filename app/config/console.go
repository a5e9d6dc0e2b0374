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

// SetConsole saves the values of c that are not empty.
func SetConsole(path string, c settings.Console) error {
	return Edit(path, func(s *settings.Settings) { s.Console = c.Or(s.Console) })
}
