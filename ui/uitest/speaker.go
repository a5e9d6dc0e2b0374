package uitest

import (
	"context"
	"errors"
	"sync/atomic"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
)

// Speaker stands in for the sound device.
type Speaker struct {
	Rings     atomic.Int32 // how often it has rung
	Unplugged atomic.Bool
}

// Ring implements alarm.Speaker.
func (s *Speaker) Ring(ctx context.Context) error {
	err := s.Check(ctx)
	if err == nil {
		s.Rings.Add(1)
	}
	return err
}

// Check implements alarm.Speaker.
func (s *Speaker) Check(context.Context) error {
	if s.Unplugged.Load() {
		return errors.New("no such device")
	}
	return nil
}

// Ctrl presses a key with Ctrl, which the menu answers.
func (w *Window) Ctrl(key fyne.KeyName) {
	w.t.Helper()
	pressed := &desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault}
	for _, menu := range w.Frame.MainMenu().Items {
		for _, item := range menu.Items {
			if item.Shortcut != nil && item.Shortcut.ShortcutName() == pressed.ShortcutName() {
				item.Action()
				return
			}
		}
	}
	w.t.Fatalf("the menu has nothing for Ctrl+%s", key)
}
