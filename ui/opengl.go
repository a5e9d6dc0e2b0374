package ui

import (
	"errors"
	"fmt"
	"runtime"
	"strings"

	"fyne.io/fyne/v2"

	"leitpult/engine/settings"
	"leitpult/ui/words"
)

// explainNoOpenGL says what to do, both in the error and on the desktop: whoever started from a menu sees no terminal.
func explainNoOpenGL(app fyne.App, chosen settings.Language, language words.Language, cause error) error {
	if chosen != "" && chosen != settings.SystemLanguage {
		language = words.Language(chosen)
	}
	w, err := words.New(language)
	if err != nil {
		return errors.Join(cause, err)
	}
	advice := w.T("opengl.advice_unix")
	if runtime.GOOS == "windows" {
		advice = w.T("opengl.advice_windows")
	}
	title, lines := w.T("opengl.title"), []string{w.T("opengl.missing"), advice, w.T("opengl.meanwhile")}
	alert(app, title, strings.Join(lines, "\n\n"))
	return fmt.Errorf("%s (%w)\n%s", title, cause, strings.Join(lines, "\n"))
}
