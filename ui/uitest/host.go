package uitest

import (
	"cmp"
	"context"
	"crypto/rsa"
	"io/fs"
	"sync/atomic"

	"leitpult/engine"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/training"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
	"leitpult/ui"
)

// Host is a ui.Host over nodes that the test has started.
type Host struct {
	Node      *engine.Node
	Exercise  atomic.Pointer[training.Exercise] // the last that the window has started
	Created   *ui.Centre                        // nil before the first start
	NoKeyring bool
	Failures  []error // what the next calls of Open fail with
	Speaker   Speaker
	Saved     atomic.Pointer[settings.Console]
	ReadOnly  bool // preferences cannot be saved
}

// Preferences implements ui.Host.
func (h *Host) Preferences() settings.Console { return *cmp.Or(h.Saved.Load(), &settings.Console{}) }

// SavePreferences implements ui.Host.
func (h *Host) SavePreferences(c settings.Console) error {
	if h.ReadOnly {
		return fs.ErrPermission
	}
	h.Saved.Store(&c)
	return nil
}

// Configured implements ui.Host.
func (h *Host) Configured() bool { return h.Created != nil }

// Create implements ui.Host.
func (h *Host) Create(c ui.Centre) error {
	if h.NoKeyring && c.Keystore != settings.File {
		return keys.ErrNoKeyring
	}
	h.Created = &c
	return nil
}

// Open implements ui.Host.
func (h *Host) Open() (*ui.Session, error) {
	if len(h.Failures) > 0 {
		err := h.Failures[0]
		h.Failures = h.Failures[1:]
		return nil, err
	}
	if h.NoKeyring && h.Created.Keystore != settings.File {
		return nil, keys.ErrNoKeyring
	}
	return &ui.Session{Node: h.Node, Close: leaveToTest}, nil
}

// StartExercise implements ui.Host.
func (h *Host) StartExercise(ctx context.Context) (*training.Exercise, error) {
	x, err := training.Start(ctx, training.Options{Key: func(oid ucri.OID) (*rsa.PrivateKey, error) { return enginetest.Key(oid), nil }})
	h.Exercise.Store(x)
	return x, err
}

// UseFileKeystore implements ui.Host.
func (h *Host) UseFileKeystore() error {
	h.Created.Keystore = settings.File
	return nil
}

func leaveToTest() error { return nil }
