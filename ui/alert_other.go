//go:build !windows

package ui

import "fyne.io/fyne/v2"

// alert shows a desktop notification, which needs no OpenGL.
func alert(app fyne.App, title, text string) { app.SendNotification(fyne.NewNotification(title, text)) }
