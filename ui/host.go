package ui

import (
	"context"

	"leitpult/engine"
	"leitpult/engine/settings"
	"leitpult/engine/training"
	"leitpult/engine/ucri"
)

// Centre is what the first start asks for.
type Centre struct {
	Name         string
	OID          ucri.OID // the UCRM's; the desk becomes OID.1
	Phone, Email string
	Keystore     settings.Keystore
}

// Session is a running node that the window works with.
type Session struct {
	Node  *engine.Node
	Done  <-chan struct{} // closed when the node has stopped; Close then says why
	Close func() error    // stops and closes the node; it may be called again
}

// Host opens homes for the window. Its methods may block: once shown, the window never calls them on its own thread,
// and only SavePreferences while another runs.
type Host interface {
	// Preferences returns the saved preferences, or else the defaults.
	Preferences() settings.Console
	// SavePreferences keeps them for the next start, even before there is a centre.
	SavePreferences(settings.Console) error
	// Configured reports whether leitpult.toml exists.
	Configured() bool
	// Create writes the home. After keys.ErrNoKeyring nothing is left behind, so that the window can offer
	// the file keystore.
	Create(c Centre) error
	// Open starts the real centre. The window knows engine.ErrLocked and keys.ErrNoKeyring.
	Open() (*Session, error)
	// StartExercise starts a training network, which the window closes. It may run beside any other call.
	StartExercise(context.Context) (*training.Exercise, error)
	// UseFileKeystore changes the settings, after a person has agreed.
	UseFileKeystore() error
}

// Metadata names the program, as FyneApp.toml does.
type Metadata struct{ ID, Name, Version string }
