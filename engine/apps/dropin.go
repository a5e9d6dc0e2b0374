package apps

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"leitpult/engine/ucri"
)

// addDropIns compiles every schema in dir at once, so that a broken one is reported now and not
// when a message needs it.
func (c *Catalogue) addDropIns(dir string) error {
	root, err := os.OpenRoot(dir) // A root also stops symbolic links that lead out of the folder.
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("app schemas: %w", err)
	}
	defer root.Close()

	types, err := findTypes(root.FS(), ".")
	if err != nil {
		return fmt.Errorf("app schemas in %s: %w", dir, err)
	}
	appLabels := map[ucri.App]Label{}
	for _, t := range types {
		m := newMessage(root.FS(), t)
		form, err := m.form()
		if err == nil {
			_, err = m.rules()
		}
		if err != nil {
			return fmt.Errorf("app schema %s: %w", filepath.Join(dir, schemaFile(t)), err)
		}
		m.Label = form.root.Label
		app := ucri.App{ID: t.App, Version: t.Version}
		appLabels[app] = cmp.Or(form.appLabel, appLabels[app], c.appLabel(t))
		c.add(m)
	}
	for t, m := range c.messages {
		m.AppLabel = cmp.Or(appLabels[ucri.App{ID: t.App, Version: t.Version}], m.AppLabel)
	}
	return nil
}

// appLabel returns the label that some version of t's app already has, or else the app's name.
func (c *Catalogue) appLabel(t ucri.MessageType) Label {
	for _, known := range c.types {
		if known.App == t.App {
			return cmp.Or(c.messages[known].AppLabel, untranslated(t.App))
		}
	}
	return untranslated(t.App)
}

// findTypes lists the message types below dir. Unlike fs.Glob it reports what it cannot read.
func findTypes(files fs.FS, dir string) ([]ucri.MessageType, error) {
	entries, err := fs.ReadDir(files, dir)
	if err != nil {
		return nil, err
	}
	var types []ucri.MessageType
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") { // Editors and archivers leave hidden files behind.
			continue
		}
		name := path.Join(dir, entry.Name())
		if parts := strings.Split(name, "/"); len(parts) == 3 {
			if schema, ok := strings.CutSuffix(parts[2], schemaSuffix); ok {
				types = append(types, ucri.MessageType{App: parts[0], Version: parts[1], Schema: schema})
			}
			continue
		}
		info, err := fs.Stat(files, name)
		if err != nil {
			return nil, err
		}
		if !info.IsDir() {
			continue
		}
		below, err := findTypes(files, name)
		if err != nil {
			return nil, err
		}
		types = append(types, below...)
	}
	return types, nil
}
