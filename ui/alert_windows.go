package ui

import (
	"fyne.io/fyne/v2"
	"golang.org/x/sys/windows"
)

// alert shows a message box, which needs no OpenGL, and waits until it is closed.
func alert(_ fyne.App, title, text string) {
	const style = windows.MB_OK | windows.MB_ICONERROR | windows.MB_SETFOREGROUND
	_, _ = windows.MessageBox(0, windows.StringToUTF16Ptr(text), windows.StringToUTF16Ptr(title), style) // the caller reports it too
}
