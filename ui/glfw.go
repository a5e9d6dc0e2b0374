//go:build !ci

package ui

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"fyne.io/fyne/v2"
	"github.com/go-gl/glfw/v3.3/glfw"

	"leitpult/ui/kit"
)

// probeOpenGL makes and destroys a hidden window with the context that Fyne will ask for. Fyne itself would log
// the failure and then crash or wait for good.
func probeOpenGL() (err error) {
	defer func() {
		if cause := recover(); cause != nil { // the binding panics at the errors that it does not expect
			err = fmt.Errorf("%v", cause)
		}
	}()
	if err := glfw.Init(); err != nil {
		return err
	}
	defer glfw.DefaultWindowHints()
	glfw.WindowHint(glfw.Visible, glfw.False)
	glfw.WindowHint(glfw.ContextVersionMajor, 2)
	if strings.HasPrefix(runtime.GOARCH, "arm") && runtime.GOOS != "darwin" {
		glfw.WindowHint(glfw.ClientAPI, glfw.OpenGLESAPI)
	} else {
		glfw.WindowHint(glfw.ContextVersionMinor, 1)
	}
	window, err := glfw.CreateWindow(1, 1, "", nil, nil)
	if window == nil { // the binding only logs a platform's error
		return cmp.Or(err, errors.New("the system made no window"))
	}
	window.Destroy()
	return nil
}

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
