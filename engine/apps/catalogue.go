// Package apps knows the UCRI2 apps: it validates a message's data against its JSON Schema and
// describes its fields, in German and English, for forms and displays.
//
// The standard apps are built in; schemas dropped into a folder replace or add to them.
// Everything in the package is immutable once loaded and safe for concurrent use.
package apps

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/go-json-experiment/json"

	"leitpult/assets"
	"leitpult/engine/ucri"
)

// The reasons for which Lookup fails, from the widest to the narrowest.
var (
	ErrUnknownApp     = errors.New("unknown app")
	ErrUnknownVersion = errors.New("unknown app version")
	ErrUnknownMessage = errors.New("unknown message type")
)

// Catalogue is the set of message types that a node knows.
type Catalogue struct {
	types    []ucri.MessageType
	own      []ucri.MessageType
	messages map[ucri.MessageType]*Message
}

// Load returns the built-in apps together with the schemas found at
// dropInDir/<app>/<version>/<message>.schema.json. With "" or a missing folder it returns the
// built-in apps alone. The folder is not read again afterwards.
func Load(dropInDir string) (*Catalogue, error) {
	c := &Catalogue{messages: map[ucri.MessageType]*Message{}}
	if err := c.addBuiltIns(); err != nil {
		return nil, fmt.Errorf("built-in apps: %w", err)
	}
	if dropInDir != "" {
		if err := c.addDropIns(dropInDir); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Apps lists each version of each app: the built-in ones in workflow order, then the rest by name.
func (c *Catalogue) Apps() []ucri.App {
	apps := make([]ucri.App, len(c.types))
	for i, t := range c.types {
		apps[i] = ucri.App{ID: t.App, Version: t.Version}
	}
	return slices.Compact(apps)
}

// Types lists every message type in the order of Apps, each app's opening message first.
func (c *Catalogue) Types() []ucri.MessageType {
	return slices.Clone(c.types)
}

// OwnTypes lists the messages of Leitpult's own apps. The program writes them and no person does, so they are not among
// Types and Apps, though Lookup finds them.
func (c *Catalogue) OwnTypes() []ucri.MessageType { return slices.Clone(c.own) }

// Lookup finds a message type. Its error is ErrUnknownApp, ErrUnknownVersion or ErrUnknownMessage.
func (c *Catalogue) Lookup(t ucri.MessageType) (*Message, error) {
	if m, ok := c.messages[t]; ok {
		return m, nil
	}
	switch {
	case c.lastOfApp(t) >= 0:
		return nil, fmt.Errorf("%w %.64q of %s/%s", ErrUnknownMessage, t.Schema, t.App, t.Version)
	case slices.ContainsFunc(c.types, func(known ucri.MessageType) bool { return known.App == t.App }):
		return nil, fmt.Errorf("%w %.64q of %s", ErrUnknownVersion, t.Version, t.App)
	default:
		return nil, fmt.Errorf("%w %.64q", ErrUnknownApp, t.App)
	}
}

// lastOfApp returns the position of the last type with t's app and version, or -1.
func (c *Catalogue) lastOfApp(t ucri.MessageType) int {
	for i, known := range slices.Backward(c.types) {
		if known.App == t.App && known.Version == t.Version {
			return i
		}
	}
	return -1
}

// add keeps an app's messages together; a replacement takes the place of the original.
func (c *Catalogue) add(m *Message) {
	if _, replaces := c.messages[m.Type]; !replaces {
		at := len(c.types)
		if last := c.lastOfApp(m.Type); last >= 0 {
			at = last + 1
		}
		c.types = slices.Insert(c.types, at, m.Type)
	}
	c.messages[m.Type] = m
}

// addBuiltIns reads labels only: a schema is compiled when it is first used.
func (c *Catalogue) addBuiltIns() error {
	files, err := fs.Sub(assets.Schemas, "schemas")
	if err != nil {
		return err
	}
	var index []struct {
		App      string   `json:"app"`
		Version  string   `json:"version"`
		Label    Label    `json:"label"`
		Messages []string `json:"messages"`
		Own      bool     `json:"own"`
	}
	if err := readJSON(files, "apps.json", &index); err != nil {
		return err
	}
	for _, app := range index {
		for _, name := range app.Messages {
			m := newMessage(files, ucri.MessageType{App: app.App, Version: app.Version, Schema: name})
			var notes annotations
			if err := readJSON(files, schemaFile(m.Type), &notes); err != nil {
				return err
			}
			m.AppLabel, m.Label = app.Label, notes.Label
			if app.Own {
				c.messages[m.Type], c.own = m, append(c.own, m.Type)
			} else {
				c.add(m)
			}
		}
	}
	return nil
}

func readJSON[T any](files fs.FS, name string, into *T) error {
	text, err := fs.ReadFile(files, name)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, into); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}
