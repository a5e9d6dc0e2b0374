package ui_test

import (
	"os"
	"path/filepath"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/lang"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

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
	w.See("Darstellung und Ton", "Deutsch")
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
	w.See("Darstellung und Ton")
	w.Until("the draft to open behind the dialog", func() bool { return w.ShowsBehind("Schlüssel beim Nachbarn") })
	w.Press(fyne.KeyEscape)
	w.See("Eingang", "Schlüssel beim Nachbarn")
}

func TestOnlyARealCentreAsksBeforeQuitting(t *testing.T) {
	closed := false
	host := centreHost(t)
	w := uitest.Open(t, host, words.English)
	w.Frame.SetOnClosed(func() { closed = true })
	w.See("Inbox")
	w.Menu("Start exercise")
	w.See("EXERCISE")
	w.Ctrl(fyne.KeyQ)
	w.See("Take the centre offline?")
	w.Press(fyne.KeyReturn)
	if w.See("EXERCISE"); closed {
		t.Fatal("Return took the centre offline")
	}
	w.Ctrl(fyne.KeyQ)
	w.Tap("Quit and go offline")
	w.Until("the window to close", func() bool { return closed })
}

func TestPracticeAloneQuitsAtOnce(t *testing.T) {
	closed := false
	w := uitest.Open(t, &uitest.Host{}, words.English)
	w.Frame.SetOnClosed(func() { closed = true })
	w.Tap("Start exercise")
	w.See("EXERCISE")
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
			checkPages(t, w)
			w.Frame.MainMenu().Items[0].Items[0].Action() // starts an exercise
			w.See("Feuerwehr")
			w.Ctrl(fyne.KeyD)
			checkPages(t, w)
			w.Ctrl(fyne.KeyH)
			checkFit(t, w, "the stage")
		})
	}
}

func checkPages(t *testing.T, w *uitest.Window) {
	t.Helper()
	for _, page := range w.Frame.MainMenu().Items[1].Items {
		if page.IsSeparator {
			break
		}
		page.Action()
		checkFit(t, w, page.Label)
	}
}

func checkFit(t *testing.T, w *uitest.Window, what string) {
	t.Helper()
	if size := w.Frame.Content().MinSize(); size.Width > 1340 || size.Height > 650 {
		t.Errorf("%s needs %v", what, size)
	}
	checkShortcuts(t, w.Frame.MainMenu())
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

func TestAnotherDeskLeavesTheFormAsItIs(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Ctrl(fyne.KeyN)
	w.Keys("sou\tB2\tKey at the neighbour's")
	w.Ctrl(fyne.KeyD)
	w.Gone("Key at the neighbour's")
	w.Ctrl(fyne.KeyD)
	w.See("Key at the neighbour's")
	if w.FocusedField() == "" {
		t.Error("no field has the keyboard")
	}
}

func TestEscapeClosesADialogFromAPlainButton(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	w.Menu("About Leitpult")
	w.Frame.Canvas().Focus(uitest.Find[*widget.Button](w, nil))
	w.Press(fyne.KeyEscape)
	w.See("Inbox")
}

func TestGermanMenuNamesGermanKeys(t *testing.T) {
	w := uitest.Open(t, centreHost(t), words.German)
	w.See("Eingang")
	menus := w.Frame.MainMenu().Items
	if keys, ok := menus[len(menus)-1].Items[0].Shortcut.(fyne.KeyboardShortcut); !ok || keys.Key() != "Strg+Leertaste" || keys.Mod() != 0 {
		t.Errorf("the shortcut is shown as %v", keys)
	}
}

func TestPrintoutsThatACrashLeftAreRemoved(t *testing.T) {
	host := centreHost(t)
	left := filepath.Join(host.Node.Home(), "print", "1", "leitpult.pdf")
	enginetest.Must(t, os.MkdirAll(filepath.Dir(left), 0o700))
	enginetest.Must(t, os.WriteFile(left, []byte("%PDF"), 0o600))
	uitest.Open(t, host, words.English).Until("the file to go", func() bool {
		_, err := os.Stat(left)
		return os.IsNotExist(err)
	})
}
