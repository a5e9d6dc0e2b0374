// Package home creates a centre's folder, and is the one place where its node is started and stopped: for the window,
// for serve, and for a single command. A Home is safe for concurrent use.
package home

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"leitpult/app/config"
	"leitpult/engine"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/atomicfile"
	"leitpult/store/keys"
)

// Home is the folder with a centre's settings and data.
type Home struct {
	Dir        string
	Version    string // of the program
	Passphrase string // of the file keystore
	Log        *slog.Logger
	Crash      *CrashFile
}

// ConfigFile is the path of leitpult.toml.
func (h Home) ConfigFile() string { return filepath.Join(h.Dir, config.FileName) }

// Configured reports whether leitpult.toml exists. One that cannot be looked at counts, so that it is never replaced.
func (h Home) Configured() bool {
	_, err := os.Lstat(h.ConfigFile())
	return !errors.Is(err, fs.ErrNotExist)
}

// AppsDir is where app schemas are dropped in.
func (h Home) AppsDir() string { return filepath.Join(h.Dir, engine.AppsDir) }

// UseFileKeystore changes the settings to the file keystore. It moves no keys.
func (h Home) UseFileKeystore() error {
	return config.Edit(h.ConfigFile(), func(s *settings.Settings) { s.Node.Keystore = settings.File })
}

// Centre is what a new home is made from. ShortName, Keystore and Listen are optional.
type Centre struct {
	Name, ShortName string
	OID             ucri.OID // the UCRM's; the desk becomes OID.1
	Phone, Email    string
	Keystore        settings.Keystore
	Listen          string
}

// CheckVacant fails if the home is set up already.
func (h Home) CheckVacant() error {
	if h.Configured() {
		return fmt.Errorf("%s exists already and is left as it is", h.ConfigFile())
	}
	return nil
}

// Create makes keys, CA and settings, and returns the settings. If it fails with settings.Problems,
// or with keys.ErrNoKeyring for want of a keyring, it has written nothing.
func (h Home) Create(c Centre) (settings.Settings, error) {
	if err := h.CheckVacant(); err != nil {
		return settings.Settings{}, err
	}
	text, s, err := c.firstFile(h.Preferences())
	if err != nil {
		return s, err
	}
	if s.Node.Keystore == settings.Keyring {
		if err := keys.ProbeKeyring(); err != nil {
			return s, err
		}
	}
	options := h.options(s)
	options.NoListeners = true
	node, err := engine.Open(options)
	if err != nil {
		return s, err
	}
	// The settings come last, under the node's lock: a set-up that breaks off can be repeated, and two cannot cross.
	if err = h.CheckVacant(); err == nil {
		err = atomicfile.Write(h.ConfigFile(), text)
	}
	return s, errors.Join(err, node.Close())
}

func (c Centre) firstFile(preferences settings.Console) ([]byte, settings.Settings, error) {
	node := settings.Node{OID: c.OID, Keystore: cmp.Or(c.Keystore, settings.Keyring), Contact: settings.Contact{
		SystemName: "Leitpult", OperatorName: c.Name, OperatorShortName: cmp.Or(c.ShortName, c.Name),
		SupportPhone: c.Phone, SupportEmail: c.Email,
	}}
	listen := c.Listen
	if listen == "" {
		listen = freeAddress(DefaultPort)
	}
	// Checked before it is text, so that no error points at a line of a file that does not exist.
	if err := (settings.Settings{Node: node, ClientAPI: &settings.Listener{Listen: listen}}).Check(); err != nil {
		return nil, settings.Settings{}, err
	}
	text, err := config.First(node, listen)
	if err != nil {
		return nil, settings.Settings{}, err
	}
	plain, err := config.Parse(config.FileName, text)
	if err != nil {
		return nil, settings.Settings{}, err
	}
	s := plain.Clone()
	s.Console = preferences.Or(s.Console)
	text, err = config.Rewrite(text, plain, s)
	return text, s, err
}

func (h Home) options(s settings.Settings) engine.Options {
	return engine.Options{Home: h.Dir, Settings: s, Passphrase: h.Passphrase, Version: h.Version, Log: h.Log, LastCrash: h.lastCrash}
}

func (h Home) load() (engine.Options, error) {
	if !h.Configured() {
		return engine.Options{}, fmt.Errorf("%s does not exist: run \"leitpult init\", or name another home with --home", h.ConfigFile())
	}
	source := config.NewSource(h.ConfigFile())
	s, err := source.Load()
	options := h.options(s)
	options.Source = source
	return options, err
}
