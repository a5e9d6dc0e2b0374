package home

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"leitpult/app/config"
	"leitpult/engine/backup"
	"leitpult/engine/settings"
	"leitpult/store/keys"
)

// BackupSource opens the home for a backup. It needs no node, and disturbs none that runs.
func (h Home) BackupSource() (backup.Source, error) {
	options, err := h.load()
	if err != nil {
		return backup.Source{}, err
	}
	source := backup.Source{Home: h.Dir, Settings: options.Settings, Version: h.Version}
	if options.Settings.Node.Keystore == settings.File {
		source.Keys, err = keys.InspectFile(h.Dir, h.Passphrase)
	} else {
		source.Keys, err = keys.InspectKeyring(h.Dir)
	}
	return source, err
}

// Restore fills the empty home from a backup. Its keys go into the given keystore or, if that is empty, into the kind
// that they came from.
func (h Home) Restore(ctx context.Context, from io.Reader, passphrase string, keystore settings.Keystore) (backup.Manifest, error) {
	adapt := func(dir string, m backup.Manifest) (keys.Store, error) {
		err := config.Edit(filepath.Join(dir, config.FileName), func(s *settings.Settings) {
			s.RenameFiles(m.Renamed)
			if keystore == "" {
				keystore = s.Node.Keystore
			}
			s.Node.Keystore = keystore
		})
		if err != nil {
			return nil, fmt.Errorf("the settings in the backup: %w", err)
		}
		if keystore == settings.File {
			return keys.OpenFile(dir, h.Passphrase)
		}
		return keys.OpenKeyring(dir)
	}
	return backup.Target{Home: h.Dir, Adapt: adapt}.Restore(ctx, from, passphrase, time.Now())
}
