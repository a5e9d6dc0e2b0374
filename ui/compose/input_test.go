package compose_test

import (
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"leitpult/engine/catalogue"
	"leitpult/engine/enginetest"
	"leitpult/ui/form"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

func TestVehicleTypesAreOfferedByTheirDescription(t *testing.T) {
	w := console(t)
	enginetest.Must(t, w.Node.Catalogues().Import(t.Context(), catalogue.Resources, []catalogue.Entry{{Abbreviation: "DLK", Description: "Drehleiter"}}))
	begin(w, "resource request")
	for tabs := 0; w.FocusedField() != "Resource type"; tabs++ {
		if w.Keys("\t"); tabs > 50 {
			t.Fatalf("Tab does not reach the vehicle type among %q", w.Texts())
		}
	}
	entry := focused(w)
	w.Until("the catalogue's vehicle type", func() bool {
		entry.SetText("")
		w.Keys("dlk")
		return w.Shows("Drehleiter · DLK")
	})
	w.Press(fyne.KeyDown)
	if w.Keys("\t"); entry.Text != "Drehleiter" {
		t.Errorf("the field has %q", entry.Text)
	}
}

func TestTimeInputHasNoValueUntilTheTimeIsClear(t *testing.T) {
	w := console(t)
	english, err := words.New(words.English)
	enginetest.Must(t, err)
	input := form.NewTimeInput(&kit.Env{Words: english, Window: w.Frame, Node: w.Node}, nil)
	w.Frame.SetContent(kit.Column(0, input))
	for _, unclear := range []string{"soon", "29.3.2026 2:30", "25.10.2026 2:30"} { // the clocks skip one and repeat the other
		input.Set(time.Time{})
		w.Frame.Canvas().Focus(input.Entry())
		w.Keys(unclear)
		if at, ok := input.Value(); ok {
			t.Errorf("%q is taken for %v", unclear, at)
		}
	}
	w.Tap(english.T("form.time_second", words.With{"Time": "02:30"}))
	if at, _ := input.Value(); at.Format(time.RFC3339) != "2026-10-25T02:30:00+01:00" {
		t.Errorf("the second 2:30 is %v", at)
	}
}
