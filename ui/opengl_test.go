//go:build !windows

package ui

import (
	"errors"
	"strings"
	"testing"

	"fyne.io/fyne/v2"

	"leitpult/engine/settings"
	"leitpult/ui/words"
)

type notifier struct {
	fyne.App
	told string
}

func (n *notifier) SendNotification(note *fyne.Notification) { n.told = note.Content }

func TestMissingOpenGLIsExplainedInTheUsersLanguage(t *testing.T) {
	cause := errors.New("GLX extension not found")
	for chosen, want := range map[settings.Language]string{
		"": "Installieren Sie", settings.SystemLanguage: "Installieren Sie", settings.English: "Install Mesa",
	} {
		var desktop notifier
		err := explainNoOpenGL(&desktop, chosen, words.German, cause)
		if !errors.Is(err, cause) || !strings.Contains(err.Error(), want) || !strings.Contains(desktop.told, want) {
			t.Errorf("with language %q, the error is %q and the desktop was told %q", chosen, err, desktop.told)
		}
	}
}
