// Package ui is Leitpult's window: the first start, and the shell that holds the screens. Each screen is a package
// below it, built from package kit and listed in pages.go.
package ui

import (
	"context"

	"fyne.io/fyne/v2"
	fyneapp "fyne.io/fyne/v2/app"
	"fyne.io/fyne/v2/lang"

	"leitpult/assets"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// Run shows the window until it is closed or ctx ends, and then closes the sessions that it opened.
// It must be called on the main goroutine.
func Run(ctx context.Context, host Host, meta Metadata, startInPractice bool) error {
	wording, err := words.New(words.Match(lang.SystemLocale().String()))
	if err != nil {
		return err
	}
	fyneapp.SetMetadata(fyne.AppMetadata{
		ID: meta.ID, Name: meta.Name, Version: meta.Version,
		Icon:       fyne.NewStaticResource("icon.png", []byte(assets.IconPNG)),
		Migrations: map[string]bool{"fyneDo": true},
	})
	app := fyneapp.NewWithID(meta.ID)
	app.Settings().SetTheme(look.New())
	frame := app.NewWindow(meta.Name)
	frame.SetMaster()
	frame.Resize(fyne.NewSize(1340, 690)) // leaves room for title and task bar on a screen of 1366 by 768
	frame.CenterOnScreen()

	window := NewWindow(ctx, Options{Frame: frame, Host: host, Meta: meta, Words: wording, Dispatch: fyne.Do})
	// Once Fyne has stopped, fyne.Do runs on its caller's goroutine, so work must stop first.
	frame.SetOnClosed(window.stop)
	forget := context.AfterFunc(ctx, func() { fyne.Do(frame.Close) })
	window.Start(startInPractice)
	frame.ShowAndRun()
	forget()
	return window.Close()
}
