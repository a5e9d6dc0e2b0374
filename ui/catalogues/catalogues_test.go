package catalogues_test

import (
	"os"
	"path/filepath"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/ui/uitest"
)

// open shows the page, with the given files in the folder where the file dialog starts.
func open(t *testing.T, files map[string]string) (w *uitest.Window, folder string) {
	folder = t.TempDir()
	t.Setenv("HOME", folder)
	t.Setenv("USERPROFILE", folder)
	for name, text := range files {
		enginetest.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	w = uitest.Console(t, uitest.Network())
	w.Tap("Catalogues")
	w.See("No keywords yet")
	return w, folder
}

func choose(w *uitest.Window, name string) {
	w.Menu("Import a file …")
	w.Tap(name)
	w.Tap("Open")
}

// toSouth selects the only partner that keeps catalogues. A tap on its name would switch to its desk.
func toSouth(w *uitest.Window) {
	w.Tap("This centre")
	w.Press(fyne.KeyDown)
}

func typeText(w *uitest.Window, text string) {
	for _, r := range text { // the first letter may move the focus
		w.Frame.Canvas().Focused().TypedRune(r)
	}
}

func awaitMapping(w *uitest.Window, kind catalogue.Kind, theirs, ours string) {
	w.Until(theirs+" to mean "+ours, func() bool {
		r, err := w.Node.Catalogues().Resolve(w.Node.Desks()[1].OID(), kind, theirs)
		return err == nil && r.Ours.Abbreviation == ours
	})
}

func TestKeywordsAreImportedFetchedAndMapped(t *testing.T) {
	w, _ := open(t, map[string]string{
		"first.csv":  "Liste;;\r\nK\xfcrzel;Beschreibung;Gruppe\r\nF1;Kleinfeuer;Brand\r\nF2;Geb\xe4udefeuer;Brand\r\n007;T\xfcr;Hilfe\r\n",
		"second.csv": "code,description,group\nB1,Kleinbrand,Brand\nB2,Gebäudebrand,Brand\n007,Türöffnung,Hilfe\n",
		"third.csv":  "code,description,group\nB2,Gebäudebrand,Brand\n",
	})
	choose(w, "first")
	w.See("3 new, 0 changed, 0 removed", "Gebäudefeuer", "Code from column “Kürzel”", "Not imported yet")
	w.Tap("Apply")
	w.See("first.csv has been imported", "3 entries")

	// Both desks share the node's catalogue, so South answers with the first file.
	toSouth(w)
	w.See("No catalogue from this partner yet")
	w.Tap("Fetch catalogue")
	w.See("Kleinfeuer", "Not mapped", "3 to map")
	choose(w, "second")
	w.See("2 new, 1 changed, 2 removed", "Türöffnung (was: Tür)")
	w.Menu("Import, apply or fetch")
	w.See("second.csv has been imported")

	toSouth(w)
	w.Tap("Kleinfeuer")
	typeText(w, "klein")
	w.Press(fyne.KeyReturn)
	w.See("What is “F2 · Gebäudefeuer” here?")
	typeText(w, "b")
	w.Press(fyne.KeyDown)
	w.Press(fyne.KeyReturn)
	awaitMapping(w, catalogue.Keywords, "F1", "B1")
	awaitMapping(w, catalogue.Keywords, "F2", "B2")
	w.See("1 to map")
	w.Tap("Map identical codes …")
	w.See("007: “Tür” there, “Türöffnung” here")
	w.Tap("Map")
	awaitMapping(w, catalogue.Keywords, "007", "007")
	test.Tap(uitest.Find(w, func(c *widget.Check) bool { return c.Text == "Only unmapped" }))
	w.See("Everything is mapped")

	choose(w, "third")
	w.See("2 mappings of partners' codes lose their target")
	w.Tap("Apply")
	w.See("third.csv has been imported")
	toSouth(w)
	w.See("Target gone", "B2 · Gebäudebrand", "2 to map")
}

func TestVehicleTypesWaitForTheCatalogueAndUnlistedOnesCanBeMapped(t *testing.T) {
	w, _ := open(t, nil)
	w.Menu("Switch between keywords and vehicle types")
	w.See("No vehicle types yet")
	toSouth(w)
	w.Tap("Fetch catalogue")
	w.See("no answer yet")
	enginetest.Must(t, w.Node.Catalogues().Import(t.Context(), catalogue.Resources, []catalogue.Entry{{Abbreviation: "RTW", Description: "Rettungswagen"}}))
	w.See("Rettungswagen", "fetched ")
	w.Until("the exchange to be marked as read", func() bool {
		return w.Stored(w.Node.Desks()[0], desk.Inbound)[0].Read && w.Stored(w.Node.Desks()[1], desk.Inbound)[0].Read
	})

	w.Menu("Search the catalogue")
	typeText(w, "N-KTW")
	w.Tap("Map “N-KTW”")
	w.See("(not in their catalogue)")
	typeText(w, "rett")
	w.Press(fyne.KeyReturn)
	awaitMapping(w, catalogue.Resources, "N-KTW", "RTW")
	w.Tap("RTW · Rettungswagen")
	w.Press(fyne.KeyDelete)
	awaitMapping(w, catalogue.Resources, "N-KTW", "")
}

func TestARefusedOrCancelledImportChangesNothing(t *testing.T) {
	w, _ := open(t, map[string]string{"twice.csv": "code;meaning\nB1;a\n\nB1;b\n", "good.csv": "code;meaning\nB1;a\n"})
	choose(w, "twice")
	w.See("nothing has changed", "Line 4", "“B1” is in line 2 already")
	choose(w, "good")
	w.See("1 new")
	w.Tap("Cancel")
	w.See("No keywords yet")
}

func TestSearchAndExport(t *testing.T) {
	w, folder := open(t, nil)
	enginetest.Must(t, w.Node.Catalogues().Import(t.Context(), catalogue.Keywords, []catalogue.Entry{
		{Abbreviation: "007", Description: "Türöffnung"}, {Abbreviation: "X", Description: "=1+1"},
	}))
	w.See("=1+1")
	w.Menu("Search the catalogue")
	test.Type(w.Frame.Canvas().Focused(), "TUROFF")
	w.Gone("=1+1")
	w.See("Türöffnung")
	w.Tap("Export as CSV …")
	w.Tap("Save")
	w.See("Saved as Keywords.csv")
	saved, err := os.ReadFile(filepath.Join(folder, "Keywords.csv"))
	if want := "\uFEFFKürzel;Beschreibung;Gruppe\r\n007;Türöffnung;\r\nX;'=1+1;\r\n"; err != nil || string(saved) != want {
		t.Errorf("saved %q, %v", saved, err)
	}
}
