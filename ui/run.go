// Package ui is Leitpult's window: the first start, and the shell that holds the screens. Each screen is a package
// below it, built from package kit and listed in pages.go.
package ui

import (
	"context"

	"fyne.io/fyne/v2"
	fyneapp "fyne.io/fyne/v2/app"
	"fyne.io/fyne/v2/lang"

	"leitpult/assets"
	"leitpult/ui/sound"
	"leitpult/ui/stage"
	"leitpult/ui/words"
)

// Run shows the window until it is closed or ctx ends, and then closes the sessions that it opened.
// With a lesson it begins in an exercise. It must be called on the main goroutine.
func Run(ctx context.Context, host Host, meta Metadata, lesson *stage.Lesson) error {
	// With an ID, Fyne's app would watch a preferences file that we have no use for, empty it to rewrite it at quit,
	// and complain of finding it empty. So the ID, which notifications need, is given once the app is made.
	about := fyne.AppMetadata{
		Name: meta.Name, Version: meta.Version,
		Icon:       fyne.NewStaticResource("icon.png", []byte(assets.IconPNG)),
		Migrations: map[string]bool{"fyneDo": true},
	}
	fyneapp.SetMetadata(about)
	app := fyneapp.NewWithID("")
	about.ID = meta.ID
	fyneapp.SetMetadata(about)

	systemLanguage := words.Match(lang.SystemLocale().String())
	if err := probeOpenGL(); err != nil { // before a node starts that nobody could see
		return explainNoOpenGL(app, host.Preferences().Language, systemLanguage, err)
	}

	frame := app.NewWindow(meta.Name)
	frame.SetMaster()
	frame.Resize(fyne.NewSize(1340, 690)) // when not maximised; leaves room for title and task bar on 1366 by 768
	frame.CenterOnScreen()
	maximiseNext()

	window, err := NewWindow(ctx, Options{
		Frame: frame, Host: host, Meta: meta, SystemLanguage: systemLanguage,
		Dispatch: fyne.Do, Speaker: sound.Speaker{}, Notify: app.SendNotification,
	})
	if err != nil {
		return err
	}
	// Once Fyne has stopped, fyne.Do runs on its caller's goroutine, so work must stop first.
	frame.SetOnClosed(window.stop)
	forget := context.AfterFunc(ctx, func() { fyne.Do(frame.Close) })
	app.Lifecycle().SetOnStarted(func() { interceptEscape(frame) })
	window.Start(lesson)
	frame.ShowAndRun()
	forget()
	return window.Close()
}
