package home

import (
	"os"
	"path/filepath"

	"leitpult/app/config"
	"leitpult/engine/settings"
)

// earlyPreferences holds the preferences while there is no leitpult.toml, which Create copies them to.
func (h Home) earlyPreferences() string { return filepath.Join(h.Dir, "console.toml") }

// Preferences returns the window's settings. If they cannot be read it logs why and returns the defaults.
func (h Home) Preferences() settings.Console {
	path := h.earlyPreferences()
	if h.Configured() {
		path = h.ConfigFile()
	}
	preferences, err := config.LoadConsole(path)
	if err != nil {
		h.Log.Warn("the window starts with its default preferences", "error", err)
	}
	return preferences
}

// SavePreferences keeps the window's settings for the next start.
func (h Home) SavePreferences(c settings.Console) error {
	if h.Configured() {
		return config.SetConsole(h.ConfigFile(), c)
	}
	if err := os.MkdirAll(filepath.Dir(h.earlyPreferences()), 0o700); err != nil {
		return err
	}
	return config.WriteConsole(h.earlyPreferences(), c)
}
