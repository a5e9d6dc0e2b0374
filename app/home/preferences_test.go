package home_test

import (
	"log/slog"
	"testing"

	"leitpult/app/home"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
)

func TestPreferencesFromPracticeCarryOverToTheCentre(t *testing.T) {
	h := home.Home{Dir: t.TempDir(), Version: "0.0.0", Log: slog.New(slog.DiscardHandler)}
	early := settings.Console{Language: settings.German, Theme: settings.Dark}
	enginetest.Must(t, h.SavePreferences(early))
	if got := h.Preferences(); got != early || h.Configured() {
		t.Fatalf("before the set-up: %+v, configured %t", got, h.Configured())
	}
	_, err := h.Create(home.Centre{
		Name: "Nord", OID: "1.2.3.10", Phone: "+49 30 23125 001", Email: "technik@example.org", Keystore: settings.File,
		Listen: "127.0.0.1:0",
	})
	enginetest.Must(t, err)
	enginetest.Must(t, h.SavePreferences(settings.Console{AnswerWithin: "5m"}))
	want := settings.Console{Language: settings.German, Theme: settings.Dark, TextSize: settings.NormalText, AnswerWithin: "5m"}
	if got := h.Preferences(); got != want {
		t.Errorf("after the set-up: %+v, want %+v", got, want)
	}
}
