package audit_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	. "leitpult/engine/enginetest"
	"leitpult/engine/journal"
	"leitpult/store"
	"leitpult/ui/kit"
	"leitpult/ui/uitest"
)

const delivered = "Message from North Control delivered to South Control"

// afterAnIncident shows the journal of a delivered incident and a failed login.
func afterAnIncident(t *testing.T) *uitest.Window {
	w := uitest.Console(t, uitest.Network())
	desks := w.Node.Desks()
	w.Send(desks[0], w.Incident(desks[1].OID()))
	w.Node.Journal().Refused(journal.Refusal{Code: 475, Address: "192.0.2.7"})
	w.Menu("Journal")
	w.See(delivered, "Login or token refused (account: unknown)")
	return w
}

func typeInto(w *uitest.Window, hint, text string) {
	uitest.Find(w, func(f *kit.Finder) bool { return strings.HasPrefix(f.PlaceHolder, hint) }).SetText(text)
}

func TestRecordsAreFoundByNameWordingKindAndDay(t *testing.T) {
	w := afterAnIncident(t)
	w.Tap(delivered)
	w.See("Message ID", "South Control · "+string(w.Node.Desks()[1].OID()), "A desk of this centre")

	typeInto(w, "Search", "south con")
	w.Gone("Login or token refused")
	w.See("South Control received a message")
	typeInto(w, "Search", "token")
	w.Gone("South Control received a message")
	w.See("Address 192.0.2.7")
	typeInto(w, "Search", "")
	w.See("South Control received a message")

	w.Choose("Refused access")
	w.Gone("South Control received a message")
	typeInto(w, "Day", "14.3.2020")
	w.See("No record matches")
	typeInto(w, "Day", w.Clock.Now().Format("2006-01-02"))
	w.See("Address 192.0.2.7")
	typeInto(w, "Day", "soon")
	w.See("Type the day as")
}

func TestTheListGrowsAtItsEndAndAnExportHasAllThatIsSelected(t *testing.T) {
	w := afterAnIncident(t)
	for i := range 230 {
		Must(t, w.Node.Journal().Record(store.Record{Event: "of_a_later_version", Detail: fmt.Sprint("=", i)}))
	}
	Must(t, w.Node.Journal().Record(store.Record{Event: "not_selected"}))
	w.See("=229", "not_selected")
	typeInto(w, "Search", "later_version")
	w.Gone("not_selected")
	list := uitest.Find[*kit.Master[int64]](w, nil)
	if list.Length() != 200 {
		t.Fatalf("%d records are listed", list.Length())
	}

	folder := t.TempDir()
	t.Setenv("HOME", folder)
	w.Tap("Export as CSV …")
	uitest.Find(w, func(e *widget.Entry) bool { return strings.HasSuffix(e.Text, ".csv") }).SetText("saved.csv")
	w.Tap("Save")
	w.See("230 records saved")
	saved, err := os.ReadFile(filepath.Join(folder, "saved.csv"))
	if err != nil || strings.Count(string(saved), "\r\n") != 231 || !strings.Contains(string(saved), ";'=0;") {
		t.Errorf("%.300s, %v", saved, err)
	}

	list.ScrollToBottom()
	w.Until("the next page is listed", func() bool { return list.Length() == 230 })
}

func TestVerifyNamesTheEditedRecord(t *testing.T) {
	w := afterAnIncident(t)
	w.Tap("Verify journal")
	w.See("The journal is whole", "Hash up to no.")
	top := fyne.CurrentApp().Driver().AbsolutePositionForObject
	if finder := uitest.Find[*kit.Finder](w, nil); top(uitest.Find[*kit.Master[int64]](w, nil)).Y < top(finder).Y+finder.Size().Height {
		t.Error("the notice has pushed the search field over the list")
	}

	db, err := sql.Open("sqlite3", w.Node.Path(store.FileName))
	Must(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), `UPDATE journal SET actor = 'nobody' WHERE id = 2`)
	Must(t, err)
	w.Tap("Verify journal")
	w.See("The journal is broken at no. 2")
}
