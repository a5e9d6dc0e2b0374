//go:build ci

package ui

import "fyne.io/fyne/v2"

// probeOpenGL finds nothing amiss, as Fyne's software driver needs no OpenGL.
func probeOpenGL() error { return nil }

// maximiseNext has nothing to do for Fyne's software driver, which has no screen.
func maximiseNext() {}

// interceptEscape has no keyboard to listen to.
func interceptEscape(fyne.Window) {}
