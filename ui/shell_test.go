package ui_test

import (
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/lang"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/ui"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

func centreHost(t *testing.T) *uitest.Host {
	t.Helper()
	return &uitest.Host{Node: enginetest.Start(t, uitest.Network()), Created: &ui.Centre{}}
}

// next moves the preference with the given number, counted from the focused one, to its next value.
func next(w *uitest.Window, field int) {
	for range field {
		w.Frame.Canvas().FocusNext()
	}
	w.Press(fyne.KeyRight)
}

func TestPreferencesAreInForceAtOnceAndSaved(t *testing.T) {
	host := centreHost(t)
	w := uitest.Open(t, host, words.English)
	w.See("Inbox")
	w.Ctrl(fyne.KeyComma)
	next(w, 0)
	w.See("Einstellungen", "Deutsch")
	if got := lang.L("Cancel"); got != "Abbrechen" {
		t.Errorf("Fyne's dialogs say %q", got)
	}
	next(w, 1)
	next(w, 0)
	next(w, 1)
	next(w, 1)
	want := settings.Console{Language: settings.German, Theme: settings.Dark, TextSize: settings.LargeText, AnswerWithin: "3m"}
	w.Until("the save", func() bool { return host.Preferences() == want })
	if red, _, _, _ := theme.Color(theme.ColorNameBackground).RGBA(); red > 0x4000 || theme.TextSize() <= 14 {
		t.Errorf("the background has red %#x and the text size %v", red, theme.TextSize())
	}
	w.Frame.Canvas().FocusNext()
	w.Press(fyne.KeyReturn) // tests the sound
	w.See("Der Ton wurde abgespielt")
	w.Press(fyne.KeyEscape)
	w.See("Eingang", "Kein offener Alarm")
}

func TestPreferencesThatCannotBeSavedSaySo(t *testing.T) {
	w := uitest.Open(t, &uitest.Host{ReadOnly: true}, words.English)
	w.Fill("Name", "Leitstelle Süd")
	w.Ctrl(fyne.KeyComma)
	next(w, 0)
	w.See("nicht für den nächsten Start gespeichert", "permission denied")
	w.Press(fyne.KeyEscape)
	w.See("Leitstelle Süd", "Übung")
}

func TestChangeOfLanguageKeepsTheDraft(t *testing.T) {
	w := uitest.Open(t, centreHost(t), words.English)
	w.See("Inbox")
	w.Ctrl(fyne.KeyN)
	w.Keys("sou\tB2\tSchlüssel beim Nachbarn")
	w.Ctrl(fyne.KeyComma)
	next(w, 0)
	w.See("Einstellungen")
	w.Press(fyne.KeyEscape)
	w.See("Eingang", "Schlüssel beim Nachbarn")
}

func TestOnlyARealCentreAsksBeforeQuitting(t *testing.T) {
	closed := false
	host := centreHost(t)
	host.Practice = enginetest.Start(t, uitest.Network())
	w := uitest.Open(t, host, words.English)
	w.Frame.SetOnClosed(func() { closed = true })
	w.See("Inbox")
	w.Menu("Start practice")
	w.See("PRACTICE")
	w.Ctrl(fyne.KeyQ)
	w.See("Take the centre offline?")
	w.Press(fyne.KeyReturn)
	if w.See("PRACTICE"); closed {
		t.Fatal("Return took the centre offline")
	}
	w.Ctrl(fyne.KeyQ)
	w.Tap("Quit and go offline")
	w.Until("the window to close", func() bool { return closed })
}

func TestPracticeAloneQuitsAtOnce(t *testing.T) {
	closed := false
	w := uitest.Open(t, &uitest.Host{Practice: enginetest.Start(t, uitest.Network())}, words.English)
	w.Frame.SetOnClosed(func() { closed = true })
	w.Tap("Start practice")
	w.See("PRACTICE")
	w.Ctrl(fyne.KeyQ)
	w.Until("the window to close", func() bool { return closed })
}

func TestEveryPageFitsASmallScreenAndHasItsOwnShortcuts(t *testing.T) {
	for _, language := range []settings.Language{settings.English, settings.German} {
		t.Run(string(language), func(t *testing.T) {
			host := centreHost(t)
			host.Saved.Store(&settings.Console{Language: language, TextSize: settings.LargestText})
			w := uitest.Open(t, host, words.English)
			w.See(uitest.North)
			for _, page := range w.Frame.MainMenu().Items[1].Items {
				if page.IsSeparator {
					break
				}
				page.Action()
				if size := w.Frame.Content().MinSize(); size.Width > 1340 || size.Height > 650 {
					t.Errorf("%s needs %v", page.Label, size)
				}
				checkShortcuts(t, w.Frame.MainMenu())
			}
		})
	}
}

func checkShortcuts(t *testing.T, main *fyne.MainMenu) {
	t.Helper()
	owners := map[string]string{}
	for _, menu := range main.Items {
		for _, item := range menu.Items {
			if item.Shortcut == nil {
				continue
			}
			name := item.Shortcut.ShortcutName()
			if owner, taken := owners[name]; taken {
				t.Errorf("%q and %q share %s", owner, item.Label, name)
			}
			owners[name] = item.Label
		}
	}
}
