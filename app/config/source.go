package config

import (
	"bytes"
	"errors"
	"fmt"
	"sync"

	"leitpult/engine/settings"
	"leitpult/engine/textfile"
	"leitpult/store/atomicfile"
)

// ErrChanged means that the file is no longer the one that a change was made to.
var ErrChanged = errors.New("the file was changed by somebody else meanwhile; nothing was saved, so try again")

// Source is a leitpult.toml that is read and changed. It is an engine.Source, and safe for concurrent use.
type Source struct {
	path string

	mu     sync.Mutex
	raw    []byte // the file as it was last loaded or saved
	text   []byte
	loaded settings.Settings
}

// NewSource returns the source for the file at path.
func NewSource(path string) *Source { return &Source{path: path} }

// Load reads and checks the file. Faults of its content come as a *settings.FileError.
func (s *Source) Load() (settings.Settings, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	raw, err := textfile.ReadRaw(s.path, maxBytes)
	if err != nil {
		return settings.Settings{}, err
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return settings.Settings{}, fmt.Errorf("%s: %w", s.path, err)
	}
	loaded, err := Parse(s.path, text)
	if err == nil {
		s.raw, s.text, s.loaded = raw, text, loaded.Clone()
	}
	return loaded, err
}

// Save changes what was last loaded to wanted, and leaves the rest of the file as it is. It writes all or nothing.
func (s *Source) Save(wanted settings.Settings) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	text, err := Rewrite(s.text, s.loaded, wanted)
	if errors.Is(err, ErrUnwritable) {
		return fmt.Errorf("%s: %w", s.path, err)
	} else if err != nil {
		return err
	}
	if now, err := textfile.ReadRaw(s.path, maxBytes); err != nil {
		return err
	} else if !bytes.Equal(now, s.raw) {
		return fmt.Errorf("%s: %w", s.path, ErrChanged)
	}
	if bytes.Equal(text, s.text) {
		return nil
	}
	raw := savedLike(s.raw, text)
	if err := atomicfile.Write(s.path, raw); err != nil {
		return err
	}
	s.raw, s.text, s.loaded = raw, text, wanted.Clone()
	return nil
}

// savedLike gives text the Windows line ends and the byte-order mark that old has. The encoding becomes UTF-8.
func savedLike(old, text []byte) []byte {
	if bytes.Contains(old, []byte("\r\n")) || bytes.Contains(old, []byte("\r\x00\n")) {
		text = bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))
	}
	if mark := []byte("\uFEFF"); bytes.HasPrefix(old, mark) {
		return append(mark, text...)
	}
	return text
}

// Edit loads the file at path, and saves what change makes of it.
func Edit(path string, change func(*settings.Settings)) error {
	source := NewSource(path)
	s, err := source.Load()
	if err != nil {
		return err
	}
	change(&s)
	return source.Save(s)
}
