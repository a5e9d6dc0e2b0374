//go:build !ci

package ui

import "github.com/go-gl/glfw/v3.3/glfw"

// maximiseNext makes the window that is shown next fill the screen, which Fyne has no call for.
// Fyne must have made a window before, since that starts GLFW.
func maximiseNext() { glfw.WindowHint(glfw.Maximized, glfw.True) }
