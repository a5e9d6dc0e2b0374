//go:build !ci

package ui

import (
	"fyne.io/fyne/v2"
	"github.com/go-gl/glfw/v3.3/glfw"

	"leitpult/ui/kit"
)

// maximiseNext makes the window that is shown next fill the screen, which Fyne has no call for.
// Fyne must have made a window before, since that starts GLFW.
func maximiseNext() { glfw.WindowHint(glfw.Maximized, glfw.True) }

// interceptEscape shows each Escape to kit.RescueEscape first. Fyne gives a key to the focused widget alone, and the
// widgets of its file dialog cannot be extended. The frame must be on screen.
func interceptEscape(frame fyne.Window) {
	drawn, ok := frame.(interface{ RunWithContext(func()) })
	if !ok {
		return
	}
	drawn.RunWithContext(func() {
		var toFyne glfw.KeyCallback
		toFyne = glfw.GetCurrentContext().SetKeyCallback(func(w *glfw.Window, key glfw.Key, code int, action glfw.Action, mods glfw.ModifierKey) {
			if key != glfw.KeyEscape || action != glfw.Press || !kit.RescueEscape(frame.Canvas()) {
				toFyne(w, key, code, action, mods)
			}
		})
	})
}
